"""The description of one scan: its table, its options, and the header and columns of its output."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

from .._errors import InputError
from .._files.output import comment_lines
from .._inputs.declared import INPUTS
from .._observe.detectors import as_detectors
from .._transitions.plan import Plan, shown
from .._transitions.reader import Transition, TransitionReader
from .._transitions.sources import Source
from .compute.physics import Physics
from .compute.sample import sampled_peaks
from .identity import (
    encode_request,
    frequencies_digest,
    make_request,
    model_options,
    noise_digest,
    table_digest,
)
from .model_files import ModelFiles
from .output.rows import TEXT_RESULTS, as_stored, input_names, result_cells

#: The inputs that each table sets, and whose defaults therefore do not apply.
SET_BY = {"eos": ("alpha", "cs2_sym", "cs2_brk"), "action": ("nucleation", "expansion", "reheat")}
_SAMPLED_MODELS = 16  # from whose peaks the detectors are chosen
_ALWAYS_REPORTED = ("vw", "g_star", "dilution", "cs2_sym", "cs2_brk")


def _is_option(name: str) -> bool:
    """Whether an input says how to compute, and not what the transition is."""
    return INPUTS[name].kind != "number" or name in ("lifetime", "rtol")


def _input_lines(plan: Plan, physics: Physics) -> dict[str, Any]:
    """For each input that has a value, that value or where it comes from."""
    given = {*physics.tables, *physics.columns}
    has_own_g_star = physics.make_inputs or given.issuperset(SET_BY)
    words: dict[str, Any] = {} if has_own_g_star else {"g_star": "the Standard Model's"}
    if not physics.make_inputs and {"vw", "psi"}.isdisjoint({*given, *physics.fixed}):
        words["vw"] = "the wall speed in local equilibrium"
    replaced = {name for one in given for name in SET_BY.get(one, ())}
    for name, declared in INPUTS.items():
        default = declared.default_in(physics.fixed.get("model"))
        if default is None or name in replaced or physics.make_inputs:
            continue
        varies = declared.default is None and "model" in physics.columns
        words[name] = "the model's default" if varies else declared.default_text or default
    words |= {n: v if _is_option(n) else f"{v!r} for every row" for n, v in physics.fixed.items()}
    words |= plan.origins()
    lines = {name: words[name] for name in sorted(INPUTS, key=_is_option) if name in words}
    lines |= plan.origins() | model_options(physics)
    lines |= {f"{n}_where_blank": v for n, v in plan.fixed.items() if n in plan.columns()}
    for name, table in physics.tables.items():
        lines[name] = f"table {table_digest(table)}"
        lines[f"{name}_reading"] = getattr(table, "reading", None)
    return lines


def _observation_lines(physics: Physics) -> dict[str, Any]:
    """The detectors, the pulsar data and the frequencies of the spectra."""
    lines = dict(physics.observation)
    if lines["years"] is None:
        own = [detector.years for detector in physics.detectors]
        lines["years"] = own if len(set(own)) > 1 else next(iter(own), None)
    for name, detector in zip(physics.snr_names, physics.detectors, strict=True):
        digest, kind = noise_digest(detector), detector._state[4:]
        table = f" (table {', '.join([digest, *kind])})" if digest else ""
        lines[name] = f"{detector.name}{table}, {detector.convention(lines['convention'])}"
    if (pulsars := physics.pulsars) is not None:
        lines["pulsars"] = f"{pulsars.data.bins} bins (table {table_digest(pulsars.data)})"
        lines |= pulsars.settings | {"log_likelihood_binaries": pulsars.of_binaries}
    if (f := physics.f) is not None:
        span = f"{f.size} from {f.min():g} to {f.max():g} Hz"
        lines["spectra_frequencies"] = f"{span} ({frequencies_digest(f)})"
    return lines


class Job:
    """A table that has been read once and checked, with the options of its scan.

    names: the columns of the output. Those of the table come first.
    request: the options as data, for the comparison with an earlier scan.
    """

    def __init__(self, source: Source, plan: Plan, physics: Physics, *, auto: bool) -> None:
        """With `auto`, it adds the detectors whose bands contain the table's peaks."""
        self.source = source
        self.plan = plan
        self._reader = TransitionReader(source, plan)
        self.size, self.notes = self._reader.survey()
        self.files = ModelFiles(plan, physics.read_options)
        if auto:
            step = -(-self.size // _SAMPLED_MODELS) if physics.has_models else 1
            sample = map(self.files.loaded, islice(self.transitions(), 0, None, step))
            peaks = sampled_peaks(sample, replace(physics, compare=False))
            physics = replace(physics, detectors=as_detectors([*physics.detectors, "auto"], peaks))
            self.notes += ["no detector's band is near these peaks"] * (not physics.detectors)
        self.physics = physics
        self.table_sha256 = source.digest()
        self.request = make_request(physics, plan.columns())
        self._lines = {
            "table": source.name,
            "table_sha256": self.table_sha256,
            "table_form": plan.form,
            "encoding": source.encoding,
            **_input_lines(plan, physics),
            **_observation_lines(physics),
            "request": encode_request(self.request),
        }
        results = result_cells(TEXT_RESULTS, physics.number_names, len(physics.derived))
        results += ["files_digest"] * plan.has_files + ["transition"] * plan.is_numbered
        if twice := [name for name, count in Counter(results).items() if count > 1]:
            raise InputError(f"two columns would be named {twice[0]}: rename the noise table")
        self.names = [as_stored(name) for name in input_names(source.names, results) + results]

    def header(self, provenance: Mapping[str, str]) -> str:
        """The `#` lines of the output. `provenance` names the rows that other versions computed."""
        return as_stored(comment_lines("scan", provenance, self._lines))

    def report(self) -> list[str]:
        """Says where each input comes from, leaving out most of those at their default."""
        given = {*self.physics.fixed, *self.physics.tables, *self.plan.columns(), "make_inputs"}
        names = [n for n in self._lines if n in given or n in _ALWAYS_REPORTED]
        lines = (f"{n:<12} {shown(self._lines[n])}" for n in names + self.physics.snr_names)
        return [
            f"{self.source.name}: {self.size:,} transitions, table form: {self.plan.form}",
            *("  " + " ".join(line.splitlines()) for line in lines),
            *(f"warning: {note}" for note in self.notes),
        ]

    def transitions(self) -> Iterator[Transition]:
        return self._reader.transitions()
