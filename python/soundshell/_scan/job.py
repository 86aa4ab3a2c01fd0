"""One scan, from the rows of its table to its files."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError
from .._files.output import FilePath, comment_lines, parse_comment_lines
from .._inputs.declared import INPUTS
from .._observe.detectors import as_detectors
from .batches import Batches
from .journal import Journal
from .output import csv_bytes, input_names, read_rows, result_names
from .physics import Outcome, Physics
from .plan import Plan
from .resume import WHERE_BLANK, EarlierScan
from .sample import sampled_peaks
from .sources import Source
from .spectra_file import RawSpectra, write_spectra
from .transitions import Transition, TransitionReader
from .workers import Workers

#: The inputs that each table sets, and whose defaults therefore do not hold.
SET_BY = {"eos": ("alpha", "cs2_sym", "cs2_brk"), "action": ("nucleation", "expansion")}
_ALWAYS_REPORTED = ("g_star", "dilution", "cs2_sym", "cs2_brk")


def _is_option(name: str) -> bool:
    """Whether an input says how to compute, and not what the transition is."""
    return INPUTS[name].kind != "number" or name in ("lifetime", "rtol")


def _origins(plan: Plan, physics: Physics) -> dict[str, Any]:
    """For each input that has a value, that value or where it comes from."""
    words: dict[str, Any] = {"g_star": "the Standard Model's"}
    replaced = {name for table in physics.tables for name in SET_BY.get(table, ())}
    for name, declared in INPUTS.items():
        if declared.default is not None and name not in replaced:
            words[name] = declared.default_text or declared.default
    words |= {n: v if _is_option(n) else f"{v!r} for every row" for n, v in physics.fixed.items()}
    words |= {name: text for name, text in plan.origins().items() if name in plan.columns()}
    return {name: words[name] for name in sorted(INPUTS, key=_is_option) if name in words}


@contextmanager
def _progress_bar(total: int, done: int, wanted: bool) -> Iterator[Callable[[int], object]]:
    if not (wanted and sys.stderr and sys.stderr.isatty()):
        yield lambda rows: None
        return
    from tqdm import tqdm

    with tqdm(total=total, initial=done, unit=" rows", leave=False) as bar:
        yield bar.update


class Finished(NamedTuple):
    counts: Counter[str]  # of the rows, by status
    settings: dict[str, str]  # the output's `#` lines


class Job:
    """A table that has been read through once and found fit to scan."""

    def __init__(self, source: Source, plan: Plan, physics: Physics, *, auto: bool) -> None:
        """With `auto`, it adds the detectors whose bands hold the table's peaks."""
        self.source = source
        self.plan = plan
        self._reader = TransitionReader(source, plan)
        self.size, self.notes = self._reader.survey()
        if auto:
            peaks = sampled_peaks(self.transitions(), replace(physics, compare=False))
            physics = replace(physics, detectors=as_detectors([*physics.detectors, "auto"], peaks))
            self.notes += ["no detector's band is near these peaks"] * (not physics.detectors)
        self.physics = physics
        table = {
            "table": source.name,
            "table_sha256": source.digest(),
            "table_form": plan.form,
            "encoding": source.encoding,
        }
        blanks = {n + WHERE_BLANK: v for n, v in plan.fixed.items() if n in plan.columns()}
        self._groups = (table, _origins(plan, physics), blanks, physics.settings())
        self.settings = parse_comment_lines(self._comments().splitlines())
        results = result_names(physics.number_names, plan.is_numbered)
        if twice := [name for name, count in Counter(results).items() if count > 1]:
            raise InputError(f"two columns would be named {twice[0]}: rename the noise table")
        self.names = input_names(source.names, results) + results

    def report(self) -> list[str]:
        """Says what gives each input, but for most of those that are left at their default."""
        given = {*self.physics.fixed, *self.physics.tables, *self.plan.columns()}
        shown = [n for n in self.settings if n in given or n in _ALWAYS_REPORTED]
        return [
            f"{self.source.name}: {self.size:,} transitions, table form: {self.plan.form}",
            *(f"  {name:<12} {self.settings[name]}" for name in shown + self.physics.snr_names),
            *(f"warning: {note}" for note in self.notes),
        ]

    def transitions(self) -> Iterator[Transition]:
        return self._reader.transitions()

    def run(
        self,
        output: Path,
        spectra: FilePath | None,
        workers: Workers,
        *,
        resume: bool,
        progress: bool,
    ) -> Finished:
        """Writes the files."""
        started_by = None
        with Journal(output) as journal:
            if resume and journal.has_work:
                earlier = EarlierScan(self, journal.rows_path, journal.directory)
                journal.resume()
                earlier.check_rows(journal.counts)
                started_by = earlier.other_version
            else:
                if resume and output.exists():
                    earlier = EarlierScan(self, output, output)
                    counts = earlier.check_rows(None)
                    if spectra is None or earlier.has_spectra(spectra):
                        return Finished(counts, earlier.settings)
                    started_by = earlier.other_version
                journal.start(self._comments(started_by).encode() + csv_bytes([self.names]))
            self._compute(journal, workers, progress)
            journal.check_whole()
            counts, comments = journal.counts, self._comments(started_by)
            if spectra is not None and self.physics.f is not None:
                status = self.names.index("status")
                rows = islice(read_rows(journal.rows_path), 1, None)
                ok = np.fromiter((row[status] == "ok" for row in rows), bool)
                raw = RawSpectra(journal.spectra_path, self.physics.parts, self.physics.f)
                write_spectra(spectra, raw, ok, comments)
            journal.finish(comments.encode())
        return Finished(counts, parse_comment_lines(comments.splitlines()))

    def _comments(self, started_by: str | None = None) -> str:
        text = comment_lines("scan", {"started_by_version": started_by}, *self._groups)
        return text.encode(errors="backslashreplace").decode()

    def _compute(self, journal: Journal, workers: Workers, progress: bool) -> None:
        done = journal.counts.total()
        batches = Batches(self.physics, workers).run(islice(self.transitions(), done, None))
        no_spectrum = bytes(self.physics.spectrum_bytes)
        no_numbers = [""] * len(self.physics.number_names)
        with _progress_bar(self.size, done, progress) as advance:
            for ready, finished in batches:
                self.source.check_unchanged()
                journal.append(
                    csv_bytes(self._cells(row, outcome, no_numbers) for row, outcome in ready),
                    b"".join(outcome.spectrum or no_spectrum for _, outcome in ready),
                    Counter(outcome.status for _, outcome in ready),
                )
                advance(finished)
        self.source.check_unchanged()

    def _cells(self, row: Transition, outcome: Outcome, no_numbers: list[str]) -> list[str]:
        return [
            *row.cells,
            outcome.status,
            outcome.message,
            outcome.mode,
            *(["" if x is None else repr(x) for x in outcome.numbers] or no_numbers),
            " ".join([*outcome.warnings, *row.warnings]) if outcome.status == "ok" else "",
            *[row.number] * self.plan.is_numbered,
        ]
