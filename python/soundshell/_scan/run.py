"""Runs a scan, or the rest of an interrupted one, and writes its files."""

import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._core import number_cells
from .._files.output import FilePath, parse_comment_lines, remove_leftover, whole_file
from .._parallel import Workers
from .._progress import ProgressBar
from .._transitions.reader import Transition
from .compute.batches import Batches
from .compute.physics import Outcome
from .job import Job
from .output.rows import csv_bytes, read_settings, result_cells, text_cells
from .output.spectra import RawSpectra, write_spectra
from .resume.journal import Journal
from .resume.saved_rows import SavedRows


class Finished(NamedTuple):
    counts: Counter[str]  # of the rows, by status
    settings: dict[str, str]  # the output's `#` lines
    notes: list[str]  # the warnings about rows that another version computed


def run(
    job: Job,
    output: Path,
    spectra: FilePath | None,
    workers: Workers,
    *,
    resume: bool,
    progress: bool,
) -> Finished:
    """Writes the output, and the file of spectra if there is one."""
    with Journal(output) as journal:
        for path in filter(None, (output, spectra)):
            remove_leftover(path)
        saved, notes = None, []
        if resume and journal.has_work:
            saved = SavedRows(job, journal.rows_path, journal.directory)
            journal.resume()
            saved.check_unfinished(journal)
            notes = _warn(saved.warnings(), stacklevel=3)
        else:
            if resume and output.exists() and (finished := _already_done(job, output, spectra)):
                return finished
            journal.start(job.header({}).encode() + csv_bytes([text_cells(job.names)]))
        _compute(job, journal, workers, progress)
        journal.check_intact()
        saved = saved or SavedRows(job, journal.rows_path, journal.directory)
        counts, header = journal.counts, job.header(saved.provenance())
        if spectra is not None:
            ok = np.fromiter(saved.is_ok(), bool)
            write_spectra(spectra, _raw_spectra(job, journal, saved), ok, header)
        settings = parse_comment_lines(header.splitlines())
        is_final = settings == saved.header and not journal.later_segments
        journal.finish(None if is_final else _rewritten(job, saved))
    return Finished(counts, settings, notes)


def _already_done(job: Job, output: Path, spectra: FilePath | None) -> Finished | None:
    """Checks the output of a finished scan. Returns None if its spectra must be computed again."""
    saved = SavedRows(job, output, output)
    counts = saved.check_finished()
    if spectra is not None and not saved.has_spectra(spectra):
        _warn([f"{spectra} is missing or damaged, so the scan is computed again"], stacklevel=4)
        return None
    if saved.new_columns:
        with whole_file(output, locked=True) as file:
            file.writelines(_rewritten(job, saved))
    return Finished(counts, read_settings(output), _warn(saved.warnings(), stacklevel=4))


def _warn(notes: list[str], stacklevel: int) -> list[str]:
    for note in notes:
        warnings.warn(note, stacklevel=stacklevel + 1)
    return notes


def _rewritten(job: Job, saved: SavedRows) -> Iterator[bytes]:
    """The saved rows with the header and the columns of this version."""
    yield job.header(saved.provenance()).encode() + csv_bytes([text_cells(job.names)])
    for _, row in saved.rows():
        yield csv_bytes([text_cells(row)])


def _raw_spectra(job: Job, journal: Journal, saved: SavedRows) -> RawSpectra:
    assert job.physics.f is not None
    edges = [(segment.first_row, segment.first_byte) for segment in saved.segments]
    edges.append((job.size, journal.spectra_path.stat().st_size))
    sizes = [(end[0] - start[0], end[1] - start[1]) for start, end in pairwise(edges)]
    return RawSpectra(journal.spectra_path, job.physics.parts, job.physics.f, sizes)


def _lines(job: Job, rows: Sequence[Transition], outcomes: Sequence[Outcome]) -> bytes:
    """The output for some rows. It is made a column at a time, which is faster."""
    cells, number, _, _, _, read_codes, files_digest = zip(*rows, strict=True)
    status, message, mode, numbers, model_codes, _ = zip(*outcomes, strict=True)
    codes = [
        " ".join([*first, *second]) if one == "ok" else ""
        for one, first, second in zip(status, model_codes, read_codes, strict=True)
    ]
    blank = [None] * len(job.physics.number_names)
    results = result_cells(
        [text_cells(column) for column in (status, message, mode, codes)],
        [number_cells(column) for column in zip(*[one or blank for one in numbers], strict=True)],
        len(job.physics.derived),
    )
    last = [files_digest] * job.plan.has_files + [number] * job.plan.is_numbered
    columns = *map(text_cells, zip(*cells, strict=True)), *results, *map(text_cells, last)
    return csv_bytes(zip(*columns, strict=True))


def _compute(job: Job, journal: Journal, workers: Workers, progress: bool) -> None:
    """Appends the rows that the journal does not have yet."""
    done = journal.counts.total()
    rows: Iterator[Transition] = islice(job.transitions(), done, None)
    if job.plan.has_files:
        rows = map(job.files.loaded, rows)
    batches = Batches(job.physics, workers).run(rows)
    no_spectrum = bytes(job.physics.spectrum_bytes)
    with ProgressBar(job.size, "rows", shown=progress, done=done) as bar:
        for ready, outcomes, finished in batches:
            job.source.check_unchanged()
            journal.append(
                _lines(job, ready, outcomes) if ready else b"",
                b"".join([outcome.spectrum or no_spectrum for outcome in outcomes]),
                Counter([outcome.status for outcome in outcomes]),
            )
            bar.advance(finished)
    job.source.check_unchanged()
