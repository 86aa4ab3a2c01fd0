"""The likelihood of pulsar data at the points of a map."""

from typing import Any

import numpy as np

from .._errors import InputError
from .._model.spectra import Spectra
from .._observe.pulsars import PulsarData


class MapLikelihood:
    """Checks the options before any spectrum is computed, and gives the fields of `SnrMap`."""

    def __init__(
        self, data: PulsarData, model: str | None, band: bool, binaries: bool | float, gamma: float
    ) -> None:
        self.data, self._settings = data, data._settings(band, binaries, gamma)
        if band and model != "calibrated":
            message = "the published model has no error band: use model = 'calibrated'"
            raise InputError(message, field="model")
        alone = data.compare(np.zeros(data.bins), binaries=binaries or True, gamma=gamma).binaries
        #: The fields that do not depend on the point.
        self.constants: dict[str, Any] = {
            "pulsars": self._settings,
            "log_likelihood_binaries": alone,
        }

    def of(self, part: Spectra) -> dict[str, Any]:
        """The fields at these points, whose spectra were computed at the data's frequencies."""
        band, binaries, gamma = (self._settings[name] for name in ("band", "binaries", "gamma"))
        if band:
            band = part.h2omega_low.filled(0)[part.ok], part.h2omega_high.filled(0)[part.ok]
        found = np.zeros((2, *part.ok.shape))
        found[:, part.ok] = self.data._fit(part.h2omega.data[part.ok], band, binaries, gamma)
        values, amplitudes = (np.ma.MaskedArray(one, ~part.ok) for one in found)
        fitted = {"binary_amplitude": amplitudes} if binaries is True else {}
        return {"log_likelihood": values, **fitted}
