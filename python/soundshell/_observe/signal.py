"""A caller's function h^2 Omega(f), in the form that the core calls."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._inputs.arguments import Array, real_array

#: h^2 Omega at an array of frequencies in Hz.
SignalLike = Callable[[Array], ArrayLike]


def as_signal(signal: SignalLike) -> Callable[[Array], Array]:
    """The function with a flat array of floats as its result. A constant is spread over `f`."""
    if not callable(signal):
        raise InputError(f"signal = {signal!r:.60} is not allowed: it must be a function of f")

    def values(f: Array) -> Array:
        h2omega = real_array("the signal", signal(f))
        return np.full(f.shape, h2omega) if h2omega.ndim == 0 else h2omega.ravel()

    return values
