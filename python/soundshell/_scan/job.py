"""One scan, from the rows of its table to its files."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import numpy as np

from .._errors import InputError
from .._files.output import FilePath, comment_lines
from .journal import Journal
from .output import (
    NUMBER_RESULTS,
    csv_bytes,
    input_names,
    parse_settings,
    read_rows,
    read_settings,
    result_names,
)
from .physics import Inputs, Outcome, Physics
from .plan import INPUTS, Plan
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
        self.comments = comment_lines("scan", table, self.origins, physics.settings())
        self.settings = parse_settings(self.comments.splitlines())
        results = result_names(physics.snr_names, plan.is_numbered)
        self._names = input_names(source.names, results) + results

    def run(
        self,
        output: Path,
        spectra: FilePath | None,
        workers: Workers,
        *,
        resume: bool,
        progress: bool,
    ) -> Counter[str]:
        """Writes the files, and returns the number of rows of each status."""
        with Journal(output) as journal:
            if resume and journal.has_work:
                self._check_same_scan(journal.rows_path, journal.directory)
                journal.resume()
            else:
                if resume and output.exists():
                    self._check_same_scan(output, output)
                    if spectra is None or Path(spectra).exists():
                        return Counter(self._statuses(output))
                header = self.comments.encode(errors="backslashreplace") + csv_bytes([self._names])
                journal.start(header)
            self._compute(journal, workers, progress)
            counts = journal.counts
            if spectra is not None and self.physics.f is not None:
                ok = np.fromiter((s == "ok" for s in self._statuses(journal.rows_path)), bool)
                write_spectra(spectra, journal.spectra_path, ok, self.physics.f, self.comments)
            journal.finish()
        return counts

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

    def _statuses(self, path: Path) -> Iterator[str]:
        column = self._names.index("status")
        for row in islice(read_rows(path), 1, None):
            if len(row) != len(self._names):
                raise InputError(f"{path} has been edited: run without --resume to start again")
            yield row[column]

    def _check_same_scan(self, path: Path, shown: Path) -> None:
        then, now = read_settings(path), self.settings
        # The table may have moved: its digest says whether it is the same.
        changed = [n for n in {**now, **then} if n != "table" and then.get(n) != now.get(n)]
        if not changed:
            return
        if then.get("format") != now["format"]:
            cause = "it is not the output of a scan"
        elif "table_sha256" in changed:
            cause = "the input table has changed"
        else:
            cause = "the options have changed: " + "; ".join(
                f"{n} was {then.get(n, 'not set')} and is now {now.get(n, 'not set')}"
                for n in changed
            )
        raise InputError(f"cannot resume {shown}: {cause}. Run without --resume to start again")
