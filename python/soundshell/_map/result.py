"""What `snr_map` returns."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .. import plots
from .._display import Summarised
from .._files.output import STANDARD_OUTPUT, TABLE_ENDINGS, FilePath, check_output, write_table
from .._inputs.arguments import Array
from .._pickles import versioned
from .axes import Axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .._model.spectra import Masked
    from .points import TablePoints


@dataclass(frozen=True, eq=False, repr=False)
class SnrMap(Summarised):
    """The result of `snr_map`. Its grids have a row for each `y` and a column for each `x`.

    x_axis, y_axis: the input along each axis, as its `name`, `low`, `high` and `scale`.
    status, message, mode, warnings, f_peak, h2omega_peak, snr: as in `Spectra`. The numbers are
        masked where there is no result.
    snr_low, snr_high: the same at the edges of the calibrated model's band; else empty.
    inputs: those that are the same all over the map.
    marked: the values that were given for the axes' own inputs. The figure marks them.
    observing: the keywords `years`, `convention` and `foregrounds`.
    observation: for each detector, the conditions of its SNR in words.
    table: the user's points, with `x`, `y`, `labels` and `notes`, or None.
    """

    x_axis: Axis
    y_axis: Axis
    status: NDArray[np.object_]
    message: NDArray[np.object_]
    mode: NDArray[np.object_]
    warnings: NDArray[Any]
    f_peak: Masked
    h2omega_peak: Masked
    snr: dict[str, Masked]
    snr_low: dict[str, Masked]
    snr_high: dict[str, Masked]
    inputs: dict[str, Any]
    marked: dict[str, float]
    observing: dict[str, Any]
    observation: dict[str, str]
    table: TablePoints | None

    def __reduce__(self) -> tuple[Any, ...]:
        return versioned(SnrMap, **vars(self))

    def __repr__(self) -> str:
        return f"<SnrMap: {self.x_axis.name} by {self.y_axis.name}, {self._counts()}>"

    @property
    def x(self) -> Array:
        """The values along the horizontal axis."""
        return self.x_axis.values(self.status.shape[1])

    @property
    def y(self) -> Array:
        """The values along the vertical axis."""
        return self.y_axis.values(self.status.shape[0])

    @property
    def ok(self) -> NDArray[np.bool_]:
        """True for each point that has a result."""
        return np.asarray(self.status == "ok")

    @property
    def stretched(self) -> dict[str, NDArray[np.bool_]]:
        """For each code of a warning on the map, the points that have it."""
        codes = sorted({code for found in self.warnings.flat for code in found})
        return {
            code: np.reshape([code in found for found in self.warnings.flat], self.status.shape)
            for code in codes
        }

    def plot(self, ax: Axes | None = None, **options: Any) -> Figure:
        """Draws it with `plots.snr_map`, which lists the options."""
        return plots.snr_map(self, ax, **options)

    def save(self, path: FilePath) -> None:
        """Writes a row for each point, x running fastest, as .csv or .json."""
        if path != STANDARD_OUTPUT:
            check_output("path", path, TABLE_ENDINGS)
        x, y = np.meshgrid(self.x, self.y)
        columns = {
            self.x_axis.name: x.ravel(),
            self.y_axis.name: y.ravel(),
            "status": self.status.ravel(),
            "message": self.message.ravel(),
            "mode": self.mode.ravel(),
            "f_peak_hz": self.f_peak.ravel(),
            "h2omega_peak": self.h2omega_peak.ravel(),
            **{f"snr_{name}": snr.ravel() for name, snr in self.snr.items()},
            **{f"snr_{name}_low": snr.ravel() for name, snr in self.snr_low.items()},
            **{f"snr_{name}_high": snr.ravel() for name, snr in self.snr_high.items()},
            "warnings": [" ".join(codes) for codes in self.warnings.flat],
        }
        grid: dict[str, Any] = {}
        for which, axis, size in (("x", self.x_axis, x.shape[1]), ("y", self.y_axis, x.shape[0])):
            ends = {"min": axis.low, "max": axis.high, "scale": axis.scale, "points": size}
            grid |= {which: axis.name} | {f"{which}_{key}": value for key, value in ends.items()}
        inputs = grid | self.inputs | {"detector": list(self.snr)} | self.observing
        results = {f"snr_{name}": words for name, words in self.observation.items()}
        write_table(path, "map", columns, inputs=inputs, results=results)

    def _counts(self) -> str:
        return ", ".join(f"{count} {status}" for status, count in Counter(self.status.flat).items())

    def _facts(self) -> dict[str, object]:
        facts: dict[str, object] = {
            axis.name: f"{axis.low:.4g} to {axis.high:.4g}, {values.size} values, {axis.scale}"
            for axis, values in ((self.x_axis, self.x), (self.y_axis, self.y))
        }
        facts["points"] = self._counts()
        for name, snr in self.snr.items() if self.ok.any() else ():
            facts[f"SNR {name}"] = f"{snr.min():.3g} to {snr.max():.3g} ({self.observation[name]})"
        facts["warnings"] = ", ".join(f"{at.sum()} {code}" for code, at in self.stretched.items())
        if self.table is not None:
            facts["table"] = f"{self.table.x.size:,} points from {self.table.name}"
        return facts
