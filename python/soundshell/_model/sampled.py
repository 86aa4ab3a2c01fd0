"""A user's own fluid profile, for the forced spectrum."""

import os

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._errors import InputError
from .._inputs.arguments import Array, real_array


class SampledProfile:
    """The flow around a bubble, as samples of xi = r/t, the fluid's speed v and its enthalpy w.

    w is in units of w_N, the enthalpy far ahead of the wall. xi rises from 0 or more to 1 at most,
    and a value that is given twice is a jump: first the side inside it, then the side outside. The
    fluid is at rest beyond the samples, and the front is the outer edge of the moving fluid.
    Between jumps, v and w follow cubic curves that do not overshoot the samples.
    """

    def __init__(self, xi: ArrayLike, v: ArrayLike, w: ArrayLike) -> None:
        self.xi, self.v, self.w = _column("xi", xi), _column("v", v), _column("w", w)
        self._stress()

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "SampledProfile":
        """Reads a text table with the columns xi, v and w, such as `soundshell profile` writes."""
        from .._files.tables import read_numbers

        table = read_numbers(path)
        if table.has_header:
            columns = [table.column("xi"), table.column("v"), table.column("w", "w/wN", "enthalpy")]
        elif len(table.names) == 3:
            columns = [table.column_at(i) for i in range(3)]
        else:
            raise InputError(
                f"{os.fspath(path)}: a profile without a header must have the three columns "
                f"xi, v and w, not {len(table.names)}"
            )
        try:
            return cls(*columns)
        except InputError as error:
            raise InputError(f"{os.fspath(path)}: {error} (rows count from 0)") from None

    @property
    def xi_front(self) -> float:
        """The outer edge of the moving fluid."""
        return self._stress().xi_front

    def __repr__(self) -> str:
        return f"<SampledProfile: {self.xi.size} samples, xi_front={self.xi_front:g}>"

    def _stress(self) -> _core.Stress:
        return _core.sampled_stress(self.xi, self.v, self.w)


def _column(name: str, values: ArrayLike) -> Array:
    array = np.array(real_array(name, values))
    if array.ndim != 1:
        raise InputError(f"{name} must be a one-dimensional array, not one of shape {array.shape}")
    return array
