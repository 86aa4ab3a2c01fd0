"""The likelihood of pulsar data for many spectra at once, as maps and scans compute it."""

from typing import Any

import numpy as np

from .._errors import InputError
from .._files.output import FilePath
from .._observe.pulsars import BINARY_GAMMA, PulsarData, as_pulsar_data
from .spectra import Spectra

_DEFAULTS = {"band": False, "binaries": False, "gamma": BINARY_GAMMA}


class SpectraLikelihood:
    """Pulsar data with the keywords of their likelihood, which are checked before any work.

    Attributes:
        settings: The data's name and the keywords, as files record them.
        of_binaries: ln L of the binaries alone.
    """

    def __init__(self, data: PulsarData, band: bool, binaries: bool | float, gamma: float) -> None:
        self.data, self.settings = data, data._settings(band, binaries, gamma)
        alone = data.compare(np.zeros(data.bins), binaries=binaries or True, gamma=gamma)
        self.of_binaries = alone.binaries

    @property
    def changed(self) -> dict[str, Any]:
        """The keywords that differ from their defaults."""
        return {n: self.settings[n] for n, value in _DEFAULTS.items() if self.settings[n] != value}

    @property
    def names(self) -> list[str]:
        """The names of the results at each point."""
        return ["log_likelihood"] + ["binary_amplitude"] * (self.settings["binaries"] is True)

    def check_model(self, has_band: bool) -> None:
        """Refuses to marginalise over the band if no spectrum can have one."""
        if self.settings["band"] and not has_band:
            message = "the published model has no error band: use model = 'calibrated'"
            raise InputError(message, field="model")

    def of(self, points: Spectra) -> dict[str, Any]:
        """The results by name, for spectra whose frequencies end with those of the data."""
        band, binaries, gamma = (self.settings[name] for name in _DEFAULTS)
        signal, *edges = (
            curve[..., -self.data.bins :][points.ok]
            for curve in (points.h2omega, *(points.h2omega_low, points.h2omega_high) * band)
        )
        # A point of the published model has no band, so both its edges are the spectrum itself.
        edges = [np.where(np.ma.getmaskarray(edge), signal.data, edge.data) for edge in edges]
        found = np.zeros((2, *points.ok.shape))
        found[:, points.ok] = self.data._fit(signal.data, edges or False, binaries, gamma)
        masked = (np.ma.MaskedArray(one, ~points.ok) for one in found)
        return dict(zip(self.names, masked, strict=False))


def as_likelihood(
    pulsars: PulsarData | FilePath | None, band: bool, binaries: bool | float, gamma: float
) -> SpectraLikelihood | None:
    """The likelihood that these keywords ask for, or None if there are no data."""
    if data := as_pulsar_data(pulsars):
        return SpectraLikelihood(data, band, binaries, gamma)
    if band or binaries or gamma != BINARY_GAMMA:
        raise InputError("band, binaries and gamma belong to pulsar data: give pulsars too")
    return None
