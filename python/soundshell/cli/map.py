"""`soundshell map`: the SNR, or the likelihood of pulsar data, over a grid of two inputs."""

from __future__ import annotations

import argparse
import math
import sys
import warnings
from itertools import zip_longest
from typing import TYPE_CHECKING

from .. import plots
from .._files.output import STANDARD_OUTPUT
from .._map import DEFAULT_POINTS, SnrMap, snr_map
from .._map.axes import NUMBERS, SCALES
from . import NO_RESULT, _detectors, _options, _pulsars

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _add_grid_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "the axes", "A value that is given for an axis's own input is marked on the figure."
    )
    for which, default in (("x", "alpha"), ("y", "beta_over_h")):
        group.add_argument(
            f"--{which}",
            type=lambda name: name.replace("-", "_"),
            choices=NUMBERS,
            metavar="INPUT",
            help=f"any numeric input, such as vw or t_star (default: {default})",
        )
        for end, word in (("min", "lowest"), ("max", "highest")):
            group.add_argument(
                f"--{which}-{end}", type=float, metavar="X", help=f"its {word} value"
            )
        group.add_argument(
            f"--{which}-scale", choices=SCALES, help="its scale (default: depends on the input)"
        )
    group.add_argument(
        "--points",
        type=int,
        nargs="+",
        default=[DEFAULT_POINTS],
        metavar="N",
        help=f"the number of values along each axis, or along x and y (default: {DEFAULT_POINTS})",
    )


def configure(parser: argparse.ArgumentParser) -> None:
    _add_grid_flags(parser)
    _options.add_inputs(parser)
    _detectors.add_detector_flags(parser)
    _pulsars.add_pulsar_flags(parser)
    group = parser.add_argument_group("your own points")
    group.add_argument(
        "--table", metavar="FILE", help="draw the points of a table, which is read as in scan"
    )
    group.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="INPUT=NAME",
        help="the table's column for an input, as in scan",
    )
    group.add_argument("--encoding", help="the table's code page, such as cp1251 or gbk")
    group = parser.add_argument_group("output")
    _options.add_output_flags(group)
    group.add_argument(
        "--threads", type=int, help="the number of threads (default: every available core)"
    )


def _figure(result: SnrMap) -> Figure:
    """A panel for the pulsar data and one for each detector, three to a row."""
    panels: list[dict[str, str]] = [{}] if result.pulsars else []
    panels += [{"detector": name} for name in result.snr]
    columns = min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    figure = plots.figure(rows, columns, size=(6.4 * columns, 5.2 * rows))
    for ax, options in zip_longest(list(figure.axes), panels):
        if options is None:
            ax.set_visible(False)
        else:
            result.plot(ax, **options)
    return figure


def run(args: argparse.Namespace) -> int:
    _options.check_output_flags(args)
    if (data := _pulsars.read_data(args)) and not args.detector:
        args.detector = ["none"]
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always", UserWarning)
        result = snr_map(
            args.x,
            args.y,
            x_range=(args.x_min, args.x_max),
            y_range=(args.y_min, args.y_max),
            x_scale=args.x_scale,
            y_scale=args.y_scale,
            points=args.points,
            table=args.table,
            columns=_options.named_columns(args.column),
            encoding=args.encoding,
            detectors=_detectors.detector_names(args),
            threads=args.threads,
            pulsars=data,
            **_pulsars.likelihood_keywords(args),
            **_detectors.snr_keywords(args),
            **_options.given_inputs(args, complete=False),
        )
    for note in notes:
        print(f"warning: {note.message}", file=sys.stderr)
    if args.output is not None:
        result.save(args.output)
    if args.plot is not None:
        plots.save(_figure(result), args.plot)

    facts = {name: value for name, value in result._facts().items() if value}
    width = max(map(len, facts))
    report = [f"{name:<{width}}  {value}" for name, value in facts.items()]
    if args.output is None and args.plot is None:
        report.append("Add --plot map.png for the figure, or -o map.csv for the grid.")
    print(*report, sep="\n", file=sys.stderr if args.output == STANDARD_OUTPUT else sys.stdout)
    if not result.ok.any():
        print(f"soundshell: no point has a result: {result.message.flat[-1]}", file=sys.stderr)
        return NO_RESULT
    return 0
