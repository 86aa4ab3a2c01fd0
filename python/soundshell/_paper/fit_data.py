"""Finds the points that `fit` is to fit, in arrays, in a result or in a user's table."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._inputs.arguments import Array, optional_real, real_array

if TYPE_CHECKING:
    from .._files.tables import NumericTable

_K_NAMES = ("k", "k_over_beta", "k/beta", "wavenumber", "f", "f_hz", "freq", "frequency", "z", "kR")
_TOTAL_NAMES = ("total", "h2omega_total", "h2omega", "omega", "omega_gw", "h2omega_gw", "delta")
_LARGEST_WEIGHT = 1e100  # the sum of squares must not overflow
_PARTS = ("total", "single_shell", "double_shell", "analytic")


class Points(NamedTuple):
    k: Array  # rising
    values: Array
    weights: Array  # of the misfit in ln(values)
    column: str | None

    @property
    def is_double_shell(self) -> bool:
        return "".join(filter(str.isalpha, self.column or "")).lower() == "doubleshell"


class _Source(NamedTuple):
    k: Any
    values: Any
    errors: Any = None
    column: str | None = None
    places: Sequence[str] = ()  # where each point stands, for messages


def _from_result(result: Any, column: str) -> _Source:
    parts = [name for name in _PARTS if hasattr(result, name)]
    if column not in parts:
        raise InputError(
            f"column = {column!r:.60} is not allowed: it must be one of {', '.join(parts)}"
        )
    errors = getattr(result, "std_error", None) if column == "total" else None
    return _Source(result.k, getattr(result, column), errors, column)


def _columns(table: NumericTable, column: str | None) -> tuple[int, int]:
    """The positions of k and of the values. Only a pair of columns can do without their names."""
    listing = f"its columns are {', '.join(table.names):.300}"
    is_pair = len(table.names) == 2
    x = table.find(*_K_NAMES)
    y = table.find(*_TOTAL_NAMES) if column is None else table.find(str(column))
    if y is None and column is not None:
        raise InputError(f"{table.path} has no column named {column!r:.60}: {listing}")
    if y is None and not is_pair:
        raise InputError(f"{table.path}: name the `column` to fit; {listing}")
    if y is None:
        y = 0 if x == 1 else 1
    if x is None and table.has_header and not is_pair:
        raise InputError(f"{table.path} has no column named k, f or z: {listing}")
    if x is None:
        x = 1 if is_pair and y == 0 else 0
    if x == y:
        raise InputError(f"{table.path}: {table.names[x]} holds the wavenumbers; {listing}")
    return x, y


def _from_file(path: Path, column: str | None) -> _Source:
    from .._files.tables import among, read_numbers

    table = read_numbers(path, recognise=among(*_K_NAMES, *_TOTAL_NAMES, *_PARTS))
    x, y = _columns(table, column)
    error = table.find("std_error")
    weighted = error is not None and y == table.find(*_TOTAL_NAMES)
    errors = table.column("std_error") if weighted else None
    places = [f"{table.place(line)}: " for line in table.lines]
    return _Source(table.column_at(x), table.column_at(y), errors, table.names[y], places)


def _source(data: Any, values: ArrayLike | None, column: str | None) -> _Source:
    if values is not None:
        if column is not None:
            raise InputError("column picks from a table or a result: leave it out with values")
        return _Source(data, values)
    if isinstance(data, str | os.PathLike):
        return _from_file(Path(data), column)
    if hasattr(data, "k") and hasattr(data, "total"):
        return _from_result(data, "total" if column is None else column)
    raise InputError(
        f"data = {data!r:.60} is not allowed without values: it must be the path of a table, or a "
        "result of forced or simulate"
    )


def points_of(
    data: Any,
    values: ArrayLike | None,
    errors: ArrayLike | None,
    column: str | None,
    k_min: float | None,
    k_max: float | None,
) -> Points:
    """The points between k_min and k_max, which must all be positive."""
    source = _source(data, values, column)
    k = real_array("k", source.k).ravel()
    y = real_array("values", source.values).ravel()
    errors = source.errors if errors is None else errors
    spread = y if errors is None else real_array("errors", errors).ravel()
    if not k.size == y.size == spread.size:
        name, size = ("values", y.size) if y.size != k.size else ("errors", spread.size)
        raise InputError(f"there are {k.size} values of k, but {size} {name}")
    low, high = optional_real("k_min", k_min), optional_real("k_max", k_max)
    outside = (k < (-np.inf if low is None else low)) | (k > (np.inf if high is None else high))
    used = np.flatnonzero(~outside)
    if used.size == 0:
        raise InputError(f"there are no points to fit from k_min = {low} to k_max = {high}")
    for name, numbers in (("k", k), (source.column or "values", y), ("errors", spread)):
        for i in used[~(np.isfinite(numbers) & (numbers > 0))[used]][:1]:
            place = source.places[i] if source.places else f"point {i}: "
            raise InputError(
                f"{place}{name} = {numbers[i]} is not allowed: it must be finite and above 0, "
                "or left out by k_min or k_max"
            )
    used = used[np.argsort(k[used], kind="stable")]
    if np.any(np.log(y[used]) - np.log(spread[used]) > np.log(_LARGEST_WEIGHT)):
        raise InputError(f"the errors must be at least {1 / _LARGEST_WEIGHT:g} of their values")
    return Points(k[used], y[used], y[used] / spread[used], source.column)
