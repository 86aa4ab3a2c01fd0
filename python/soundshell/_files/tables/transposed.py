"""A transposed table: each line has a name, and then a value for each transition.

alpha    0.35                 ,BP1,BP2
Tn       64 GeV               alpha,0.35,0.1
"""

import re
from dataclasses import replace

from .brackets import Value
from .cells import DELIMITERS, SPACES, Record, records
from .limits import check_shape
from .names import has_unit
from .nested import from_records, with_units_in_names
from .numbers import is_number, split_unit
from .pairs import Line, named_values
from .rows import LoadedTable, Recogniser

_STARTS_WITH_NUMBER = re.compile(r'^[ \t"]*[-+.]?\d[\d.eE+-]*[",;\t ]+[-+.]?\d', re.MULTILINE)
_FEWEST_KNOWN_NAMES = 2
_LONGEST_SYMBOL = 2  # a remark this short beside a value, such as K or %, is taken for its unit


def _is_value(cell: str) -> bool:
    return is_number(split_unit(cell)[0])


def _has_value(record: Record) -> bool:
    return any(map(_is_value, record.cells[1:]))


def _value_column(record: Record) -> int:
    """The position of the values, if the line is a header such as `name, value, error`, or 0."""
    headings = [cell.lower() for cell in record.cells]
    return headings.index("value") if "value" in headings and not _has_value(record) else 0


def _with_whole_name(record: Record) -> Record:
    """Between spaces, all the words before the first number are the name."""
    if record.delimiter != SPACES or record.is_comment or not _has_value(record):
        return record
    first = next(i for i, cell in enumerate(record.cells) if i and _is_value(cell))
    return replace(record, cells=[" ".join(record.cells[:first]), *record.cells[first:]])


def _split(text: str, delimiter: str) -> list[Record]:
    return [*map(_with_whole_name, records(enumerate(text.split("\n"), 1), delimiter))]


def _known(lines: list[Record], recognise: Recogniser) -> list[Record]:
    return [x for x in lines if not x.is_comment and recognise(x.cells[0]) and _has_value(x)]


def transposed_delimiter(head: str, recognise: Recogniser) -> str | None:
    """The delimiter, if the known names at the top of a file run down its first column."""
    if _STARTS_WITH_NUMBER.search(head):
        return None
    best, most = None, _FEWEST_KNOWN_NAMES - 1
    for delimiter in (d for d in DELIMITERS if d in head):
        lines = _split(head, delimiter)
        count = len({line.cells[0] for line in _known(lines, recognise)})
        has_header = any(
            any(map(recognise, line.cells[1:]))
            for line in lines
            if not (line.is_comment or _has_value(line) or _value_column(line))
        )
        if count > most and not has_header:
            best, most = delimiter, count
    return best


def _name(record: Record, columns: set[int]) -> str:
    """The line's name, with the unit that stands beside its values."""
    remarks = (cell for i, cell in enumerate(record.cells) if i and i not in columns)
    units = (
        c for c in remarks if has_unit(c) or (0 < len(c) <= _LONGEST_SYMBOL and not c.isdigit())
    )
    unit = next(units, "").strip("[]()") if _has_value(record) else ""
    return f"{record.cells[0]} [{unit}]" if unit else record.cells[0] or "label"


def read_transposed(text: str, recognise: Recogniser, delimiter: str) -> LoadedTable:
    """The table in a text with a `transposed_delimiter`. A ValueError says why there is none."""
    found = _split(text, delimiter)
    check_shape(len(found), max(len(record.cells) for record in found))
    known = _known(found, recognise)
    columns = sorted({i for x in known for i, cell in enumerate(x.cells) if i and _is_value(cell)})
    lines, titles = [], []
    for record in (record for record in found if not record.is_comment):
        if column := _value_column(record):
            columns = [column] if delimiter != SPACES else columns[:1]
        elif len(record.cells) > columns[-1]:
            lines.append(record)
        elif record.line < known[0].line or not _has_value(record):
            titles.append(record.text)
        else:
            raise ValueError(
                f"line {record.line} has fewer values than the others, in a table whose names run "
                "down its first column"
            )
    names = [_name(record, set(columns)) for record in lines]
    items: list[Value] = []
    for i in columns:
        named: list[Line] = []
        for name, record in zip(names, lines, strict=True):
            if named and record.line > named[-1].number + 1:
                named.append(Line(record.line - 1, "", []))  # a gap may end a transition
            named.append(Line(record.line, record.text, [(name, record.cells[i])]))
        items += (values for _, values in named_values(named))
    table = from_records(items)
    table.delimiter = delimiter
    table.comments = [record.text for record in found if record.is_comment]
    table.titles = titles
    return with_units_in_names(table)
