"""Groups of flags that several commands share."""

import argparse
from collections.abc import Sequence
from typing import Any

from .._files.output import (
    PLOT_ENDINGS,
    STANDARD_OUTPUT,
    TABLE_ENDINGS,
    check_not_overwritten,
    check_output,
)

# A parser, or a group of its flags.
Flags = argparse._ActionsContainer


def add_output_flags(parser: Flags) -> None:
    """Adds -o and --plot, as `args.output` and `args.plot`."""
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="write the table as .csv or .json; - writes CSV alone to standard output",
    )
    add_plot_flag(parser)


def add_plot_flag(parser: Flags) -> None:
    parser.add_argument("--plot", metavar="FILE", help="draw the result as .png, .pdf or .svg")


def check_output_flags(args: argparse.Namespace, endings: Sequence[str] = TABLE_ENDINGS) -> None:
    """Refuses a bad -o or --plot, or one that is an input. Call it before the work starts."""
    if args.output not in (None, STANDARD_OUTPUT):
        check_output("--output", args.output, endings)
    if args.plot is not None:
        check_output("--plot", args.plot, PLOT_ENDINGS)
    flags = vars(args)
    inputs = [*map(flags.get, ("table", "eos", "profile")), *(flags.get("detector") or ())]
    check_not_overwritten(inputs, map(flags.get, ("output", "plot", "spectra")))


def add_rtol_flag(parser: Flags) -> None:
    parser.add_argument(
        "--rtol",
        type=float,
        default=1e-3,
        help="relative tolerance, from 1e-6 to 0.1 (default: %(default)s)",
    )


def add_nucleation_flag(parser: Flags) -> None:
    parser.add_argument(
        "--nucleation",
        choices=("exponential", "simultaneous"),
        default="exponential",
        help="how the nucleation rate depends on time (default: %(default)s)",
    )


def add_kernel_flag(parser: Flags) -> None:
    parser.add_argument(
        "--kernel",
        choices=("full", "resonant"),
        default="full",
        help="free sound of finite lifetime, or its long-lifetime limit (default: %(default)s)",
    )


def add_shape_flag(parser: Flags) -> None:
    parser.add_argument(
        "--shape",
        choices=("exact", "linear", "paper"),
        default="exact",
        help="the stress profile of the forced shells; linear and paper approximate a detonation "
        "as arXiv:2305.00074 does (default: %(default)s)",
    )


def add_detector_flags(parser: argparse.ArgumentParser) -> None:
    """Adds the flags that `detector_names` and `snr_keywords` read."""
    group = parser.add_argument_group("signal-to-noise ratio")
    group.add_argument(
        "--detector",
        action="append",
        metavar="NAME",
        help="lisa (the default), taiji, tianqin, decigo, bbo, or the file of a noise table; "
        "repeat the flag for several",
    )
    group.add_argument(
        "--years", type=float, default=3.0, help="observing time (default: %(default)s)"
    )
    group.add_argument(
        "--convention",
        choices=("two-channel", "ptplot", "single-channel"),
        default="two-channel",
        help="how noise becomes an SNR in a triangular detector (default: %(default)s)",
    )
    group.add_argument(
        "--foregrounds",
        action="store_true",
        help="add the foregrounds of compact binaries to the noise",
    )


def detector_names(args: argparse.Namespace) -> list[str]:
    """The names or files of the detectors that were asked for, each once."""
    return list(dict.fromkeys(args.detector or ["lisa"]))


def snr_keywords(args: argparse.Namespace) -> dict[str, Any]:
    return {"years": args.years, "convention": args.convention, "foregrounds": args.foregrounds}
