"""Turns a caller's arguments into what the C++ core takes, or into an InputError."""

import operator
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError

Array = NDArray[np.float64]

_MOST_THREADS = 4096


def real_array(name: str, values: ArrayLike) -> Array:
    """An array of any shape as floats. Text, truth values and complex numbers are refused."""
    try:
        array = np.asarray(values)
        if values is not None and array.dtype.kind in "fiuO":
            return array.astype(np.float64, order="C", copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} = {values!r:.60} is not allowed: it must hold real numbers")


def real(name: str, value: Any) -> float:
    """One real number."""
    if type(value) is float:
        return value
    try:
        array = real_array(name, value)
        if array.ndim == 0:
            return float(array)
    except InputError:
        pass
    raise InputError(f"{name} = {value!r:.60} is not allowed: it must be one real number")


def optional_real(name: str, value: Any) -> float | None:
    """One real number, or None."""
    return None if value is None else real(name, value)


def whole(name: str, value: Any, most: int = 2**31 - 1) -> int:
    """A whole number from 0 to `most`."""
    try:
        if not isinstance(value, bool) and 0 <= operator.index(value) <= most:
            return operator.index(value)
    except TypeError:
        pass
    raise InputError(
        f"{name} = {value!r:.60} is not allowed: it must be a whole number from 0 to {most}"
    )


def thread_count(threads: Any) -> int:
    """The number of threads. None and 0 both mean every core, which the core takes as 0."""
    return 0 if threads is None else whole("threads", threads, _MOST_THREADS)


def text(name: str, value: Any) -> str:
    """A name, in a form that the core can hold."""
    if not isinstance(value, str):
        raise InputError(f"{name} = {value!r:.60} is not allowed: it must be a name")
    return value.encode(errors="replace").decode()


def flag(name: str, value: Any) -> bool:
    """True or False. Text is refused, since "no" would count as true."""
    if isinstance(value, int | np.integer | np.bool_) and value in (0, 1):
        return bool(value)
    raise InputError(f"{name} = {value!r:.60} is not allowed: it must be True or False")


def shaped_like(argument: Array, values: Array) -> Any:
    """The flat `values` in the shape of `argument`: a float where that is a scalar."""
    return float(values[0]) if argument.ndim == 0 else values.reshape(argument.shape)


def listed(value: Any) -> list[Any]:
    """One thing or several, as a list. None is none."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        return list(value)
    return [] if value is None else [value]


def sampled(function: Callable[[Array], Array], values: ArrayLike, name: str = "f") -> Any:
    """A function of a flat array, at a scalar or an array of any shape."""
    points = real_array(name, values)
    return shaped_like(points, function(points.ravel()))
