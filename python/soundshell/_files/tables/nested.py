"""Finds the table in nested lists and records: those of JSON, Mathematica or Python."""

import json
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from ..output import FORMAT_VERSION
from .brackets import (
    TextLine,
    Value,
    as_text,
    check_first_row,
    named,
    parse_brackets,
    split_preamble,
)
from .cells import DELIMITERS, is_comment, records
from .compressed import uncompress
from .layout import header_names
from .limits import check_shape
from .names import parse_name
from .numbers import is_missing, is_number, split_unit
from .rows import REPEATED_HEADER, LoadedTable, Recogniser, Row, wrong_width_row

_BETWEEN_VALUES = re.compile(r"[\s,]*")
_JSON = json.JSONDecoder(
    parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=named, strict=False
)


def _from_json(value: Any) -> Value:
    if isinstance(value, list):
        return [_from_json(item) for item in value]
    if isinstance(value, dict):
        return {name: _from_json(item) for name, item in value.items()}
    return value.strip() if isinstance(value, str) else "" if value is None else str(value)


def _json_values(text: str) -> Iterator[Value]:
    """One value, or one after another as in JSON Lines."""
    position = 0
    while (gap := _BETWEEN_VALUES.match(text, position)) and gap.end() < len(text):
        value, position = _JSON.raw_decode(text, gap.end())
        yield _from_json(value)


def _leaves(record: dict[str, Value], path: tuple[str, ...] = ()) -> dict[tuple[str, ...], str]:
    leaves = {}
    for name, value in record.items():
        if not isinstance(value, dict):
            leaves[(*path, name)] = as_text(value)
        elif set(value) == {"value", "unit"}:
            leaves[(*path, name)] = f"{as_text(value['value'])} {as_text(value['unit'])}".strip()
        else:
            leaves |= _leaves(value, (*path, name))
    return leaves


def with_units_in_names(table: LoadedTable) -> LoadedTable:
    """Moves a unit that every value of a column has, as in `90 GeV`, into the column's name."""
    whole = [row.cells for row in table.data if not row.fault]
    for i, name in enumerate(table.names):
        filled = (cells for cells in whole if not is_missing(cells[i]))
        unit = split_unit(next(filled, [""] * (i + 1))[i])[1]
        is_shared = unit and all(split_unit(cells[i])[1] == unit for cells in filled)
        if is_shared and name and not parse_name(name).unit:
            table.names[i] = f"{name} [{unit}]"
            for cells in whole:
                cells[i] = split_unit(cells[i])[0]
    return table


def from_records(items: Sequence[Value], lines: Sequence[int] = ()) -> LoadedTable:
    """One row for each record. A nested value is named by its last key, if that is unique."""
    flat = [_leaves(item) if isinstance(item, dict) else None for item in items]
    paths = list(dict.fromkeys(path for record in flat for path in record or ()))
    if not paths:
        return LoadedTable([], [])
    check_shape(len(items), len(paths))
    endings = Counter(path[-1] for path in paths)
    names = [path[-1] if endings[path[-1]] == 1 else ".".join(path) for path in paths]
    rows = [
        Row(line, [as_text(item), *[""] * (len(paths) - 1)], "the row has no names for its values")
        if record is None
        else Row(line, [record.get(path, "") for path in paths])
        for line, item, record in zip(lines or range(1, len(items) + 1), items, flat, strict=True)
    ]
    return LoadedTable(names, rows, "line" if lines else "row")


def _cells(item: Value) -> list[str]:
    cells = [as_text(cell) for cell in item] if isinstance(item, list) else [as_text(item)]
    # NumPy prints no commas.
    is_spaced = len(cells) == 1 and " " in cells[0] and all(map(is_number, cells[0].split()))
    return cells[0].split() if is_spaced else cells


