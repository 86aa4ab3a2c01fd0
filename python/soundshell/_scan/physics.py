"""The calculation that every row of a scan shares, and its results as cells of the output."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._errors import InputError
from .._inputs.arguments import Array
from .._model.spectra import Spectra, spectra
from .._observe.detectors import Detector
from .digests import frequencies_digest, noise_digest, table_digest
from .spectra_file import STORED

# Stand-ins for the columns, while the values that hold for every row are checked.
_TRIAL_POINT = {"vw": 1.0, "alpha": 1e-3, "beta_over_h": 100.0, "t_star": 100.0}

Inputs = Mapping[str, float]


class Outcome(NamedTuple):
    """The result of one transition. A failure has no numbers."""

    status: str
    message: str
    mode: str = ""
    numbers: Sequence[float] = ()  # NUMBER_RESULTS, then the SNRs
    warnings: Sequence[str] = ()
    spectrum: bytes = b""


@dataclass(frozen=True)
class Physics:
    """The keywords of `spectra` that do not change from row to row. It travels to the workers."""

    options: dict[str, Any]
    eos: Any
    detectors: list[Detector]
    f: Array | None
    version: str  # of the package that started the scan

    def check(self, fixed: Inputs) -> None:
        """Refuses a bad option or fixed value now, since it would fail every row."""
        point = {name: v for name, v in _TRIAL_POINT.items() if name != "alpha" or not self.eos}
        (outcome,) = self.compute([{**point, **fixed}])
        if outcome.status == "invalid" and outcome.message.split()[0] in {*fixed, *self.options}:
            raise InputError(outcome.message)

    def settings(self) -> dict[str, Any]:
        """Everything that decides the results. A table of the user's is known by its digest."""
        settings = {
            name: float(value) if name in ("lifetime", "rtol", "years") and value else value
            for name, value in self.options.items()
        }
        if self.eos is not None:
            settings["eos"] = f"table {table_digest(self.eos)}"
        for name, detector in zip(self.snr_names, self.detectors, strict=True):
            table = f" (table {digest})" if (digest := noise_digest(detector)) else ""
            convention = detector.convention(self.options["convention"])
            settings[name] = f"{detector.name}{table}, {convention}"
        if self.f is not None:
            span = f"{self.f.size} from {self.f.min():g} to {self.f.max():g} Hz"
            settings["spectra_frequencies"] = f"{span} ({frequencies_digest(self.f)})"
        return settings

    @property
    def relative_cost(self) -> int:
        """Roughly how many times longer a row takes than with the default options."""
        nucleation = 8 if self.options["nucleation"] == "simultaneous" else 1
        return nucleation * (4 if self.options["rtol"] < 1e-4 else 1)

    @property
    def snr_names(self) -> list[str]:
        return [f"snr_{detector.name}" for detector in self.detectors]

    def compute(self, points: Sequence[Inputs]) -> list[Outcome]:
        """The outcome of each point, on one thread."""
        if self.version != _core.version:
            raise InputError(f"a worker has soundshell {_core.version}, and not {self.version}")
        if not points:
            return []
        names = {name for point in points for name in point}
        columns: dict[str, Any] = {n: np.array([p.get(n, np.nan) for p in points]) for n in names}
        found = spectra(
            **columns, **self.options, eos=self.eos, detectors=self.detectors, f=self.f, threads=1
        )
        return _outcomes(found)


def _outcomes(found: Spectra) -> list[Outcome]:
    scalars = (found.kappa, found.r_star, found.f_peak, found.h2omega_peak, found.forced_share)
    numbers = np.column_stack([column.data for column in (*scalars, *found.snr.values())]).tolist()
    curves = np.hstack([found.h2omega.data, found.rel_error.data]).astype(STORED)
    return [
        Outcome(status, "", found.mode[i], numbers[i], found.warnings[i], curves[i].tobytes())
        if status == "ok"
        else Outcome(status, found.message[i])
        for i, status in enumerate(found.status)
    ]
