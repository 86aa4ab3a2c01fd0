"""A table with a row on each line and a delimiter between its cells, read one row at a time."""

from collections.abc import Iterator

from ..._errors import InputError
from .cells import Record, records
from .decoding import TextFile
from .layout import find_layout, header_names, is_units
from .limits import MAX_COLUMNS
from .numbers import PLAIN_NUMBER, is_number
from .rows import REPEATED_HEADER, Recogniser, Row, wrong_width_row

_TOTALS = {"total", "totals", "grand total", "sum"}


class Delimited:
    row_word = "line"

    def __init__(self, file: TextFile, recognise: Recogniser, sections: bool) -> None:
        self._sections = sections
        self.path = file.path
        self._file = file
        self._recognise = recognise
        self._layout = layout = find_layout(file.lines(), recognise)
        self.delimiter = layout.delimiter
        self.has_header = layout.header is not None
        self.header_is_doubtful = layout.header_delimiter != layout.delimiter
        self.names = layout.names
        self.comments = [record.text for record in layout.preamble if record.is_comment]
        self.titles = [record.text for record in layout.preamble if not record.is_comment]
        self._commented_row: int | None = None

    def rows(self) -> Iterator[Row]:
        layout, width = self._layout, len(self.names)
        is_header = False
        for record in records(self._file.lines(), layout.delimiter):
            if record.line <= layout.header_end:
                continue
            cells = record.cells
            if (  # the usual, fast case: a line with a number in it is no header
                len(cells) == width
                and not (is_header or record.is_comment)
                and (PLAIN_NUMBER.fullmatch(cells[-1]) or PLAIN_NUMBER.fullmatch(cells[0]))
                and cells[0].lower() not in _TOTALS
            ):
                yield Row(record.line, cells)
                continue
            is_units_row = is_header and self._is_units_again(record)
            if is_header := is_units_row or self._is_header_again(record):
                yield Row(record.line, record.cells, REPEATED_HEADER)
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
        notes = []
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
        advice = ": a decimal comma, or a comma in a label, needs quotes" * (self.delimiter == ",")
        return wrong_width_row(record.line, record.cells, len(self.names), self.delimiter, advice)

    def _is_units_again(self, record: Record) -> bool:
        """Whether the line under a repeated header repeats the units. Other units are refused."""
        units = self._layout.units
        if not (self._sections and units and is_units(record.cells, record.is_comment)):
            return False
        if record.cells != units:
            raise InputError(
                f"{self.path}, line {record.line}: these units differ from those under the first "
                "header: put each table in a file of its own"
            )
        return True

    def _is_header_again(self, record: Record) -> bool:
        """Whether a line repeats the header, as in joined files. A different header is refused."""
        header = self._layout.header
        if header is None or any(map(is_number, reversed(record.cells))):
            return False
        if record.cells == header.cells:
            return True
        delimiter = self._layout.header_delimiter
        names, first = header_names(record, delimiter), header_names(header, delimiter)
        if self.header_is_doubtful and len(names) != len(first):
            names = header_names(record, self.delimiter)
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
