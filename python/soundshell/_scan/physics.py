"""The calculation that every row of a scan shares, and its results as cells of the output."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._errors import InputError
from .._inputs.arguments import Array
from .._inputs.declared import INPUTS
from .._observe.detectors import Detector
from .._observe.pulsars import PulsarData
from .digests import digest, frequencies_digest, noise_digest, table_digest
from .numbers import Computed, Numbers, Point, number_columns, spectrum_parts
from .spectra_file import STORED

# Stand-ins for the columns, while the values that hold for every row are checked.
_TRIAL_POINT = {"vw": 1.0, "alpha": 1e-3, "beta_over_h": 100.0, "t_star": 100.0}


class Outcome(NamedTuple):
    """The result of one transition. A failure has no numbers."""

    status: str
    message: str
    mode: str = ""
    numbers: Numbers = ()  # as in `Physics.number_names`
    warnings: Sequence[str] = ()
    spectrum: bytes = b""


@dataclass(frozen=True)
class Physics:
    """What does not change from row to row. It travels to the workers."""

    fixed: dict[str, Any]  # the numbers, switches and choices that were given for every row
    tables: dict[str, Any]  # the inputs that are tables
    detectors: list[Detector]
    observation: dict[str, Any]  # years (None for each detector's own), convention and foregrounds
    f: Array | None
    pulsars: PulsarData | None
    compare: bool
    delta_n_eff: bool
    columns: Collection[str] = ()  # the inputs that come from the table

    def check(self) -> None:
        """Refuses now what would fail every row."""
        given = {*self.fixed, *self.tables}
        trial = {
            n: v for n, v in _TRIAL_POINT.items() if given.isdisjoint({n, *INPUTS[n].stand_ins})
        }
        (outcome,) = self.compute([trial])
        if outcome.status == "invalid":
            words = re.findall(r"\w+", outcome.message)
            if words[0] not in trial and set(words).isdisjoint({*self.columns} - {*trial, *given}):
                raise InputError(outcome.message)

    def settings(self) -> dict[str, Any]:
        """All but the values of inputs that decides the results. A table is known by its digest."""
        settings: dict[str, Any] = {n: f"table {table_digest(t)}" for n, t in self.tables.items()}
        settings |= self.observation
        if settings["years"] is None:
            own = [detector.years for detector in self.detectors]
            settings["years"] = own if len(set(own)) > 1 else next(iter(own), None)
        for name, detector in zip(self.snr_names, self.detectors, strict=True):
            table = f" (table {known})" if (known := noise_digest(detector)) else ""
            convention = detector.convention(self.observation["convention"])
            settings[name] = f"{detector.name}{table}, {convention}"
        if (data := self.pulsars) is not None:
            known = digest([data.f, data.grid, data.ln_density])
            settings |= {"pulsars": f"{data.bins} bins (table {known})", "pulsars_name": data.name}
        if self.f is not None:
            span = f"{self.f.size} from {self.f.min():g} to {self.f.max():g} Hz"
            settings["spectra_frequencies"] = f"{span} ({frequencies_digest(self.f)})"
        return settings

    @property
    def has_band(self) -> bool:
        """Whether any row may have the model's own error band."""
        return self.fixed.get("model") == "calibrated" or "model" in self.columns

    @property
    def snr_names(self) -> list[str]:
        return [f"snr_{detector.name}" for detector in self.detectors]

    @property
    def number_names(self) -> list[str]:
        """The columns of the output that hold computed numbers."""
        return [name for name, _ in number_columns(self)]

    @property
    def parts(self) -> list[str]:
        """The arrays of a file of spectra."""
        return list(spectrum_parts(self))

    @property
    def spectrum_bytes(self) -> int:
        """The size of each row's spectrum."""
        return 0 if self.f is None else len(self.parts) * self.f.size * STORED.itemsize

    def compute(self, points: Sequence[Point]) -> list[Outcome]:
        """The outcome of each point, on one thread. An input that a point lacks has its default."""
        alike = defaultdict(list)
        for index, point in enumerate(points):
            alike[tuple(point)].append(index)
        outcomes: dict[int, Outcome] = {}
        for indices in alike.values():
            found = self._outcomes(Computed(self, [points[index] for index in indices]))
            outcomes.update(zip(indices, found, strict=True))
        return [outcomes[index] for index in range(len(points))]

    def number(self, outcome: Outcome, name: str) -> float | None:
        """What an outcome has in a column."""
        return outcome.numbers[self.number_names.index(name)] if outcome.numbers else None

    def _outcomes(self, computed: Computed) -> list[Outcome]:
        found = computed.spectra
        numbers = zip(*(column(computed) for _, column in number_columns(self)), strict=True)
        curves = computed.curves(list(spectrum_parts(self).values())).astype(STORED)
        rows = zip(
            found.status, found.message, found.mode, numbers, found.warnings, curves, strict=True
        )
        return [
            Outcome(status, "", mode, row, warnings, curve.tobytes())
            if status == "ok"
            else Outcome(status, message)
            for status, message, mode, row, warnings, curve in rows
        ]
