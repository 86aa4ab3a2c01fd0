"""The range and scale of a numeric input along an axis or a slider."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._inputs.arguments import Array, real, text
from .._inputs.declared import INPUTS

#: The inputs that an axis can hold.
NUMBERS = tuple(name for name, declared in INPUTS.items() if declared.kind == "number")
SCALES = ("log", "linear")

# The default ranges. An input that is not listed gets its declared plausible range.
_DEFAULTS = {
    "vw": (0.05, 1, "linear"),
    "alpha": (3e-3, 3, "log"),
    "beta_over_h": (1, 1e4, "log"),
    "t_star": (1, 1e5, "log"),
    "r_star": (1e-4, 1, "log"),
    "g_star": (10, 1e3, "log"),
    "g_s": (10, 1e3, "log"),
    "dilution": (1, 1e3, "log"),
    "cs2_sym": (0.2, 1 / 3, "linear"),
    "cs2_brk": (0.2, 1 / 3, "linear"),
    "lifetime": (1e-3, 10, "log"),
    "rtol": (1e-4, 0.1, "log"),
    "rate_curvature": (1e-3, 10, "log"),
    "psi": (0.5, 0.99, "linear"),
    "turbulence_fraction": (0, 1, "linear"),
    "wall_fraction": (0, 1, "linear"),
}
# The ranges in which a transition can explain pulsar data.
_FOR_PULSARS = {
    "alpha": (0.1, 30, "log"),
    "beta_over_h": (1, 100, "log"),
    "t_star": (1e-3, 10, "log"),
    "r_star": (0.03, 1, "log"),
}
_MARGIN = 0.04  # of the span, beside a point that widens an axis


@dataclass(frozen=True)
class Axis:
    """An input from `low` to `high`, on a "log" or "linear" scale."""

    name: str
    low: float
    high: float
    scale: str

    @classmethod
    def default(cls, name: str) -> Axis:
        if name in _DEFAULTS:
            return cls(name, *_DEFAULTS[name])
        plausible = INPUTS[name].plausible
        low = plausible.min if math.isfinite(plausible.min) else -1
        high = plausible.max if math.isfinite(plausible.max) else max(10 * low, 1)
        return cls(name, low, high, "log" if 0 < 30 * low < high else "linear")

    @classmethod
    def chosen(
        cls, which: str, name: str, ends: Any, scale: str | None, pulsars: bool = False
    ) -> Axis:
        """The caller's axis "x" or "y". An end that is None takes its default."""
        if text(which, name) not in NUMBERS:
            raise InputError(
                f"{which} = {name!r:.60} is not allowed: it must be one of {', '.join(NUMBERS)}"
            )
        if scale is not None and scale not in SCALES:
            raise InputError(f"{which}_scale = {scale!r:.60} is not allowed: it is log or linear")
        low, high = _ends(f"{which}_range", name, ends)
        default = cls.default(name)
        if pulsars and name in _FOR_PULSARS:
            default = cls(name, *_FOR_PULSARS[name])
        axis = cls(
            name,
            default.low if low is None else low,
            default.high if high is None else high,
            scale or ("linear" if low is not None and low <= 0 else default.scale),
        )
        span = f"{which} runs over {name} from {axis.low:g} to {axis.high:g}"
        if not axis.high - axis.low > 1e-9 * abs(axis.high):
            raise InputError(f"{span}: the upper end must lie above the lower")
        if axis.scale == "log" and axis.low <= 0:
            raise InputError(f"{span}: a logarithmic axis must start above 0")
        return axis

    def position(self, value: ArrayLike) -> Any:
        """The coordinate in which the axis is uniform: the value itself, or its logarithm."""
        return np.log10(value) if self.scale == "log" else np.asarray(value, float)

    def value(self, position: ArrayLike) -> Any:
        """The inverse of `position`."""
        return np.power(10.0, position) if self.scale == "log" else np.asarray(position, float)

    def fraction(self, value: ArrayLike) -> Any:
        """How far along the axis a value lies, from 0 at `low` to 1 at `high`."""
        start, end = self.position([self.low, self.high])
        with np.errstate(invalid="ignore", divide="ignore"):
            return (self.position(value) - start) / (end - start)

    def at_fraction(self, fraction: ArrayLike) -> Any:
        """The inverse of `fraction`."""
        start, end = self.position([self.low, self.high])
        return self.value(start + np.asarray(fraction) * (end - start))

    def values(self, count: int) -> Array:
        return (np.geomspace if self.scale == "log" else np.linspace)(self.low, self.high, count)

    def including(self, values: ArrayLike, unless: Any = None) -> Axis:
        """The axis widened to include these values. An end that is set in `unless` stays."""
        allowed = INPUTS[self.name].allowed
        inside = [x for x in np.ravel(values) if x in allowed and 1e-100 < abs(x) < 1e100]
        inside = [x for x in inside if x > 0 or self.scale == "linear"]
        if not inside:
            return self
        first, last = self.position([min(inside), max(inside)])
        start, end = self.position([self.low, self.high])
        margin = _MARGIN * (max(last, end) - min(first, start))
        low, high = self.value([first - margin, last + margin]).tolist()
        free = [True, True] if unless is None else [given is None for given in unless]
        return replace(
            self,
            low=min(self.low, low if low in allowed else min(inside)) if free[0] else self.low,
            high=max(self.high, min(high, allowed.max)) if free[1] else self.high,
        )


def _ends(keyword: str, name: str, ends: Any) -> list[float | None]:
    if ends is None:
        return [None, None]
    try:
        low, high = ends
    except (TypeError, ValueError):
        raise InputError(
            f"{keyword} = {ends!r:.60} is not allowed: it must be two numbers"
        ) from None
    declared = INPUTS[name]
    found = [None if x is None else real(keyword, x, unit=declared.unit) for x in (low, high)]
    for end in found:
        if end is not None and end not in declared.allowed:
            raise InputError(
                f"an axis cannot reach {name} = {end:g}: the allowed range is {declared.allowed}"
            )
    return found