def _from_lists(items: Sequence[Value], names: list[str] | None = None) -> LoadedTable:
    rows = [_cells(item) for item in items]
    if names is None and not any(map(is_number, rows[0])) and not all(map(is_missing, rows[0])):
        names = rows.pop(0)
    if names is None:
        pairs = zip(rows, items, strict=True)
        widths = Counter(len(cells) for cells, item in pairs if not isinstance(item, TextLine))
        names = [""] * max(widths, key=widths.__getitem__, default=0)
    if not names:
        return LoadedTable([], [])
    check_shape(len(rows), len(names))
    data = [
        Row(number, cells, REPEATED_HEADER * (cells == names and any(names)))
        if len(cells) == len(names)
        else wrong_width_row(number, cells, len(names), ",")
        for number, cells in enumerate(rows, 1)
        if cells != names or any(names)
    ]
    return LoadedTable([*names], data)


def _from_columns(columns: dict[str, list[Value]]) -> LoadedTable:
    if len({len(column) for column in columns.values()}) > 1:
        sizes = ", ".join(f"{name} has {len(column)}" for name, column in columns.items())
        raise ValueError(f"its columns differ in length: {sizes:.300}")
    return _from_lists([[*row] for row in zip(*columns.values(), strict=True)], [*columns])


def _from_list(items: list[Value]) -> LoadedTable:
    while (parts := [item for item in items if not isinstance(item, TextLine)]) and all(
        isinstance(part, list) and part and _holds_only_rows(part) for part in parts
    ):  # a grid, or one list of rows for each section
        items = [row for item in items for row in (item if isinstance(item, list) else [item])]
    if any(isinstance(item, dict) for item in items):
        return from_records(items)
    return _from_lists(items if any(isinstance(item, list) for item in items) else [items])


def _holds_only_rows(items: list[Value]) -> bool:
    return not any(isinstance(item, str) for item in items)


def _from_own_file(content: dict[str, Value], recognise: Recogniser) -> LoadedTable:
    version = as_text(content.get("format_version", "1"))
    if not version.isdecimal() or int(version) > FORMAT_VERSION:
        raise ValueError(f"its format_version, {version:.20}, needs a later soundshell")
    return _tabulated(content["columns"], recognise)


def _from_mapping(content: dict[str, Value], recognise: Recogniser) -> LoadedTable:
    """Columns by name, a table among other entries, records by label, or a single record."""
    header, data = content.get("columns"), content.get("data")
    if isinstance(header, dict):
        return _from_own_file(content, recognise)
    if isinstance(header, list) and isinstance(data, list):  # pandas' "split"
        return _from_lists(data, _cells(header))
    lists = {name: v for name, v in content.items() if isinstance(v, list)}
    inner = {name: v for name, v in content.items() if isinstance(v, dict)}
    if inner and len(inner) == len(content):
        keys = [[*v] for v in inner.values()]
        if all(k == keys[0] for k in keys) and _are_names(content, keys[0], recognise):
            return _from_columns({name: [*v.values()] for name, v in inner.items()})
        if len({*map(frozenset, keys)}) == 1 or set(keys[0]).intersection(keys[-1]):
            return from_records(_labelled(content))
    if chosen := _table_of_transitions(content, recognise):
        value = content[chosen]
        table = _from_list(value if isinstance(value, list) else _labelled(value))
        others = [name for name in lists if name != chosen and _holds_only_rows(lists[name])]
        if others:
            table.remarks.append(f"the rows are those of {chosen}, not of {', '.join(others):.200}")
        return _with_shared(table, content, {chosen, *others}, recognise)
    is_record = any(recognise(name) for name in content if name not in lists)
    if is_record and not any(map(recognise, lists)) and not any(map(_has_records, lists.values())):
        lists = {}
    tables = {name: v for name, v in lists.items() if v and _holds_only_rows(v)}
    if len(tables) == 1 and not any(map(recognise, lists)):
        table, lists = _from_list(*tables.values()), tables
    elif len(tables) > 1 and len(tables) == len(lists):
        raise _several_tables(tables)
    elif lists:
        table = _from_columns(lists)
    else:
        return _with_inner_notes(from_records([content]), [content], recognise)
    return _with_shared(table, content, lists, recognise)


