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
from .._observe.pulsar_comparison import against_binaries, describe_settings, storable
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

    Numbers are masked arrays, masked where a point has no result.

    Attributes:
        x_axis: The horizontal axis, with the input's `name`, `low`, `high` and `scale`.
        y_axis: The vertical axis.
        status: "ok", "invalid", "no_solution" or "not_converged" at each point.
        message: Why a point failed, or "".
        mode: "deflagration", "hybrid" or "detonation".
        warnings: A tuple of warning codes at each point.
        f_peak: The peak frequency in Hz.
        h2omega_peak: h^2 Omega at the peak.
        snr: The signal-to-noise ratio in each detector, by name.
        snr_low: The SNRs at the lower edge of the calibrated model's band. It is empty for the
            published model.
        snr_high: The same at the upper edge.
        inputs: The inputs that are constant over the map.
        marked: The values that were given for the axes' own inputs, which the figure marks.
        observing: The keywords `years`, `convention` and `foregrounds`.
        observation: The conditions of each detector's SNR, in words.
        table: Your own points, with their `x`, `y`, `labels` and `notes`, or None.
        log_likelihood: ln L of the pulsar data, as `PulsarData.log_likelihood` gives it. This and
            the following fields are None for a map without such data.
        binary_amplitude: The binaries' best strain at 1/yr at each point, if it was fitted.
        log_likelihood_binaries: ln L of binaries alone, with their best amplitude unless one was
            given. Subtract it from `log_likelihood` for the logarithm of a likelihood ratio.
        pulsars: The data's `pulsars_name` and `bins`, and the keywords `band`, `binaries` and
            `gamma`.
    """

    x_axis: Axis
    y_axis: Axis
    status: NDArray[Any]
    message: NDArray[Any]
    mode: NDArray[Any]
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
    log_likelihood: Masked | None = None
    binary_amplitude: Masked | None = None
    log_likelihood_binaries: float | None = None
    pulsars: dict[str, Any] | None = None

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
        """For each warning that occurs on the map, by its code, the points at which it holds."""
        codes = sorted({code for found in self.warnings.flat for code in found})
        return {
            code: np.reshape([code in found for found in self.warnings.flat], self.status.shape)
            for code in codes
        }

    def _best_index(self) -> tuple[int, ...] | None:
        values = None if self.log_likelihood is None else self.log_likelihood.filled(-np.inf)
        if values is None or values.max() == -np.inf:
            return None
        return tuple(map(int, np.unravel_index(values.argmax(), values.shape)))

    @property
    def best(self) -> dict[str, float] | None:
        """The two inputs at the point with the highest `log_likelihood`, if there is one."""
        if (at := self._best_index()) is None:
            return None
        return {self.x_axis.name: float(self.x[at[1]]), self.y_axis.name: float(self.y[at[0]])}

    def plot(self, ax: Axes | None = None, **options: Any) -> Figure:
        """Draws the map with `plots.snr_map`, which lists the options.

        A map with pulsar data is drawn with `plots.likelihood_map`, unless you name a ``detector``.
        """
        if self.pulsars and options.get("detector") is None:
            options.pop("detector", None)
            return plots.likelihood_map(self, ax, **options)
        return plots.snr_map(self, ax, **options)

    def save(self, path: FilePath) -> None:
        """Writes a .csv or .json table with a row for each point, in which x varies fastest."""
        if path != STANDARD_OUTPUT:
            check_output("path", path, TABLE_ENDINGS)
        x, y = np.meshgrid(self.x, self.y)
        columns: dict[str, Any] = {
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
        }
        if self.log_likelihood is not None:
            values = self.log_likelihood.ravel().tolist()
            columns["log_likelihood"] = [storable(value, path) for value in values]
        if self.binary_amplitude is not None:
            columns["binary_amplitude"] = self.binary_amplitude.ravel()
        columns["warnings"] = [" ".join(codes) for codes in self.warnings.flat]
        grid: dict[str, Any] = {}
        for which, axis, size in (("x", self.x_axis, x.shape[1]), ("y", self.y_axis, x.shape[0])):
            ends = {"min": axis.low, "max": axis.high, "scale": axis.scale, "points": size}
            grid |= {which: axis.name} | {f"{which}_{key}": value for key, value in ends.items()}
        inputs = grid | self.inputs | {"detector": list(self.snr)} | self.observing
        results: dict[str, Any] = {f"snr_{name}": words for name, words in self.observation.items()}
        if self.pulsars:
            inputs |= self.pulsars
            results["log_likelihood_binaries"] = self.log_likelihood_binaries
            results |= {f"best_{name}": value for name, value in (self.best or {}).items()}
        write_table(path, "map", columns, inputs=inputs, results=results)

    def _counts(self) -> str:
        return ", ".join(f"{count} {status}" for status, count in Counter(self.status.flat).items())

    def _pulsar_facts(self) -> dict[str, str]:
        if not self.pulsars or self.log_likelihood is None or self.log_likelihood_binaries is None:
            return {}
        facts = {
            "pulsar data": describe_settings(self.pulsars),
            "binaries alone": f"ln L = {self.log_likelihood_binaries:.2f}",
        }
        if (at := self._best_index()) is None:
            return facts | {"best point": "none, since no point has a likelihood above zero"}
        place = ", ".join(f"{name} = {value:.4g}" for name, value in (self.best or {}).items())
        if any(i in (0, size - 1) for i, size in zip(at, self.status.shape, strict=True)):
            place += "; it is on the edge of the map, so a better one may lie outside"
        fit = against_binaries(self.log_likelihood[at], self.log_likelihood_binaries)
        fitted = self.binary_amplitude
        if amplitude := self.pulsars["binaries"] if fitted is None else fitted[at]:
            fit += f", with binaries of A = {amplitude:.3g}"
        warned = ", ".join(self.warnings[at])
        return facts | {"best point": place, "its fit": fit, "its warnings": warned}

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
        return facts | self._pulsar_facts()
