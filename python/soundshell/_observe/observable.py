"""The methods that a spectrum and a template share: their peak, SNR and forecast."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from .. import _core
from .._core import Spectrum as CoreSpectrum
from .._core import TemplateSpectrum as CoreTemplateSpectrum
from .._inputs.arguments import sampled
from .detectors import Detector, DetectorLike, as_detector, as_detectors, snr_options
from .forecast import Forecast, forecast


class Observable:
    """A spectrum computed in C++: h^2 Omega today as a function of the frequency in Hz."""

    _core: CoreSpectrum | CoreTemplateSpectrum
    _keywords: dict[str, Any]

    def __call__(self, f: ArrayLike) -> Any:
        """Returns h^2 Omega at ``f`` > 0 in Hz, which is a scalar or an array of any shape."""
        return sampled(self._core.total, f)

    @property
    def f_peak(self) -> float:
        """The frequency of the highest maximum, in Hz."""
        return self._core.f_peak

    @property
    def h2omega_peak(self) -> float:
        """h^2 Omega at `f_peak`."""
        return self._core.h2omega_peak

    @property
    def delta_n_eff(self) -> float:
        """The energy of the waves as extra neutrino species. Compare it with `N_EFF_BOUND`."""
        return _core.delta_n_eff_around(self._core.total, self.f_peak)

    def snr(
        self,
        detector: DetectorLike = "lisa",
        *,
        years: float | None = None,
        convention: str = "two-channel",
        foregrounds: bool = False,
    ) -> float:
        """Returns the signal-to-noise ratio. The arguments are those of `soundshell.snr`.

        Unlike `forecast`, it leaves out the foregrounds by default.
        """
        options = snr_options(years, convention, foregrounds)
        return self._core.snr(as_detector(detector)._core, options)

    def forecast(
        self,
        detector: DetectorLike = "lisa",
        vary: str | Iterable[str] | None = None,
        *,
        years: float | None = None,
        foregrounds: bool = True,
        nuisances: bool = True,
        f_min: float = 1e-4,
        f_max: float = 0.1,
        priors: Mapping[str, float] | None = None,
        band: bool = False,
    ) -> Forecast:
        """Returns the inputs' Fisher errors. The arguments are those of `soundshell.forecast`.

        Unlike `snr`, it includes the foregrounds by default.
        """
        keywords = dict(locals())
        return forecast(keywords.pop("self"), **keywords)

    def _detectors(self, detectors: DetectorLike | Iterable[DetectorLike]) -> list[Detector]:
        return as_detectors(detectors, self.f_peak)
