"""A small table of numbers, read whole."""

import copy
import math
import os
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from itertools import compress
from pathlib import Path

import numpy as np

from ..._errors import InputError
from ..._inputs.arguments import Array
from .decoding import fitting_in_memory
from .names import parse_name
from .numbers import NumberStyle
from .rows import Recogniser
from .table import Table


class NumericTable:
    """Columns of finite floats, by name or by position."""

    def __init__(self, table: Table) -> None:
        self.path = table.path
        self.names = table.names
        self.has_header = table.has_header
        self.comments = table.comments
        self.titles = table.titles
        self.row_word = table.row_word
        self._rows = list(table.rows())
        self.lines = [row.line for row in self._rows]
        if not self._rows:
            raise InputError(f"{self.path} has no rows of numbers")
        self._style = NumberStyle(table.delimiter)
        for row in self._rows:
            if row.fault:
                raise InputError(f"{self.place(row.line)}: {row.fault}")
            for cell in row.cells:
                self._style.observe(cell)

    def place(self, line: int) -> str:
        """The file and one of `lines`, for a message."""
        return f"{self.path}, {self.row_word} {line}"

    def cells(self, index: int) -> list[str]:
        """The text of a column."""
        return [row.cells[index] for row in self._rows]

    def part(self, keep: Iterable[bool]) -> "NumericTable":
        """The table with only some of its rows."""
        part = copy.copy(self)
        part._rows = list(compress(self._rows, keep))
        part.lines = [row.line for row in part._rows]
        return part

    def find(self, *names: str) -> int | None:
        """The position of the one column that has any of these names, or None."""
        keys = {parse_name(name).key for name in names}
        found = [i for i, name in enumerate(self.names) if parse_name(name).key in keys]
        if len(found) > 1:
            both = " and ".join(repr(self.names[i]) for i in found)
            raise InputError(f"{self.path}: the columns {both} could each be {names[0]}: keep one")
        return found[0] if found else None

    def column(self, *names: str, units: Mapping[str, float] | None = None) -> Array:
        """The one column that has any of these names. See `column_at` for `units`."""
        index = self.find(*names)
        if index is None:
            has = f"its columns are {', '.join(self.names):.300}"
            raise InputError(
                f"{self.path} has no column named {' or '.join(names)}: "
                + (has if self.has_header else "it has no header")
            )
        return self.column_at(index, units=units)

    def column_at(self, index: int, *, units: Mapping[str, float] | None = None) -> Array:
        """The column at a position, counted from 0.

        With `units`, a column whose name has a unit is multiplied by that unit's factor, and any
        other unit is refused. Without, the values are as written: `unit(index)` gives their unit.
        """
        if index >= len(self.names):
            raise InputError(f"{self.path} needs {index + 1} columns, but has {len(self.names)}")
        values = np.empty(len(self._rows))
        for i, row in enumerate(self._rows):
            try:
                values[i] = self._style.parse(row.cells[index])
                if not math.isfinite(values[i]):
                    raise ValueError(f"= {row.cells[index]} is not finite")
            except ValueError as cause:
                raise InputError(f"{self.place(row.line)}: {self.names[index]} {cause}") from None
        return values * self._factor(index, units) if units else values

    def unit(self, index: int) -> str:
        """The unit of energy or frequency in a column's name, as written, or ""."""
        return parse_name(self.names[index]).unit

    def _factor(self, index: int, units: Mapping[str, float]) -> float:
        unit = self.unit(index)
        # Letter case is forgiven, except that MHz is not mHz.
        any_case = {name.lower(): factor for name, factor in units.items() if unit != "MHz"}
        factor = units.get(unit, any_case.get(unit.lower())) if unit else 1.0
        if factor is None:
            raise InputError(
                f"{self.path}: the unit of the column {self.names[index]!r} must be one of "
                + ", ".join(units)
            )
        return factor


def read_numbers(
    path: str | os.PathLike[str], *, recognise: Recogniser = lambda name: False
) -> NumericTable:
    """Reads a table of numbers that fits in memory. `recognise` is as for `Table`."""
    is_file = isinstance(path, str | os.PathLike) and Path(path).is_file()
    with fitting_in_memory(Path(path)) if is_file else nullcontext():
        return NumericTable(Table(path, recognise=recognise))
