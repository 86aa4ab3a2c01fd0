"""Scans a table of transitions: the peak and the SNR of each.

| module | job |
|---|---|
| `prepare`, `job`, `identity` | check the arguments, and describe the scan in the output's header |
| `model_files` | reads the action table and equation of state that each row names |
| `compute` | computes the rows, in batches |
| `output` | the formats of the CSV file and of the file of spectra |
| `resume` | saves unfinished work, and checks it before it is continued |
| `run`, `result` | run the scan, and present its result |

The table itself is read by the package `_transitions`.
"""

from __future__ import annotations

import inspect
import os
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from .._files.output import STANDARD_OUTPUT, FilePath, print_bytes
from .._inputs.arguments import thread_count
from .._inputs.declared import INPUTS
from .._inputs.keywords import Function, takes_inputs
from .._model.eos import TabulatedEos  # noqa: F401  (the signature names it)
from .._model.history import ActionTable  # noqa: F401  (likewise)
from .._observe.detectors import DetectorLike
from .._observe.pulsars import BINARY_GAMMA, PulsarData
from .._parallel import dask_workers, local_workers
from .job import Job
from .prepare import prepare
from .result import ScanResult
from .run import run

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from .._model.typed import SpectrumInputs

__all__ = ["ScanResult", "scan"]

# A column may give these, so that release 0.1.0 showed no default for them.
_SHOWN_WITHOUT_DEFAULT = ("dilution", "cs2_sym", "cs2_brk")


def _report(job: Job, verbose: bool) -> None:
    if not verbose:
        for note in job.notes:
            warnings.warn(f"{job.source.name}: {note}", stacklevel=3)
    elif sys.stderr:
        print(*job.report(), sep="\n", file=sys.stderr)


def _with_released_defaults(function: Function) -> Function:
    signature = inspect.signature(function)
    parameters = [
        p.replace(default=None, annotation="float | None") if name in _SHOWN_WITHOUT_DEFAULT else p
        for name, p in signature.parameters.items()
    ]
    function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    return function


@_with_released_defaults
@takes_inputs(INPUTS)
def scan(
    table: Any,
    output: FilePath | None = None,
    *,
    columns: Mapping[str, str | int | None] | None = None,
    encoding: str | None = None,
    sound_speeds: bool = False,
    detectors: DetectorLike | Iterable[DetectorLike] = ("lisa",),
    years: float | None = None,
    convention: str = "two-channel",
    foregrounds: bool = False,
    compare: bool = False,
    delta_n_eff: bool = False,
    pulsars: PulsarData | FilePath | None = None,
    band: bool = False,
    binaries: bool | float = False,
    gamma: float = BINARY_GAMMA,
    spectra: FilePath | None = None,
    f: ArrayLike | None = None,
    resume: bool = False,
    threads: int | None = None,
    client: Any = None,
    scheduler: str | None = None,
    progress: bool = True,
    verbose: bool = False,
    make_inputs: Callable[[dict[str, Any]], Mapping[str, Any] | None] | None = None,
    function_version: str | None = None,
    action_options: Mapping[str, Any] | None = None,
    eos_options: Mapping[str, Any] | None = None,
    **inputs: Unpack[SpectrumInputs],
) -> ScanResult:
    """Computes the peak and the SNRs of every transition in a table.

    A row that fails gets a status and does not stop the others. Any input of `spectrum` may be a
    column, or a keyword that holds for every row. A keyword that contradicts a column is refused.
    The columns ``action`` and ``eos`` may name a file for each row, relative to the table, with the
    columns ``delta_v`` and ``t_nucleation`` beside them if the files need those.

    Args:
        table: The path of a text table, a DataFrame, or a dict of arrays.
        output: A CSV file to write, or "-" for standard output. With a file, the memory needed
            does not grow with the number of rows.
        columns: The column of each input whose name is not recognised, as in
            ``{"alpha": "strength"}``. A number is a position from 1, and None ignores a column.
        encoding: The encoding of a file that is neither Unicode nor Windows-1252.
        sound_speeds: Whether to use the table's sound speeds in place of the bag model's.
        detectors: The detectors for the SNRs. "auto" among them adds those whose bands contain the
            table's peaks, and "none" means no detector.
        years: The observing time. By default, each detector has its own.
        convention: The convention for the SNR, as in `snr`.
        foregrounds: Whether astrophysical foregrounds count as noise.
        compare: Whether to add the templates' SNRs, in columns such as ``snr_lisa_ptplot``.
        delta_n_eff: Whether to add a column with the waves' contribution to N_eff.
        pulsars: A `PulsarData` or its folder, which adds the column ``log_likelihood``.
        band: Whether to marginalise that likelihood over the band in rows of the calibrated model.
        binaries: A background from binaries to add to the signal, as in
            `PulsarData.log_likelihood`. With True, its amplitude is fitted in each row, and goes
            into the column ``binary_amplitude``.
        gamma: The spectral index of the binaries.
        spectra: A .npz or .h5 file in which to save the spectra themselves.
        f: The frequencies of those spectra, in Hz.
        resume: Whether to finish the interrupted scan that was writing `output`, if there is one.
            Rows that another version of soundshell saved are kept, with a warning.
        threads: The number of threads, by default one per core.
        client: A Dask client whose workers compute the rows.
        scheduler: The address of a Dask scheduler, in place of `client`.
        progress: Whether to show a progress bar, if standard error is a terminal.
        verbose: Whether to print on standard error which column gives each input.
        make_inputs: A function for a table of your own model's parameters. It gets each row as a
            dict by column name, and returns a dict of inputs of `spectrum`, or None to skip the
            row. No column is then read as an input. An exception in it fails only its row. It is
            called on several threads at once, or on the Dask workers.
        function_version: The name by which `resume` recognises `make_inputs`. The default is a
            digest of the function's own code, which does not cover what it calls or reads. A
            resumed scan also computes up to four saved rows again, and stops if they differ.
        action_options: Keywords of `ActionTable.read` for every action file, such as
            ``{"quantity": "S3"}``.
        eos_options: Keywords of `TabulatedEos.read` for every equation-of-state file.

    Returns:
        The rows, their results and the notes on how the table was read.

    Raises:
        InputError: An option is bad, the table as a whole cannot be understood, or the scan cannot
            be resumed because its table, files or options have changed.
    """
    job = prepare(locals())
    _report(job, verbose)
    with ExitStack() as stack:
        is_local = client is None and scheduler is None
        workers = (
            local_workers(thread_count(threads)) if is_local else dask_workers(client, scheduler)
        )
        is_file = output is not None and output != STANDARD_OUTPUT
        if output is not None and is_file:
            path = Path(os.path.realpath(output))
        else:
            path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "scan.csv"
        with workers as running:
            finished = run(job, path, spectra, running, resume=resume, progress=progress)
        if output == STANDARD_OUTPUT:
            with path.open("rb") as file:
                print_bytes(file)
        return ScanResult(job, finished, path, keep=not is_file)
