"""The likelihood of a spectrum, given a pulsar timing array's free spectrum."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._display import Summarised
from .._errors import InputError
from .._files.output import FilePath
from .._inputs.arguments import Array, flag, real, real_array, sampled, text, whole
from .._pickles import versioned
from ..plots._pulsars import draw_violins, violin_limits
from .free_spectrum import read_free_spectrum
from .pulsar_comparison import PulsarComparison
from .signal import SignalLike, as_signal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: The spectral index of circular binaries that lose energy only to gravitational waves.
BINARY_GAMMA = 13 / 3


def strain_power_law(
    f: ArrayLike, amplitude: float = _core.binary_amplitude, gamma: float = BINARY_GAMMA
) -> Any:
    """Returns h^2 Omega at `f` in Hz for the strain `amplitude` (f yr)^((3 - gamma)/2).

    The defaults describe the supermassive binaries that would explain NANOGrav's 15-year data.
    """
    numbers = real("amplitude", amplitude), real("gamma", gamma)
    return sampled(lambda flat: _core.strain_power_law(flat, *numbers), f)


def _amplitude(binaries: bool | float) -> float | None:
    """The binaries' amplitude as the core takes it: 0 for no binaries, and None to fit it."""
    if isinstance(binaries, bool | np.bool_):
        return None if binaries else 0.0
    return real("binaries", binaries)


