"""What `PulsarData.compare` returns, and how files and summaries state a pulsar likelihood."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._display import Summarised
from .._files.output import FilePath
from .._pickles import versioned


@dataclass(frozen=True)
class PulsarComparison(Summarised):
    """The ln L of three explanations of pulsar data, from `PulsarData.compare`.

    Attributes:
        transition: ln L of the transition alone.
        binaries: ln L of a background from supermassive black hole binaries alone.
        both: ln L of their sum.
        amplitude_alone: The binaries' strain at 1/yr, as given or as fitted without the transition.
        amplitude_both: The same, with the transition. It is 0 if they do not improve the fit.
        gamma: The binaries' spectral index, as in `strain_power_law`.
    """

    transition: float
    binaries: float
    both: float
    amplitude_alone: float
    amplitude_both: float
    gamma: float

    def __reduce__(self) -> tuple[Any, ...]:
        return versioned(PulsarComparison, **vars(self))

    @property
    def log_ratio_transition(self) -> float:
        """ln of the likelihood ratio of the transition alone to the binaries alone."""
        return self.transition - self.binaries

    @property
    def log_ratio_both(self) -> float:
        """ln of the likelihood ratio of both together to the binaries alone."""
        return self.both - self.binaries

    def _facts(self) -> dict[str, object]:
        alone, both = (f"A = {a:.3g}" for a in (self.amplitude_alone, self.amplitude_both))
        return {
            "binaries alone": f"ln L = {self.binaries:.2f}, with {alone}, gamma = {self.gamma:.3g}",
            "transition alone": against_binaries(self.transition, self.binaries),
            "both together": f"{against_binaries(self.both, self.binaries)}, with {both}",
        }


def against_binaries(log_likelihood: float, of_binaries: float) -> str:
    """A log-likelihood and its difference from that of the binaries alone, in words."""
    if math.isinf(log_likelihood):
        return "ln L = -inf, since the signal lies outside the data's range"
    difference = log_likelihood - of_binaries
    return f"ln L = {log_likelihood:.2f} ({difference:+.2f} relative to binaries alone)"


def describe_settings(settings: dict[str, Any]) -> str:
    """The data and the treatment of the band, from what `PulsarData._settings` gives."""
    band = ", marginalised over the band" if settings["band"] else ""
    return f"{settings['pulsars_name']}, {settings['bins']} bins{band}"


def storable(log_likelihood: float | None, path: FilePath) -> float | None:
    """A log-likelihood for this file. JSON has no -inf, and gets null in its place."""
    is_json = Path(path).suffix.lower() == ".json"
    return None if is_json and log_likelihood == -math.inf else log_likelihood
