"""A table in a text file, read one row at a time."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..._errors import InputError
from .cells import MAX_COLUMNS, Record, records
from .decoding import TextFile
from .layout import Recogniser, find_layout, header_names
from .numbers import is_number

_TOTALS = {"total", "totals", "grand total", "sum"}


class Row(NamedTuple):
    """One cell for each column. With a `fault`, they may not be under the right columns."""

    line: int
    cells: list[str]
    fault: str = ""


class Table:
    """The header of a table, and a way to its rows.

    `recognise` says whether a name is one that the caller looks for, which helps to tell the header
    from a title.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        encoding: str | None = None,
        recognise: Recogniser = lambda name: False,
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"{path!r:.60} is not the path of a file")
        self.path = Path(path)
        self._file = TextFile(self.path, encoding)
        self._recognise = recognise
        self._layout = layout = find_layout(self._file.lines(), recognise)
        if not layout.names:
            raise InputError(f"{self.path} holds no table: it is empty, or has only comments")
        if len(layout.names) > MAX_COLUMNS:
            raise InputError(f"{self.path} has more columns than the limit of {MAX_COLUMNS:,}")
        self.delimiter = layout.delimiter
        self.has_header = layout.header is not None
        self.names = [name or f"column_{i}" for i, name in enumerate(layout.names, 1)]
        self.comments = [record.text for record in layout.preamble if record.is_comment]
        self.titles = [record.text for record in layout.preamble if not record.is_comment]
        self._commented_row: int | None = None

    def rows(self) -> Iterator[Row]:
        """The rows of data, from the first."""
        layout = self._layout
        for record in records(self._file.lines(), layout.delimiter):
            if record.line <= layout.header_end or self._is_header_again(record):
                continue
            if len(record.cells) > MAX_COLUMNS:
                raise InputError(
                    f"{self.path}, line {record.line}: more columns than the limit of "
                    f"{MAX_COLUMNS:,}"
                )
            if not record.is_comment:
                yield self._row(record)
            elif len(record.cells) == len(self.names) and any(map(is_number, record.cells)):
                self._commented_row = self._commented_row or record.line

    def notes(self) -> list[str]:
        """What a user should know of how the rows so far were read."""
        notes = []
        if line := self._file.guessed_line:
            notes.append(
                f"line {line} is not UTF-8 and was read as Windows-1252; if labels look wrong, "
                "give the encoding (such as cp1251 or gbk)"
            )
        for title in self._layout.preamble:
            if not title.is_comment and sum(map(is_number, title.cells)) > 1:
                notes.append(f"line {title.line} has numbers but was taken for a title, not a row")
                break
        if line := self._commented_row:
            notes.append(f"line {line} looks like a row but starts with #: such lines are comments")
        return notes

    def _row(self, record: Record) -> Row:
        if fitted := self._layout.fitted(record.cells):
            is_total = fitted[0].lower() in _TOTALS
            return Row(record.line, fitted, "the row holds totals, not data" if is_total else "")
        width, cells = len(self.names), record.cells
        fault = f"the row has {len(cells)} cells, but the table has {width} columns"
        if len(cells) < width:
            return Row(record.line, cells + [""] * (width - len(cells)), fault)
        if self.delimiter == ",":
            fault += ": a decimal comma, or a comma in a label, needs quotes"
        rest = self.delimiter.join(cells[width - 1 :])
        return Row(record.line, [*cells[: width - 1], rest], fault)

    def _is_header_again(self, record: Record) -> bool:
        """Files joined end to end repeat their header. One that differs moves the columns."""
        header = self._layout.header
        if header is None or any(map(is_number, reversed(record.cells))):
            return False
        if record.cells == header.cells:
            return True
        names = header_names(record, self.delimiter)
        first = header_names(header, self.delimiter)
        known = sum(map(self._recognise, names))
        is_header = known >= 2 and (not record.is_comment or known == len(names))
        if not is_header and sorted(names) != sorted(first):
            return False
        if [name.lower() for name in names] == [name.lower() for name in first]:
            return True
        raise InputError(
            f"{self.path}, line {record.line}: a second header, which differs from the one on line "
            f"{header.line}: put each table in a file of its own"
        )
