"""Gravitational waves from the sound that is left after the collisions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, plots
from .._display import Summarised
from .._inputs.arguments import real_array, shaped_like
from .._inputs.keywords import plain_keywords
from .eos import TabulatedEos

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Free(Summarised):
    """The result of `free`, at production. The first four fields have the shape of z."""

    z: Any
    """k R_*."""
    omega: Any
    """dOmega/dln k."""
    velocity: Any
    """d<u^2>/dln k."""
    rel_error: Any
    """The estimated relative error of `omega`."""
    lifetime: float
    """H_* tau, as given or by default."""
    rms_velocity: float
    """sqrt<u^2>, after the energy bound."""
    energy_capped: bool
    """Whether the energy bound is in force."""

    def _facts(self) -> dict[str, object]:
        return {
            "values of z": np.size(self.z),
            "largest omega": float(np.max(self.omega, initial=0)),
            "lifetime": self.lifetime,
            "rms velocity": self.rms_velocity,
            "energy capped": str(self.energy_capped),
        }

    def plot(self, ax: Axes | None = None, **options: Any) -> Figure:
        """Draws it with `plots.free`, which lists the options."""
        return plots.free(self, ax, **options)


def free(
    z: ArrayLike,
    *,
    vw: float,
    r_star: float,
    alpha: float | None = None,
    cs2_sym: float = 1 / 3,
    cs2_brk: float = 1 / 3,
    eos: TabulatedEos | None = None,
    lifetime: float | None = None,
    kernel: str = "full",
    nucleation: str = "exponential",
    rtol: float = 1e-3,
    model: str = "shells",
    rate_curvature: float | None = None,
    expansion: bool = False,
    beta_over_h: float | None = None,
) -> Free:
    """The sound shell model's spectrum at z = k R_* > 0, a scalar or an array of any shape.

    The keywords are those of `spectrum`, and `r_star` is H_* R_*. `beta_over_h` counts only with
    `expansion`, where it shapes the bubbles' lifetimes; by default it follows from `r_star`.
    With `model="calibrated"`, `velocity` is the spectrum before any decay.
    """
    keywords = {name: value for name, value in locals().items() if name != "z"}
    points = real_array("z", z)
    spectrum = _core.FreeSpectrum(_core.SpectrumOptions(plain_keywords(keywords)))
    omega, velocity, rel_error = spectrum.sample(points.ravel())
    return Free(
        z=shaped_like(points, points.flatten()),
        omega=shaped_like(points, omega),
        velocity=shaped_like(points, velocity),
        rel_error=shaped_like(points, rel_error),
        lifetime=spectrum.lifetime,
        rms_velocity=spectrum.rms_velocity,
        energy_capped=spectrum.energy_capped,
    )