def _several_tables(names: Iterable[str]) -> ValueError:
    return ValueError(f"it holds several tables, {', '.join(names):.200}: keep one")


def _labelled(value: Value) -> list[Value]:
    """Records that are stored under their labels, as a list."""
    items = value.items() if isinstance(value, dict) else ()
    return [{"label": label, **record} for label, record in items if isinstance(record, dict)]


def _is_numbered(labels: Iterable[str]) -> bool:
    """Whether labels differ only in their digits, as 0 and 1 or BP1 and BP2 do."""
    stems = {re.sub(r"\d+", "0", label) for label in labels}
    return len(stems) == 1 and "0" in stems.pop()


def _is_collection(value: Value) -> bool:
    """Whether a mapping holds records of one kind, and not the different parts of one record."""
    if not isinstance(value, dict):
        return False
    keys = [set(record) for record in value.values() if isinstance(record, dict)]
    if not keys or len(keys) < len(value):
        return False
    return _is_numbered(value) or (
        len(keys) > 1 and bool(set.intersection(*keys) - {"value", "unit"})
    )


def _known_names(items: Sequence[Value], recognise: Recogniser) -> set[str]:
    names = {path[-1] for item in items if isinstance(item, dict) for path in _leaves(item)}
    return set(filter(recognise, names))


def _table_of_transitions(content: dict[str, Value], recognise: Recogniser) -> str | None:
    """The entry whose records have the known names, where several entries could be the table."""
    lists = {n: v for n, v in content.items() if isinstance(v, list) and v and _holds_only_rows(v)}
    has_rows = any(map(_has_records, lists.values()))
    labelled = {
        name: _labelled(value)
        for name, value in content.items()
        if isinstance(value, dict) and _is_collection(value)
        if has_rows or (len(value) > 1 and _is_numbered(value))
    }
    has_columns = any(recognise(name) and isinstance(v, list) for name, v in content.items())
    if has_columns or not (labelled or len(lists) > 1):
        return None
    known = {name: _known_names(items, recognise) for name, items in (lists | labelled).items()}
    found = [name for name in known if known[name]]
    if len(found) > 1:
        # One record cannot be mistaken for another, so it may hold values for every row.
        found = [name for name in found if name in lists or len(labelled[name]) > 1]
    if len(found) > 1:
        raise _several_tables(found)
    if not found or (found[0] in lists and len(lists) == 1):
        return None
    is_part_of_record = not has_rows and sum(map(recognise, content)) > len(known[found[0]])
    return None if is_part_of_record else found[0]


def _inner_paths(record: Value, recognise: Recogniser) -> Iterator[tuple[str, ...]]:
    """The paths of known names that lie in one of several records inside this one."""
    for name, value in record.items() if isinstance(record, dict) else ():
        if isinstance(value, dict) and len(value) > 1 and _is_collection(value):
            yield from ((name, *path) for path in _leaves(value) if recognise(path[-1]))
        elif isinstance(value, dict):
            yield from ((name, *path) for path in _inner_paths(value, recognise))


def _with_inner_notes(
    table: LoadedTable, items: Sequence[Value], recognise: Recogniser
) -> LoadedTable:
    """Adds a note for each column that takes its value from just one of several inner records."""
    for path in dict.fromkeys(path for item in items for path in _inner_paths(item, recognise)):
        if path[-1] in table.names:
            table.remarks.append(
                f"the column {path[-1]} is {'.'.join(path)}, a value of only one of several "
                "records: if each of them is a transition, save them as one list"
            )
    return table


def _has_records(items: list[Value]) -> bool:
    return any(isinstance(item, dict) for item in items)


