"""Turns a caller's arguments into what the C++ core takes, or into an InputError."""

import operator
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError
from .units import USUAL_UNITS, magnitude

Array = NDArray[np.float64]

_MOST_THREADS = 4096
_EXACT_INTEGERS = 2**53


def _floats(values: Any) -> Array | None:
    try:
        array = np.asarray(values)
        if values is None or array.dtype.kind not in "fiuO":
            return None
        array = array.astype(np.float64, order="C", copy=False)
    except (TypeError, ValueError, OverflowError):
        return None
    if isinstance(values, np.ndarray) and hasattr(values, "mask"):
        return np.where(values.mask, np.nan, array)
    return array


def real_array(name: str, values: ArrayLike, *, unit: str | None = None) -> Array:
    """An array of any shape as floats. Strings, booleans and complex numbers are refused.

    A quantity is converted to `unit`: by default the usual one for `name`, or a pure number.
    A masked value becomes NaN, which every input refuses.
    """
    array = _floats(magnitude(name, values, USUAL_UNITS.get(name, "") if unit is None else unit))
    if array is None:
        raise InputError(
            f"{name} = {values!r:.60} is not allowed: it must hold real numbers", field=name
        )
    return array


def real_column(name: str, values: ArrayLike, unit: str = "") -> Array:
    """A `real_array` that has one dimension."""
    array = real_array(name, values, unit=unit)
    if array.ndim != 1:
        raise InputError(
            f"{name} has the shape {array.shape}: it must be one column of numbers", field=name
        )
    return array


def real(name: str, value: Any, *, unit: str | None = None) -> float:
    """One real number. `unit` is as in `real_array`."""
    if type(value) is float or type(value) is np.float64:
        return float(value)
    if type(value) is int and abs(value) < _EXACT_INTEGERS:
        return float(value)
    array = _floats(magnitude(name, value, USUAL_UNITS.get(name, "") if unit is None else unit))
    if array is None or array.ndim:
        raise InputError(
            f"{name} = {value!r:.60} is not allowed: it must be one real number", field=name
        )
    return float(array)


def optional_real(name: str, value: Any, *, unit: str | None = None) -> float | None:
    """One real number, or None."""
    return None if value is None else real(name, value, unit=unit)


def whole(name: str, value: Any, most: int = 2**31 - 1) -> int:
    """A whole number from 0 to `most`."""
    try:
        value = magnitude(name, value, "")
        if not isinstance(value, bool) and 0 <= operator.index(value) <= most:
            return operator.index(value)
    except TypeError:
        pass
    raise InputError(
        f"{name} = {value!r:.60} is not allowed: it must be a whole number from 0 to {most}",
        field=name,
    )


def thread_count(threads: Any) -> int:
    """The number of threads. None and 0 both mean every core, which the core takes as 0."""
    return 0 if threads is None else whole("threads", threads, _MOST_THREADS)


def text(name: str, value: Any) -> str:
    """A string, with any character that UTF-8 cannot encode replaced."""
    if not isinstance(value, str):
        raise InputError(f"{name} = {value!r:.60} is not allowed: it must be a name", field=name)
    return value.encode(errors="replace").decode()


def flag(name: str, value: Any) -> bool:
    """True or False. Text is refused, since "no" would count as true."""
    if isinstance(value, int | np.integer | np.bool_) and value in (0, 1):
        return bool(value)
    raise InputError(f"{name} = {value!r:.60} is not allowed: it must be True or False", field=name)


def shaped_like(argument: Array, values: Array) -> Any:
    """The flat `values` in the shape of `argument`: a float where that is a scalar."""
    return float(values[0]) if argument.ndim == 0 else values.reshape(argument.shape)


def listed(value: Any) -> list[Any]:
    """One value or several, as a list. None gives an empty list."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        return list(value)
    return [] if value is None else [value]


def sampled(function: Callable[[Array], Array], values: ArrayLike, name: str = "f") -> Any:
    """Applies a function of a flat array to a scalar or an array of any shape."""
    if type(values) is np.ndarray and values.ndim == 1 and values.dtype == np.float64:
        return function(values.ravel())  # The usual argument needs no conversion.
    points = real_array(name, values)
    return shaped_like(points, function(points.ravel()))