class PulsarData(Summarised):
    """A pulsar timing array's free spectrum: the posterior of log10(rho/s) at each frequency.

    Here rho is the timing residual that the background causes at that frequency.

    Args:
        folder: A folder with freqs.npy, log10rhogrid.npy and density.npy, as ceffyl and PTArcade
            use.
        bins: How many of the lowest frequencies to use: 14 for NANOGrav's 15-year data, 13 for
            IPTA DR2 and 5 for NANOGrav's 12.5-year data.
    """

    def __init__(self, folder: FilePath, bins: int = 14) -> None:
        arrays = read_free_spectrum(folder)
        try:
            self._set_data(*arrays, whole("bins", bins), Path(folder).resolve().name)
        except InputError as error:
            raise InputError(f"{folder}: {error}") from None

    @classmethod
    def from_arrays(
        cls, f: ArrayLike, grid: ArrayLike, ln_density: ArrayLike, *, name: str = "free spectrum"
    ) -> PulsarData:
        """Makes the data from the arrays `f` in Hz, `grid` and `ln_density`, using every bin."""
        f, grid = real_array("f", f), real_array("grid", grid)
        ln_density = real_array("ln_density", ln_density)
        if f.ndim != 1 or grid.ndim != 1 or ln_density.shape != (f.size, grid.size):
            raise InputError(
                "ln_density must have a row for each of f, and a column for each of grid"
            )
        self = cls.__new__(cls)
        self._set_data(f, grid, ln_density, f.size, name)
        return self

    def _set_data(self, f: Array, grid: Array, ln_density: Array, bins: int, name: str) -> None:
        self._core = _core.PulsarData(f, grid, ln_density.ravel(), bins)
        self._arrays = f[:bins].copy(), grid.copy(), ln_density[:bins].copy()
        self._name = text("name", name)
        for array in self._arrays:
            array.flags.writeable = False

    def __reduce__(self) -> tuple[Any, ...]:
        return versioned(PulsarData.from_arrays, *self._arrays, name=self.name)

    def __repr__(self) -> str:
        return (
            f"<PulsarData: {self.name}, {self.bins} bins, {self.f[0]:.3g} to {self.f[-1]:.3g} Hz>"
        )

    def _facts(self) -> dict[str, object]:
        return {"name": self.name, "bins": self.bins, "span [yr]": 1 / self.f[0] / 31557600}

    @property
    def name(self) -> str:
        """The folder's name."""
        return self._name

    @property
    def bins(self) -> int:
        """The number of frequencies in use."""
        return self.f.size

    @property
    def f(self) -> Array:
        """The frequencies in use, in Hz."""
        return self._arrays[0]

    @property
    def grid(self) -> Array:
        """The values of log10(rho/s) at which the densities are known."""
        return self._arrays[1]

    @property
    def ln_density(self) -> Array:
        """The logarithm of the posterior density, with a row over `grid` for each frequency."""
        return self._arrays[2]

    @property
    def h2omega(self) -> Array:
        """The h^2 Omega at each entry of `ln_density`."""
        at_one_second = [self._core.h2omega(i, 0) for i in range(self.bins)]
        return np.outer(at_one_second, 100.0**self.grid)

    @property
    def limits(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The ranges of f and of h^2 Omega that show the data well."""
        return violin_limits(self)

    def quantile(self, fraction: float) -> Array:
        """Returns the h^2 Omega below which this fraction of each bin's posterior lies.

        In a bin that gives only an upper limit, the result depends on where `grid` begins.
        """
        fraction = real("fraction", fraction)
        return np.array([self._core.quantile(i, fraction) for i in range(self.bins)])

    def _rows(self, signal: SignalLike | ArrayLike) -> Array:
        if callable(signal):
            h2omega = as_signal(signal)(self.f.copy())
        else:
            h2omega = real_array("the signal", signal)
        if h2omega.shape[-1:] != self.f.shape:
            raise InputError(
                f"the signal has the shape {h2omega.shape}: it must be a function of f, or end in "
                f"one value for each of the {self.bins} frequencies"
            )
        return h2omega

    def _edges(self, signal: Any, band: Any, shape: tuple[int, ...]) -> Array:
        """The lower and the upper edge of the band as two rows, which are empty without one."""
        if not isinstance(band, tuple | list):
            if not flag("band", band):
                return np.empty((2, 0))
            if not hasattr(signal, "band"):
                message = "only a Spectrum has its own band: give band=(low, high) for this signal"
                raise InputError(message, field="band")
            band = signal.band(self.f)
        edges = [self._rows(edge) for edge in band]
        if [edge.shape for edge in edges] != [shape, shape]:
            message = f"band must be a pair (low, high), each with the signal's shape {shape}"
            raise InputError(message, field="band")
        return np.reshape(edges, (2, -1))

    def _fit(
        self,
        signal: SignalLike | ArrayLike,
        band: Any = False,
        binaries: bool | float = False,
        gamma: float = BINARY_GAMMA,
        width: float | None = None,
    ) -> tuple[Any, Any]:
        """ln L and the binaries' amplitude: floats for one signal, and arrays for several."""
        h2omega = self._rows(signal)
        low, high = self._edges(signal, band, h2omega.shape)
        options = _amplitude(binaries), real("gamma", gamma), width
        values, amplitudes = self._core.fit(h2omega.ravel(), low, high, *options)
        if h2omega.ndim == 1:
            return float(values[0]), float(amplitudes[0])
        return values.reshape(h2omega.shape[:-1]), amplitudes.reshape(h2omega.shape[:-1])

    def _settings(
        self, band: bool = False, binaries: bool | float = False, gamma: float = BINARY_GAMMA
    ) -> dict[str, Any]:
        """The data and the options of a likelihood as plain values, as files record them."""
        amplitude = _amplitude(binaries)
        return {
            "pulsars_name": self.name,
            "bins": self.bins,
            "band": flag("band", band),
            "binaries": True if amplitude is None else amplitude or False,
            "gamma": real("gamma", gamma),
        }

    def log_likelihood(
        self,
        signal: SignalLike | ArrayLike,
        *,
        smooth: bool = False,
        width: float = 0.01,
        band: bool | tuple[ArrayLike, ArrayLike] = False,
        binaries: bool | float = False,
        gamma: float = BINARY_GAMMA,
    ) -> Any:
        """Returns ln L, as ceffyl defines it. Only differences for the same data are meaningful.

        Args:
            signal: Any function that gives h^2 Omega at frequencies in Hz, or an array of its
                values at `f` along the last axis.
            smooth: Whether to smooth the densities. ceffyl's ln L is a step function, and is -inf
                above the grid. The smoothed one is finite, and has a continuous `gradient`.
            width: The range of log10 rho over which each ln density is then averaged.
            band: Whether to marginalise over the error band of a calibrated `Spectrum`. For any
                other signal, give the edges (low, high) in the same form as the signal. The whole
                spectrum moves together, with a log-normal prior that has the edges at two standard
                deviations.
            binaries: A background from supermassive black hole binaries to add to the signal. A
                number is its strain at 1/yr, and True takes the strain that maximises ln L.
            gamma: That background's spectral index, as in `strain_power_law`.
        """
        smoothing = real("width", width) if flag("smooth", smooth) else None
        return self._fit(signal, band, binaries, gamma, smoothing)[0]

    def compare(
        self,
        signal: SignalLike | ArrayLike,
        *,
        band: bool | tuple[ArrayLike, ArrayLike] = False,
        binaries: bool | float = True,
        gamma: float = BINARY_GAMMA,
    ) -> PulsarComparison:
        """Compares one signal with a background from binaries, and with the sum of the two.

        The arguments are those of `log_likelihood`. By default the binaries' amplitude is fitted,
        separately with and without the signal. The results are likelihood ratios at the signal's
        own parameters, and not Bayes factors: they have no penalty for tuning those parameters.
        """
        transition = self._fit(signal, band)[0]
        if np.ndim(transition):
            raise InputError("compare takes one signal: use log_likelihood for several")
        alone, amplitude_alone = self._fit(np.zeros(self.bins), False, binaries, gamma)
        if _amplitude(binaries) == 0 or alone == -np.inf:
            raise InputError(
                f"binaries = {binaries!r:.60} is not allowed: a comparison needs an amplitude "
                "above 0 and within the range of the data, such as 2.4e-15",
                field="binaries",
            )
        both, amplitude_both = self._fit(signal, band, binaries, gamma)
        amplitudes = amplitude_alone, amplitude_both
        return PulsarComparison(transition, alone, both, *amplitudes, real("gamma", gamma))

    def gradient(self, signal: SignalLike | ArrayLike, *, width: float = 0.01) -> Array:
        """Returns d ln L/d ln(h^2 Omega) at each of `f`, for the smoothed `log_likelihood`.

        It has no `band` or `binaries`. Add any other background to the signal first.
        """
        h2omega = self._rows(signal)
        return self._core.smooth(h2omega.ravel(), real("width", width))[1].reshape(h2omega.shape)

    def plot(
        self, ax: Axes | None = None, *, color: str = "0.45", label: str | None = None
    ) -> Figure:
        """Draws a violin of h^2 Omega at each frequency, on a new figure or on top of `ax`."""
        return draw_violins(self, ax, color, label)


def as_pulsar_data(pulsars: PulsarData | FilePath | None) -> PulsarData | None:
    """The value of a keyword `pulsars`, which may also be a folder."""
    if isinstance(pulsars, str | os.PathLike):
        return PulsarData(pulsars)
    if pulsars is None or isinstance(pulsars, PulsarData):
        return pulsars
    raise InputError(
        f"pulsars = {pulsars!r:.60} is not allowed: it must be a folder or a PulsarData",
        field="pulsars",
    )
