"""`soundshell forced`: the single-shell and double-shell parts of the forced spectrum."""

import argparse
from typing import Any

import numpy as np

from .. import plots
from .._errors import InputError
from .._files.output import STANDARD_OUTPUT, write_table
from .._model.forced import Forced, forced
from .._model.profile import profile
from .._model.sampled import SampledProfile
from . import _options
from ._fluid import add_fluid_flags, fluid_keywords
from ._grid import Grid, add_grid_flags

# The peak lies near k = beta, or further out for a slow wall.
USUAL_PEAK = 1.0
PEAK_SEARCH = np.geomspace(1e-2, 1e4, 14_000)


def configure(parser: argparse.ArgumentParser) -> None:
    add_fluid_flags(parser, required=False)
    model = parser.add_argument_group("the model")
    model.add_argument(
        "--profile",
        metavar="FILE",
        help="in place of the bubble's flags: your own table with the columns xi, v and w, "
        "where a repeated xi is a jump",
    )
    _options.add_shape_flag(model)
    _options.add_nucleation_flag(model)
    _options.add_rtol_flag(model)
    output = parser.add_argument_group("output")
    _options.add_output_flags(output)
    add_grid_flags(output, "k", "K", "the table's wavenumbers, in units of beta")


def _source(args: argparse.Namespace) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keywords that give `forced` its shell, and the inputs to record."""
    fluid = fluid_keywords(args)
    if args.profile is not None:
        return fluid | {"profile": SampledProfile.read(args.profile)}, {"profile": args.profile}
    if args.vw is None:
        raise InputError("--vw is missing: give --vw and --alpha, or --profile")
    bubble = profile(**fluid)
    return {"profile": bubble}, {**bubble.inputs, "eos": args.eos}


def run(args: argparse.Namespace) -> int:
    _options.check_output_flags(args)
    grid = Grid.from_flags(args, "k")
    source, inputs = _source(args)
    model = {"shape": args.shape, "nucleation": args.nucleation, "rtol": args.rtol}
    table = forced(grid.values(USUAL_PEAK), **source, **model)
    search = forced(PEAK_SEARCH, **source, **model)
    peak = int(np.argmax(search.total))

    if args.plot is not None:
        plots.save(plots.forced(table), args.plot)
    if args.output is not None:
        results = {"xi_front": source["profile"].xi_front}
        write_table(args.output, "forced", _columns(table), inputs=inputs | model, results=results)
    if args.output != STANDARD_OUTPUT:
        print(f"peak          Delta~ = {search.total[peak]:.4e} at k = {search.k[peak]:.3g} beta")
        print(f"rel. error    {search.rel_error[peak]:.0e} at the peak")
        print(f"double shell  {search.double_shell[peak] / search.total[peak]:.3g} of the peak")
        if grid.listed and args.output is None:
            print("\n" + "".join(f"{name:<14}" for name in _columns(table)).rstrip())
            for row in zip(*_columns(table).values(), strict=True):
                print("".join(f"{value:<14.5g}" for value in row).rstrip())
    return 0


def _columns(table: Forced) -> dict[str, Any]:
    return {
        "k_over_beta": table.k,
        "single_shell": table.single_shell,
        "double_shell": table.double_shell,
        "total": table.total,
        "rel_error": table.rel_error,
    }
