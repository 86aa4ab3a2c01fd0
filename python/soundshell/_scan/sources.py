"""Where the rows of a scan come from: a file, or columns in memory. Both give rows of text."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._files.tables import Row, Table
from .names import is_known

_BLOCK_BYTES = 1 << 20
_BLOCK_ROWS = 1024


class FileSource(Table):
    """A table in a file."""

    row_word = "line"
    text_columns: frozenset[int] = frozenset()

    def __init__(self, path: str | os.PathLike[str], encoding: str | None) -> None:
        super().__init__(path, encoding=encoding, recognise=is_known)
        self.name = os.fspath(path)
        self.encoding = encoding
        self._first_stamp = self._stamp()

    def digest(self) -> str:
        digest = hashlib.sha256()
        with self.path.open("rb") as file:
            while block := file.read(_BLOCK_BYTES):
                digest.update(block)
        return digest.hexdigest()

    def check_unchanged(self) -> None:
        if self._stamp() != self._first_stamp:
            raise InputError(f"{self.name} changed while it was being scanned")

    def _stamp(self) -> tuple[int, int]:
        status = self.path.stat()
        return status.st_size, status.st_mtime_ns


class MemorySource:
    """A DataFrame, a mapping from names to arrays, or a NumPy array with named fields."""

    name = "the table"
    row_word = "row"
    delimiter = ""
    encoding = None
    has_header = True

    def __init__(self, table: Any) -> None:
        named = _named_columns(table)
        self.comments: list[str] = []
        self.titles: list[str] = []
        self.names = [str(name).strip() or f"column_{i}" for i, (name, _) in enumerate(named, 1)]
        arrays = [_column(name, values) for name, values in named]
        lengths = {len(array) for array in arrays if array.ndim}
        if len(lengths) > 1:
            sizes = (f"{n} has {a.size}" for n, a in zip(self.names, arrays, strict=True) if a.ndim)
            raise InputError(f"the table's columns differ in length: {', '.join(sizes):.300}")
        self._length = max(lengths, default=1)
        self._columns = [np.broadcast_to(array, self._length) for array in arrays]
        self.text_columns = frozenset(
            i
            for i, column in enumerate(self._columns)
            if any(isinstance(x, str) for x in column[:1])
        )

    def rows(self) -> Iterator[Row]:
        for start in range(0, self._length, _BLOCK_ROWS):
            block = [column[start : start + _BLOCK_ROWS].tolist() for column in self._columns]
            for number, values in enumerate(zip(*block, strict=True), start):
                # A float's text has every digit, so nothing is lost on the way.
                yield Row(number, ["" if value is None else str(value).strip() for value in values])

    def notes(self) -> list[str]:
        return []

    def check_unchanged(self) -> None:
        """The caller cannot change the columns while it waits for the scan."""

    def digest(self) -> str:
        digest = hashlib.sha256(ascii(self.names).encode())
        for row in self.rows():
            digest.update(ascii(row.cells).encode())
        return digest.hexdigest()


def _named_columns(table: Any) -> list[tuple[Any, Any]]:
    if isinstance(table, np.ndarray) and table.dtype.names:
        return [(name, table[name]) for name in table.dtype.names]
    if isinstance(table, Mapping):
        return list(table.items())
    if hasattr(table, "iloc") and hasattr(table, "columns"):
        index = table.index
        is_label = index.name is not None or index.dtype.kind not in "iu"
        first = [(index.name or "index", [*index])] if is_label and index.nlevels == 1 else []
        return first + list(table.items())
    raise InputError(
        f"table = {table!r:.60} is not allowed: it must be a path, a DataFrame or a dict of arrays"
    )


def _column(name: Any, values: Any) -> NDArray[Any]:
    if isinstance(values, np.ma.MaskedArray):
        values = values.tolist()
    # As objects, the numbers in a list that also has text or truth values stay what they are.
    array = np.asarray(values, dtype=None if isinstance(values, np.ndarray) else object)
    if array.ndim > 1:
        raise InputError(f"the column {name!r} has the shape {array.shape}: it must have one axis")
    return array.astype(str) if array.dtype.kind == "S" else array


Source = FileSource | MemorySource


def open_source(table: Any, encoding: str | None) -> Source:
    if isinstance(table, str | os.PathLike):
        return FileSource(table, encoding)
    return MemorySource(table)
