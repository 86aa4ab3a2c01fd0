"""The CSV file that a scan writes: its column names, its cells, and reading it back."""

import csv
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, dropwhile, takewhile
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..._files.output import guarded_cell, parse_comment_lines, unguarded_cell
from ..._files.tables import MAX_LINE_LENGTH, NOT_FINITE, PLAIN_NUMBER, is_missing

STATUSES = ("ok", "invalid", "no_solution", "not_converged", "skipped")
TEXT_RESULTS = ("status", "message", "mode", "warnings", "files_digest")

_WHOLE_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,17})")
_NEEDS_QUOTES = re.compile(r'[",#;\t\r\n]')
# In cells that have been joined by commas, a sign that one of them may need a guard or quotes.
_MAY_NEED_CARE = "\"#;\t\r\n'=@"

Item = TypeVar("Item")


def result_cells(texts: Sequence[Item], numbers: Sequence[Item], derived: int) -> list[Item]:
    """Orders the names or the columns of the results, of which `texts` has the first four.

    The last `derived` numbers follow the warnings, so that the released columns keep their places.
    """
    cut = len(numbers) - derived
    return [*texts[:3], *numbers[:cut], texts[3], *numbers[cut:]]


def input_names(names: Sequence[str], results: Sequence[str]) -> list[str]:
    """The input's names, made unique: `input_` before a result's name, `.1` after a repeat."""
    reserved = {name.lower() for name in results}
    originals = set(names)
    unique: dict[str, None] = {}
    suffixes: defaultdict[str, Iterator[int]] = defaultdict(lambda: count(1))
    for name in names:
        stem = f"input_{name}" if name.lower() in reserved else name
        if stem in unique or (stem != name and stem in originals):
            numbered = (f"{stem}.{i}" for i in suffixes[stem])
            stem = next(n for n in numbered if n not in unique and n not in originals)
        unique[stem] = None
    return list(unique)


def _is_float(cell: str) -> bool:
    return bool(PLAIN_NUMBER.fullmatch(cell) or NOT_FINITE.fullmatch(cell))


def _written(cell: str) -> str:
    if not _is_float(cell):
        cell = guarded_cell(cell)
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


def text_cells(cells: Sequence[str]) -> Sequence[str]:
    """A row or a column of text as it is written, with its guards and quotes.

    Unlike the csv module, this quotes a `#`, which readers would take for a comment.
    """
    line = ",".join(cells)
    has_sign = any(sign in line and f",{sign}" in f",{line}" for sign in "+-")
    if has_sign or line.count(",") >= len(cells) or any(mark in line for mark in _MAY_NEED_CARE):
        return list(map({cell: _written(cell) for cell in set(cells)}.__getitem__, cells))
    return cells


def csv_bytes(rows: Iterable[Sequence[str]]) -> bytes:
    """The lines of a file, from cells that are numbers or come from `text_cells`."""
    return "\n".join([*map(",".join, rows), ""]).encode(errors="backslashreplace")


def as_stored(text: str) -> str:
    """Text as it is read back from the file, where whatever UTF-8 cannot encode is escaped."""
    return text.encode(errors="backslashreplace").decode()


def read_settings(path: Path) -> dict[str, str]:
    """The `# name = value` lines at the top of a file."""
    with path.open(encoding="utf-8", errors="replace") as file:
        lines = iter(lambda: file.readline(MAX_LINE_LENGTH), "")
        return parse_comment_lines(takewhile(lambda line: line.startswith("#"), lines))


def read_rows(path: Path) -> Iterator[list[str]]:
    """The header and then the rows of a scan's output, with labels as the user wrote them."""
    csv.field_size_limit(max(csv.field_size_limit(), 2 * MAX_LINE_LENGTH))
    with path.open(encoding="utf-8", errors="replace", newline="") as file:
        for row in csv.reader(dropwhile(lambda line: line.startswith("#"), file)):
            yield [unguarded_cell(cell) for cell in row]


def typed(cells: Sequence[str], is_text: bool) -> NDArray[Any]:
    """A column as integers, as floats with NaN for no value, or else as text."""
    if not is_text:
        if all(map(_WHOLE_NUMBER.fullmatch, cells)):
            return np.array([int(cell) for cell in cells])
        if all(_is_float(cell) or is_missing(cell) for cell in cells):
            return np.array([math.nan if is_missing(cell) else float(cell) for cell in cells])
    return np.array(cells, dtype=object)


def masked(cells: Sequence[str]) -> NDArray[Any]:
    """A column of results, masked where it is blank."""
    return np.ma.MaskedArray([float(cell or 0) for cell in cells], [not cell for cell in cells])
