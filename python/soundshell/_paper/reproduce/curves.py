"""The forced spectra that the paper draws, and their peaks, slopes and widths."""

from dataclasses import dataclass

import numpy as np

from ..._errors import ConvergenceError
from ..._inputs.arguments import Array
from ..._model.forced import forced
from ...paper import Peaks

K = np.geomspace(0.01, 100, 801)
#: The paper's example, and the walls and strength of its survey.
EXAMPLE_VW, EXAMPLE_ALPHA = 0.9, 0.2
SURVEY_VW = tuple(speed / 100 for speed in range(80, 101, 2))
SURVEY_ALPHA = 0.1

_RTOL = 1e-6  # of the total, and the double-shell part falls to 2e-4 of that
_SLOPE_K = 30.0


@dataclass(frozen=True)
class Curve:
    """One part of a spectrum, on the grid K."""

    values: Array

    def __call__(self, k: float) -> float:
        return float(np.exp(np.interp(np.log(k), np.log(K), np.log(self.values))))

    def slope(self, low: float, high: float) -> float:
        """The mean of dln value/dln k between two k."""
        return float(np.log(self(high) / self(low)) / np.log(high / low))

    def local_slope(self, k: float) -> float:
        return self.slope(k / 1.05, k * 1.05)

    def maxima(self) -> list[tuple[float, float]]:
        """The height and the k of each local maximum, from a parabola through three points."""
        y = np.log(self.values)
        found = []
        for i in 1 + np.flatnonzero((y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:])):
            rise, bend = (y[i + 1] - y[i - 1]) / 2, y[i + 1] - 2 * y[i] + y[i - 1]
            steps = -rise / bend
            height, k = np.exp(y[i] + rise * steps / 2), K[i] * (K[1] / K[0]) ** steps
            found.append((float(height), float(k)))
        return found

    def width(self, fraction: float) -> float:
        """The ratio of the highest to the lowest k at which it has this fraction of its peak."""
        top = np.argmax(self.values)
        level = fraction * self.values[top]
        low = np.interp(level, self.values[:top], K[:top])
        return float(np.interp(-level, -self.values[top:], K[top:]) / low)


@dataclass(frozen=True)
class Parts:
    single: Curve
    double: Curve
    total: Curve

    def peaks(self) -> Peaks:
        single, double = self.single.maxima(), self.double.maxima()
        if (len(single), len(double)) != (1, 2):
            raise ConvergenceError(
                f"the parts have {len(single)} and {len(double)} peaks, not the paper's 1 and 2"
            )
        slopes = self.single.local_slope(_SLOPE_K), self.double.local_slope(_SLOPE_K)
        return Peaks(*single[0], slopes[0], *double[0], *double[1], slopes[1])


def compute(vw: float, alpha: float, shape: str = "paper") -> Parts:
    result = forced(K, vw=vw, alpha=alpha, shape=shape, rtol=_RTOL)
    return Parts(Curve(result.single_shell), Curve(result.double_shell), Curve(result.total))


Survey = dict[float, Parts]  # by wall speed