def _are_names(outer: dict[str, Value], inner: list[str], recognise: Recogniser) -> bool:
    """Whether the outer keys of records within a record name columns, and the inner ones rows."""
    return all(map(is_number, inner)) or sum(map(recognise, outer)) > sum(map(recognise, inner))


def _with_shared(
    table: LoadedTable, content: dict[str, Value], used: Collection[str], recognise: Recogniser
) -> LoadedTable:
    """Adds the entries of `content` that are not yet `used`. Each holds for every row."""
    shared = {name: value for name, value in content.items() if name not in used}
    extra = from_records([shared])
    new = [i for i, name in enumerate(extra.names) if name not in table.names]
    if table.has_header and new:
        check_shape(len(table.data), len(table.names) + len(new))
        table.names += [extra.names[i] for i in new]
        for row in table.data:
            row.cells.extend(extra.data[0].cells[i] for i in new)
        _with_inner_notes(table, [shared], recognise)
    return table


def _tabulated(value: Value, recognise: Recogniser) -> LoadedTable:
    if isinstance(value, str):
        raise ValueError(f"it holds {value!r:.60}, and not a table")
    if isinstance(value, list):
        return _with_inner_notes(_from_list(value), value, recognise)
    return _from_mapping(value, recognise)


def _header_above(lines: list[str], width: int, recognise: Recogniser) -> tuple[int, list[str]]:
    """The line above rows in brackets that names their columns, or -1."""
    best: tuple[int, list[str]] = (-1, [""] * width)
    for number, line in [*enumerate(lines)][-20:]:
        for delimiter in DELIMITERS:
            for record in records([(number, line.replace("{", "").replace("}", ""))], delimiter):
                names = header_names(record, delimiter)
                fits = len(names) == width and not any(map(is_number, names))
                if fits and number != best[0] and any(map(recognise, names)):
                    best = number, names
    return best


def _mark_repeated_headers(table: LoadedTable, recognise: Recogniser) -> None:
    """Finds the later headers of a table in sections, and refuses one that names other columns."""
    for i, row in enumerate(table.data):
        if any(map(is_number, row.cells)):
            continue
        lines = [",".join(filter(None, row.cells))]
        names = _header_above(lines, len(table.names), recognise)[1]
        if [name.lower() for name in names] == [name.lower() for name in table.names]:
            table.data[i] = Row(row.line, row.cells, REPEATED_HEADER)
        elif len(set(filter(recognise, re.split(r"[\s,;]+", lines[0])))) > 1 and any(names):
            raise ValueError(
                f"it has a second header, {lines[0]!r:.80}, which differs from the first: put each "
                "table in a file of its own"
            )


def read_nested(text: str, recognise: Recogniser, sections: bool) -> LoadedTable:
    """The table in a text that `is_bracketed`. A ValueError says why there is none."""
    above, body = split_preamble(text)
    check_first_row(body)
    try:
        try:
            values = list(_json_values(body))
        except json.JSONDecodeError:
            values = parse_brackets(body, sections)
        table = _tabulated(values[0] if len(values) == 1 else values, recognise)
    except RecursionError:
        raise ValueError("its lists are nested too deeply") from None
    if not table.has_header:
        number, table.names = _header_above(above, len(table.names), recognise)
        above = [line for i, line in enumerate(above) if i != number]
    if not table.has_header and len(table.data) == 1 and not above and body.count("[") == 1:
        raise ValueError("it holds one list of values, which is not a JSON table or a list of rows")
    if sections and table.has_header:
        _mark_repeated_headers(table, recognise)
    table.comments = [line.strip().lstrip("#").strip() for line in above if is_comment(line)]
    table.titles = [line.strip() for line in above if line.strip() and not is_comment(line)]
    return with_units_in_names(table)


def read_compressed(text: str, recognise: Recogniser) -> LoadedTable:
    """The table in a text that `is_compressed`."""
    return with_units_in_names(_tabulated(uncompress(text), recognise))
