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
from ._grid import Grid, add_grid_flags
from ._shells import BUBBLE_NAMES, MODEL_NAMES, ShellInputs

# The peak lies near k = beta, or further out for a slow wall.
USUAL_PEAK = 1.0
PEAK_SEARCH = np.geomspace(1e-2, 1e4, 14_000)


def configure(parser: argparse.ArgumentParser) -> None:
    _options.add_inputs(parser, (*BUBBLE_NAMES, *MODEL_NAMES, "rtol"))
    parser.add_argument(
        "--profile",
        metavar="FILE",
        help="in place of the bubble's flags: your own table with the columns xi, v and w, "
        "where a repeated xi is a jump",
    )
    output = parser.add_argument_group("output")
    _options.add_output_flags(output)
    add_grid_flags(output, "k", "K", "the table's wavenumbers, in units of beta")


def _source(
    args: argparse.Namespace, fluid: dict[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keywords that give `forced` its shell, and the inputs to record."""
    if args.profile is not None:
        return fluid | {"profile": SampledProfile.read(args.profile)}, {"profile": args.profile}
    if args.vw is None:
        raise InputError("--vw is missing: give --vw and --alpha, or --profile")
    bubble = profile(**fluid)
    return {"profile": bubble}, {**bubble.inputs, "eos": args.eos}


def run(args: argparse.Namespace) -> int:
    _options.check_output_flags(args)
    grid = Grid.from_flags(args, "k")
    given = ShellInputs(args)
    source, inputs = _source(args, given.bubble)
    history = given.history(source["profile"])
    table = forced(grid.values(USUAL_PEAK / history.rho), **source, **given.model)
    search = forced(PEAK_SEARCH / history.rho, **source, **given.model)
    peak = int(np.argmax(search.total))

    if args.plot is not None:
        plots.save(plots.forced(table), args.plot)
    if args.output is not None:
        results = {"xi_front": source["profile"].xi_front} | given.results(history)
        write_table(
            args.output, "forced", _columns(table), inputs=inputs | given.recorded, results=results
        )
    if args.output != STANDARD_OUTPUT:
        print(f"peak          Delta~ = {search.total[peak]:.4e} at k = {search.k[peak]:.3g} beta")
        print(f"rel. error    {search.rel_error[peak]:.0e} at the peak")
        print(f"double shell  {search.double_shell[peak] / search.total[peak]:.3g} of the peak")
        for name, value in given.results(history).items():
            print(f"{name:<18} {value:.6g}")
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
