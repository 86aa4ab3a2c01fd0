"""The calculation that every row of a scan shares, and its results as cells of the output."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError
from .._inputs.arguments import Array
from .._inputs.declared import INPUTS
from .._model.spectra import Spectra, spectra
from .._observe.detectors import Detector
from .digests import frequencies_digest, noise_digest, table_digest
from .output import NUMBER_RESULTS
from .spectra_file import PARTS, STORED

# Stand-ins for the columns, while the values that hold for every row are checked.
_TRIAL_POINT = {"vw": 1.0, "alpha": 1e-3, "beta_over_h": 100.0, "t_star": 100.0}

Point = Mapping[str, Any]


class Outcome(NamedTuple):
    """The result of one transition. A failure has no numbers."""

    status: str
    message: str
    mode: str = ""
    numbers: Sequence[float | None] = ()  # as in `Physics.number_names`
    warnings: Sequence[str] = ()
    spectrum: bytes = b""


@dataclass(frozen=True)
class Physics:
    """What does not change from row to row. It travels to the workers."""

    fixed: dict[str, Any]  # the numbers, switches and choices that were given for every row
    tables: dict[str, Any]  # the inputs that are tables
    detectors: list[Detector]
    observation: dict[str, Any]  # years, convention and foregrounds
    f: Array | None

    def check(self, columns: Collection[str]) -> None:
        """Refuses now what would fail every row. The table gives the inputs in `columns`."""
        given = {*self.fixed, *self.tables}
        trial = {
            n: v for n, v in _TRIAL_POINT.items() if given.isdisjoint({n, *INPUTS[n].stand_ins})
        }
        (outcome,) = self.compute([trial])
        if outcome.status == "invalid":
            words = re.findall(r"\w+", outcome.message)
            if words[0] not in trial and set(words).isdisjoint({*columns} - {*trial, *given}):
                raise InputError(outcome.message)

    def settings(self) -> dict[str, Any]:
        """All but the values of inputs that decides the results. A table is known by its digest."""
        settings = {name: f"table {table_digest(table)}" for name, table in self.tables.items()}
        settings |= self.observation
        for name, detector in zip(self.snr_names, self.detectors, strict=True):
            table = f" (table {digest})" if (digest := noise_digest(detector)) else ""
            convention = detector.convention(self.observation["convention"])
            settings[name] = f"{detector.name}{table}, {convention}"
        if self.f is not None:
            span = f"{self.f.size} from {self.f.min():g} to {self.f.max():g} Hz"
            settings["spectra_frequencies"] = f"{span} ({frequencies_digest(self.f)})"
        return settings

    @property
    def snr_names(self) -> list[str]:
        return [f"snr_{detector.name}" for detector in self.detectors]

    @property
    def number_names(self) -> list[str]:
        """The columns of the output that hold computed numbers."""
        return [*NUMBER_RESULTS, *self.snr_names]

    @property
    def spectrum_bytes(self) -> int:
        """The size of each row's spectrum."""
        return 0 if self.f is None else len(PARTS) * self.f.size * STORED.itemsize

    def compute(self, points: Sequence[Point]) -> list[Outcome]:
        """The outcome of each point, on one thread. An input that a point lacks has its default."""
        alike = defaultdict(list)
        for index, point in enumerate(points):
            alike[tuple(point)].append(index)
        outcomes: dict[int, Outcome] = {}
        for names, indices in alike.items():
            columns = {name: np.array([points[i][name] for i in indices]) for name in names}
            outcomes.update(zip(indices, self._compute_alike(columns, len(indices)), strict=True))
        return [outcomes[index] for index in range(len(points))]

    def _compute_alike(self, columns: dict[str, Any], count: int) -> list[Outcome]:
        inputs: dict[str, Any] = {name: np.full(count, v) for name, v in self.fixed.items()}
        inputs |= columns
        found = spectra(
            **inputs,
            **self.tables,
            **self.observation,
            detectors=self.detectors,
            f=self.f,
            threads=1,
        )
        return _outcomes(found)


def _outcomes(found: Spectra) -> list[Outcome]:
    scalars = (found.kappa, found.r_star, found.f_peak, found.h2omega_peak, found.forced_share)
    numbers = zip(*(column.tolist() for column in (*scalars, *found.snr.values())), strict=True)
    curves = np.hstack([found.h2omega.data, found.rel_error.data]).astype(STORED)
    rows = zip(
        found.status, found.message, found.mode, numbers, found.warnings, curves, strict=True
    )
    return [
        Outcome(status, "", mode, row, warnings, curve.tobytes())
        if status == "ok"
        else Outcome(status, message)
        for status, message, mode, row, warnings, curve in rows
    ]
