"""The flags that describe the bubble, which several commands share."""

import argparse
from typing import Any

from .._errors import InputError
from .._model.eos import TabulatedEos


def add_fluid_flags(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    """Adds the wall speed and the equation of state."""
    group = parser.add_argument_group("the bubble")
    group.add_argument("--vw", type=float, required=required, help="wall speed, in (0, 1]")
    group.add_argument("--alpha", type=float, help="strength of the transition")
    for flag, phase in (("--cs2-sym", "symmetric"), ("--cs2-brk", "broken")):
        group.add_argument(
            flag,
            type=float,
            default=1 / 3,
            metavar="CS2",
            help=f"squared sound speed of the {phase} phase (default: 1/3)",
        )
    group.add_argument(
        "--eos",
        metavar="FILE",
        help="in place of alpha and the sound speeds: a table with the columns temperature, p_sym "
        "and p_brk, or WallGo's HDF5",
    )
    group.add_argument(
        "--t-nucleation",
        type=float,
        metavar="T",
        help="nucleation temperature, in the unit of the --eos table",
    )


def fluid_keywords(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords vw, alpha, cs2_sym, cs2_brk and eos of the Python calls."""
    if args.eos is None and args.t_nucleation is not None:
        raise InputError("--t-nucleation belongs to a table: give --eos too")
    eos = None if args.eos is None else TabulatedEos.read(args.eos, t_nucleation=args.t_nucleation)
    return {
        "vw": args.vw,
        "alpha": args.alpha,
        "cs2_sym": args.cs2_sym,
        "cs2_brk": args.cs2_brk,
        "eos": eos,
    }
