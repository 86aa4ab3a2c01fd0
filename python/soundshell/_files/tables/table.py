"""A table in a file, whatever its form."""

import os
from collections.abc import Iterator
from pathlib import Path

from ..._errors import InputError
from .brackets import is_bracketed
from .cells import MAX_COLUMNS
from .compressed import is_compressed
from .decoding import TextFile, fitting_in_memory
from .delimited import Delimited
from .nested import read_compressed, read_nested
from .pairs import is_pairs, read_pairs
from .rows import Listing, Recogniser, Row

_WHOLE_FORMS = (
    (is_compressed, read_compressed),
    (is_bracketed, read_nested),
    (is_pairs, read_pairs),
)


def _opened(file: TextFile, recognise: Recogniser) -> Delimited | Listing:
    head = file.head()
    for is_form, read in _WHOLE_FORMS:
        if is_form(head):
            with fitting_in_memory(file.path):
                text = file.text()
                try:
                    return read(text, recognise)
                except ValueError as cause:
                    raise InputError(f"{file.path}: {cause}") from None
    return Delimited(file, recognise)


class Table:
    """The header of a table, and a way to its rows.

    `recognise` says whether a name is one that the caller looks for, which helps to tell the header
    from a title. `header_is_doubtful` says that the header is set off otherwise than the rows, and
    so may be a remark. `row_word` says what `Row.line` counts.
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
        self._form = form = _opened(self._file, recognise)
        if not form.names:
            raise InputError(f"{self.path} holds no table: it is empty, or has only comments")
        if len(form.names) > MAX_COLUMNS:
            raise InputError(f"{self.path} has more columns than the limit of {MAX_COLUMNS:,}")
        self.names = [name or f"column_{i}" for i, name in enumerate(form.names, 1)]
        self.delimiter = form.delimiter
        self.has_header = form.has_header
        self.header_is_doubtful = form.header_is_doubtful
        self.comments = form.comments
        self.titles = form.titles
        self.row_word = form.row_word

    def rows(self) -> Iterator[Row]:
        """The rows of data, from the first."""
        return self._form.rows()

    def notes(self) -> list[str]:
        """What a user should know of how the rows so far were read."""
        notes = self._form.notes()
        if line := self._file.guessed_line:
            guess = (
                f"line {line} is not UTF-8 and was read as Windows-1252; if labels look wrong, "
                "give the encoding (such as cp1251 or gbk)"
            )
            return [guess, *notes]
        return notes
