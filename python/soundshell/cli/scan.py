"""soundshell scan: the peak and the SNR of every transition in a table."""

import argparse
import logging
import os
import sys
from pathlib import Path
from typing import Any

from .. import plots
from .._errors import InputError
from .._files.output import STANDARD_OUTPUT
from .._inputs.arguments import Array
from .._scan import ScanResult, scan
from .._scan.resume.journal import journal_directory
from . import BAD_INPUT, NO_RESULT, _detectors, _options, _pulsars
from ._grid import Grid, add_grid_flags

_TYPICAL_PEAK_HZ = 1e-3
_READ_FLAGS = {
    "action": ("action_quantity", "action_columns", "action_unit", "delta_v"),
    "eos": ("t_nucleation",),
}
_SAME_NAME = (
    "encoding",
    "sound_speeds",
    "compare",
    "delta_n_eff",
    "spectra",
    "resume",
    "threads",
    "scheduler",
)


def _add_table_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("table", metavar="TABLE", help="a text table, one transition to a row")
    group = parser.add_argument_group("reading the table")
    group.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="INPUT=NAME",
        help="the column of an input, by name or by number from 1, as in alpha=strength; "
        "INPUT= ignores a column; repeat the flag for several",
    )
    group.add_argument("--sound-speeds", action="store_true", help="use the table's sound speeds")
    group.add_argument("--encoding", help="the table's code page, such as cp1251 or gbk")


def _add_output_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="a .csv file; - is standard output"
    )
    _options.add_plot_flag(group)
    group.add_argument(
        "--plot-axes",
        nargs=2,
        metavar=("X", "Y"),
        help="the columns for the plot's axes, such as your model's parameters "
        "(default: alpha beta_over_h)",
    )
    group = parser.add_argument_group(
        "the spectra themselves", "All rows share their frequencies, as for a peak at 1 mHz."
    )
    group.add_argument("--spectra", metavar="FILE", help="write them as .npz or .h5")
    add_grid_flags(group, "f", "HZ", "the frequencies")


def _add_column_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("more columns")
    group.add_argument("--compare", action="store_true", help="the SNRs of the usual templates")
    group.add_argument("--delta-n-eff", action="store_true", help="the waves' share of N_eff")


def _add_run_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("running")
    group.add_argument("--resume", action="store_true", help="finish an interrupted scan")
    group.add_argument(
        "--strict",
        action="store_true",
        help="exit with 2 if a row is invalid, or else with 3 if one has no result",
    )
    group.add_argument("--threads", type=int, help="(default: every core)")
    group.add_argument("--scheduler", metavar="ADDRESS", help="compute on this Dask cluster")


def configure(parser: argparse.ArgumentParser) -> None:
    _add_table_flags(parser)
    _add_output_flags(parser)
    _options.add_inputs(parser)
    parser.epilog = (
        "An input's flag holds for every row. Any input may be a column instead. The columns "
        "action and eos name each row's own files, relative to the table."
    )
    _detectors.add_detector_flags(parser)
    _add_column_flags(parser)
    _pulsars.add_pulsar_flags(parser, keeps_default_detector=True)
    _add_run_flags(parser)


def _frequencies(args: argparse.Namespace) -> Array | None:
    grid = Grid.from_flags(args, "f")
    return None if grid == Grid(None, None, None, None) else grid.values(_TYPICAL_PEAK_HZ)


def _take_read_options(args: argparse.Namespace) -> dict[str, Any]:
    """Takes the flags on how to read a file, if no flag names one: they apply to every row's."""
    found = {}
    for name, flags in _READ_FLAGS.items():
        present = [flag for flag in flags if getattr(args, name) is None and hasattr(args, flag)]
        found[f"{name}_options"] = {f.removeprefix("action_"): getattr(args, f) for f in present}
        vars(args).update(dict.fromkeys(present))
    return found


def _scan(args: argparse.Namespace) -> ScanResult:
    read_options = _take_read_options(args)
    try:
        return scan(
            args.table,
            args.output,
            columns=_options.named_columns(args.column),
            detectors=_detectors.detector_names(args),
            f=_frequencies(args),
            pulsars=_pulsars.read_data(args),
            verbose=True,
            **read_options,
            **_pulsars.likelihood_keywords(args),
            **_options.given_inputs(args, complete=False),
            **_detectors.snr_keywords(args),
            **{name: getattr(args, name) for name in _SAME_NAME},
        )
    except (KeyboardInterrupt, OSError):
        if (kept := journal_directory(Path(os.path.realpath(args.output)))).is_dir():
            print(f"The rows so far are in {kept}: add --resume to finish.", file=sys.stderr)
        raise


def run(args: argparse.Namespace) -> int:
    _options.check_output_flags(args, (".csv",))
    if args.plot_axes and args.plot is None:
        raise InputError("--plot-axes belongs to a plot: give --plot too")
    # Dask would log a traceback for a lost scheduler, which the scan reports in one line.
    logging.getLogger("distributed.client").disabled = True
    result = _scan(args)
    counts = result.counts
    summary = ", ".join(f"{count} {status}" for status, count in counts.items() if count)
    print(summary, file=sys.stderr if args.output == STANDARD_OUTPUT else sys.stdout)
    if args.plot is not None:
        x, y = args.plot_axes or (None, None)
        plots.save(result.plot(x=x, y=y), args.plot)
    if args.strict and counts["invalid"]:
        return BAD_INPUT
    return NO_RESULT if args.strict and counts["no_solution"] + counts["not_converged"] else 0
