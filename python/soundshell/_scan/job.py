"""One scan, from the rows of its table to its files."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._files.output import FilePath, comment_lines, parse_comment_lines
from .journal import Journal
from .output import (
    NUMBER_RESULTS,
    csv_bytes,
    input_names,
    read_rows,
    result_names,
)
from .physics import Inputs, Outcome, Physics
from .plan import INPUTS, Plan
from .resume import WHERE_BLANK, EarlierScan
from .sources import Source
from .spectra_file import PARTS, STORED, write_spectra
from .transitions import Transition, TransitionReader
from .workers import Workers

_DEFAULTS = {
    "g_star": "the Standard Model's",
    "dilution": "1",
    "cs2_sym": "1/3",
    "cs2_brk": "1/3",
}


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

    def __init__(self, source: Source, plan: Plan, physics: Physics) -> None:
        self.source = source
        self.plan = plan
        self.physics = physics
        self._reader = TransitionReader(source, plan)
        self.size, self.notes = self._reader.survey(physics.options["reheat"])
        defaults = {n: v for n, v in _DEFAULTS.items() if not (physics.eos and "cs2" in n)}
        origins = defaults | plan.origins()
        self.origins = {name: origins[name] for name in INPUTS if name in origins}
        table = {
            "table": source.name,
            "table_sha256": source.digest(),
            "table_form": plan.form,
            "encoding": source.encoding,
        }
        blanks = {n + WHERE_BLANK: v for n, v in plan.fixed.items() if n in plan.columns()}
        self._groups = (table, self.origins, blanks, physics.settings())
        self.settings = parse_comment_lines(self._comments().splitlines())
        results = result_names(physics.snr_names, plan.is_numbered)
        self.names = input_names(source.names, results) + results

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
                journal.start(self._comments().encode() + csv_bytes([self.names]))
            self._compute(journal, workers, progress)
            journal.check_whole()
            counts, comments = journal.counts, self._comments(started_by)
            if spectra is not None and self.physics.f is not None:
                status = self.names.index("status")
                rows = islice(read_rows(journal.rows_path), 1, None)
                ok = np.fromiter((row[status] == "ok" for row in rows), bool)
                write_spectra(spectra, journal.spectra_path, ok, self.physics.f, comments)
            journal.finish(comments.encode())
        return Finished(counts, parse_comment_lines(comments.splitlines()))

    def _comments(self, started_by: str | None = None) -> str:
        text = comment_lines("scan", {"started_by_version": started_by}, *self._groups)
        return text.encode(errors="backslashreplace").decode()

    def _compute(self, journal: Journal, workers: Workers, progress: bool) -> None:
        done = journal.counts.total()
        chunks = self._chunks(done, max(workers.chunk_size // self.physics.relative_cost, 1))
        with _progress_bar(self.size, done, progress) as advance:
            for chunk, computed in workers.in_order(self.physics.compute, chunks):
                self.source.check_unchanged()
                rest = iter(computed)
                outcomes = [Outcome(t.status, t.message) if t.status else next(rest) for t in chunk]
                journal.append(
                    csv_bytes(map(self._cells, chunk, outcomes)),
                    b"".join(map(self._spectrum, outcomes)),
                    Counter(outcome.status for outcome in outcomes),
                )
                advance(len(chunk))
        self.source.check_unchanged()

    def _chunks(self, done: int, size: int) -> Iterator[tuple[list[Transition], list[Inputs]]]:
        transitions = islice(self._reader.transitions(), done, None)
        while chunk := list(islice(transitions, size)):
            yield chunk, [transition.inputs for transition in chunk if not transition.status]

    def _cells(self, transition: Transition, outcome: Outcome) -> list[str]:
        blanks = [""] * (len(NUMBER_RESULTS) + len(self.physics.detectors))
        early = transition.before_reheating and outcome.status == "ok"
        return [
            *transition.cells,
            outcome.status,
            outcome.message,
            outcome.mode,
            *([*map(repr, outcome.numbers)] or blanks),
            " ".join([*outcome.warnings, *["before_reheating"] * early]),
            *[transition.number] * self.plan.is_numbered,
        ]

    def _spectrum(self, outcome: Outcome) -> bytes:
        frequencies = 0 if self.physics.f is None else self.physics.f.size
        return outcome.spectrum or bytes(len(PARTS) * frequencies * STORED.itemsize)
