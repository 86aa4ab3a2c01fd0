"""Scans a table of transitions: the peak and the SNR of each."""

import os
import sys
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._errors import InputError
from .._files.output import (
    STANDARD_OUTPUT,
    FilePath,
    check_not_overwritten,
    check_output,
    print_bytes,
)
from .._inputs.arguments import Array, flag, listed, real, real_array
from .._model.eos import TabulatedEos
from .._observe.detectors import DetectorLike, as_detectors
from .job import Job
from .journal import journal_files
from .physics import Physics
from .plan import INPUTS, Request, make_plan
from .result import ScanResult
from .sources import open_source
from .spectra_file import check_spectra_path
from .workers import dask_workers, local_workers

__all__ = ["ScanResult", "scan"]

# The lowest and highest frequency in Hz, and the number of them, in a file of spectra.
_USUAL_FREQUENCIES = (1e-6, 1.0, 200)
_OPTIONS = ("shape", "kernel", "nucleation", "lifetime", "rtol", "years", "convention")
_SWITCHES = ("reheat", "foregrounds")


def _frequencies(spectra: FilePath | None, f: ArrayLike | None) -> Array | None:
    if spectra is None:
        if f is not None:
            raise InputError("the frequencies belong to a file of spectra: give that file too")
        return None
    check_spectra_path(spectra)
    frequencies = np.geomspace(*_USUAL_FREQUENCIES) if f is None else real_array("f", f)
    if frequencies.ndim != 1 or not frequencies.size:
        raise InputError("f must be a one-dimensional array of at least one frequency")
    return frequencies


def _prepare(keywords: Mapping[str, Any]) -> Job:
    """Checks every option and reads the table through."""
    output, spectra, detectors = (keywords[name] for name in ("output", "spectra", "detectors"))
    written = [output, spectra]
    if output not in (None, STANDARD_OUTPUT):
        check_output("output", output, (".csv",))
        written += journal_files(Path(os.path.realpath(output)))
    elif keywords["resume"]:
        raise InputError("only a scan with an output file can be resumed")
    detectors = listed(detectors)
    check_not_overwritten([keywords["table"], *detectors], written)

    options = {name: keywords[name] for name in _OPTIONS}
    options |= {name: flag(name, keywords[name]) for name in _SWITCHES}
    f = _frequencies(spectra, keywords["f"])
    physics = Physics(options, keywords["eos"], as_detectors(detectors), f, _core.version)
    fixed = {name: real(name, keywords[name]) for name in INPUTS if keywords[name] is not None}
    for name in ("alpha", "cs2_sym", "cs2_brk"):
        if name in fixed and physics.eos is not None:
            raise InputError(f"--eos sets {name}: give one or the other")
    physics.check(fixed)

    columns = keywords["columns"] or {}
    if not isinstance(columns, Mapping):
        raise InputError(f"columns = {columns!r:.60} is not allowed: it must be a dict")
    sound_speeds = flag("sound_speeds", keywords["sound_speeds"])
    request = Request(fixed, columns, sound_speeds, options["reheat"], physics.eos is not None)
    source = open_source(keywords["table"], keywords["encoding"])
    return Job(source, make_plan(source, request), physics)


def _report(job: Job, verbose: bool) -> None:
    if not verbose:
        for note in job.notes:
            warnings.warn(f"{job.source.name}: {note}", stacklevel=3)
        return
    lines = [
        f"{job.source.name}: {job.size:,} transitions, table form: {job.plan.form}",
        *(f"  {name:<12} {origin}" for name, origin in job.origins.items()),
        *(f"  {name:<12} {job.settings[name]}" for name in job.physics.snr_names),
        *(f"warning: {note}" for note in job.notes),
    ]
    print(*lines, sep="\n", file=sys.stderr)


def scan(
    table: Any,
    output: FilePath | None = None,
    *,
    columns: Mapping[str, str | int | None] | None = None,
    encoding: str | None = None,
    sound_speeds: bool = False,
    vw: float | None = None,
    alpha: float | None = None,
    beta_over_h: float | None = None,
    t_star: float | None = None,
    r_star: float | None = None,
    g_star: float | None = None,
    g_s: float | None = None,
    reheat: bool = False,
    dilution: float | None = None,
    cs2_sym: float | None = None,
    cs2_brk: float | None = None,
    eos: TabulatedEos | None = None,
    shape: str = "exact",
    kernel: str = "full",
    nucleation: str = "exponential",
    lifetime: float | None = None,
    rtol: float = 1e-3,
    detectors: DetectorLike | Iterable[DetectorLike] = ("lisa",),
    years: float = 3,
    convention: str = "two-channel",
    foregrounds: bool = False,
    spectra: FilePath | None = None,
    f: ArrayLike | None = None,
    resume: bool = False,
    threads: int | None = None,
    client: Any = None,
    scheduler: str | None = None,
    progress: bool = True,
    verbose: bool = False,
) -> ScanResult:
    """The peak and the SNRs of every transition in a table. A bad row only gets a status.

    table: the path of a text table, a DataFrame, or a dict of arrays.
    output: a CSV file to write, or "-" for standard output. With a file, the rows stream and
        memory does not grow with their number.
    columns: the column of an input, where its name is not recognised: {"alpha": "strength"}. A
        number is a position from 1, and None ignores the column that would have been used.
    encoding: that of a file which is neither Unicode nor Windows-1252.
    sound_speeds: use the table's sound speeds. Otherwise they are those of the bag model.
    vw to rtol: as in `spectrum`, for every row. A value that contradicts a column is refused.
    detectors, years, convention, foregrounds: as in `spectra`.
    spectra, f: a .npz or .h5 file for the spectra themselves, and its frequencies in Hz.
    resume: finish the interrupted scan that was writing `output`, if there is one.
    threads: by default every core.
    client, scheduler: a Dask client, or the address of a scheduler, whose workers do the work.
    progress: show a progress bar, if standard error is a terminal.
    verbose: say on standard error which column gives what. `ScanResult.columns` has the same.

    Raises InputError if an option is bad, or if the table as a whole cannot be understood.
    """
    job = _prepare(locals())
    _report(job, verbose)
    with ExitStack() as stack:
        is_local = client is None and scheduler is None
        workers = local_workers(threads) if is_local else dask_workers(client, scheduler)
        is_file = output is not None and output != STANDARD_OUTPUT
        if output is not None and is_file:
            path = Path(os.path.realpath(output))
        else:
            path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "scan.csv"
        with workers as running:
            if verbose and not running.threads():
                print("waiting for a worker to join the Dask cluster", file=sys.stderr)
            finished = job.run(path, spectra, running, resume=resume, progress=progress)
        if output == STANDARD_OUTPUT:
            with path.open("rb") as file:
                print_bytes(file)
        return ScanResult(job, finished, path, keep=not is_file)
