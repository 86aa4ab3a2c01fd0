"""Contours of the SNR over two inputs, and the parts that every kind of map has."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._inputs.arguments import Array
from .._inputs.declared import INPUTS
from ._canvas import (
    COLORS,
    DETECTION,
    MOST_LABELS,
    MOST_VECTOR_POINTS,
    caption,
    figure,
    figure_of,
    readable_log_ticks,
)
from ._labels import axis_label, detector_label, input_value, label
from ._results import SnrMap, check_kind
from ._text import literal, tex_number

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

NO_RESULT_GREY = "#b8b8b8"
_WARNING_COLORS = (
    "#D55E00",
    "#AA3377",
    "#007A59",
    "#997700",
    "#332288",
    "#555555",
    "#00A0B0",
    "#E0207A",
)

_FAILURES = {
    "no_solution": ("no steady bubble", NO_RESULT_GREY),
    "invalid": ("inputs not allowed", "0.5"),
    "not_converged": ("not converged", "0.3"),
}
_MOST_DECADES = 7
_FAINTEST = 1e-300


def contour_levels(snr: Array) -> Array:
    """Round values that span these SNRs: decades, or finer steps where they span few."""
    from ._matplotlib import RoundLogLocator

    high = max(float(snr.max()), _FAINTEST * 1e10)
    floor = min(high / 10 ** (_MOST_DECADES - 2), 0.01)
    low = min(max(float(snr.min()), floor), high / 1.001)
    if high > 1e3 * low:
        powers = range(math.ceil(math.log10(low)), math.floor(math.log10(high)) + 1)
        return np.array([float(f"1e{n}") for n in powers])
    return np.array(RoundLogLocator().tick_values(low, high))


def band_colors(levels: Array) -> list[str]:
    """The colours below, between and above the levels."""
    from matplotlib import colormaps, colors

    return [colors.to_hex(one) for one in colormaps["Blues"](np.linspace(0, 0.72, levels.size + 1))]


def log_snr(snr: Any) -> Any:
    """Contours are interpolated in the logarithm, which is nearly linear between grid points."""
    return np.ma.MaskedArray(np.log10(np.maximum(snr.data, _FAINTEST)), snr.mask)


def warned_regions(
    result: SnrMap, wanted: bool = True, ignored: str = ""
) -> tuple[dict[str, NDArray[np.bool_]], list[str]]:
    """The region of each local warning, by its label, and the warnings that hold everywhere."""
    regions = {
        label(code): at for code, at in result.stretched.items() if wanted and code != ignored
    }
    everywhere = [words for words, at in regions.items() if at[result.ok].all()]
    return {words: at for words, at in regions.items() if words not in everywhere}, everywhere


def label_places(
    result: SnrMap, contours: Mapping[float, Sequence[Array]], lines: Sequence[Array] = ()
) -> dict[float, tuple[float, float]]:
    """Where to label each contour, away from the points and other `lines`, in data coordinates."""
    from ._placement import contour_label_places

    x, y = result.x_axis, result.y_axis
    points = np.array([[result.marked.get(axis.name, np.nan) for axis in (x, y)]])
    if result.table is not None:
        points = np.vstack([points, np.column_stack([result.table.x, result.table.y])])

    def scaled(line: Array) -> Array:
        return np.column_stack([x.fraction(line[:, 0]), y.fraction(line[:, 1])])

    levels = sorted(contours, key=lambda level: level != DETECTION)
    pieces = {level: [scaled(piece) for piece in contours[level]] for level in levels}
    places = contour_label_places(pieces, scaled(points), [scaled(line) for line in lines])
    return {level: (x.at_fraction(u), y.at_fraction(v)) for level, (u, v) in places.items()}


def snr_map(
    result: SnrMap, ax: Axes | None = None, *, detector: str | None = None, warnings: bool = True
) -> Figure:
    """Draws contours of the signal-to-noise ratio. Points without a result are grey.

    Args:
        result: A result of `soundshell.snr_map`.
        ax: The axes to draw on. By default a new figure is made.
        detector: The name of one of the map's detectors. The default is the first.
        warnings: Whether to show where the model's assumptions fail. Each warning holds on the
            hatched side of its coloured line; one that holds everywhere is named above the map.
    """
    check_kind("result", result, SnrMap)
    name = next(iter(result.snr), "") if detector is None else detector
    if name not in result.snr:
        raise InputError(
            f"detector = {detector!r:.60} is not allowed: the map has "
            f"{', '.join(result.snr) or 'no SNR'}",
            field="detector",
        )
    ax = map_axes(result, ax)
    regions, everywhere = warned_regions(result, warnings)
    handles = [*_draw_band(ax, result, name), *draw_failures(ax, result)]
    borders = len(ax.lines)
    handles += draw_warnings(ax, result, regions)
    if result.ok.any():
        _draw_contours(ax, result, name, [np.array(one.get_xydata()) for one in ax.lines[borders:]])
    draw_notes(ax, result, [*handles, *draw_points(ax, result)], everywhere)
    return figure_of(ax)


def map_axes(result: SnrMap, ax: Axes | None) -> Axes:
    """The given axes or new ones, with the map's scales, limits and labels."""
    ax = figure(size=(6.4, 5.2)).axes[0] if ax is None else ax
    x, y = result.x_axis, result.y_axis
    ax.set(xscale=x.scale, xlim=(x.low, x.high), xlabel=axis_label(x.name))
    ax.set(yscale=y.scale, ylim=(y.low, y.high), ylabel=axis_label(y.name))
    readable_log_ticks(*(one for one in (ax.xaxis, ax.yaxis) if one.get_scale() == "log"))
    ax.set_axisbelow(False)
    return ax


def draw_notes(
    ax: Axes, result: SnrMap, handles: list[Artist], everywhere: list[str], more: Sequence[str] = ()
) -> None:
    """Writes the conditions and the warnings that hold everywhere above, and the legend below."""
    lines = [*_conditions(result), *more]
    if everywhere:
        lines += textwrap.wrap(f"warnings everywhere: {', '.join(everywhere)}", 80)
    caption(ax, "\n".join(lines))
    if handles:
        below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.12)}
        ax.legend(handles=handles, fontsize="small", ncols=2, frameon=False, **below)


def _conditions(result: SnrMap) -> list[str]:
    """The model, and the inputs that differ from their defaults, a few to a line."""
    calibrated = result.inputs.get("model") == "calibrated"
    defaults = {name: declared.default for name, declared in INPUTS.items()}
    defaults |= {"model": None, "heating": calibrated, "expansion": calibrated}
    words = [
        input_value(name, value)
        for name, value in result.inputs.items()
        if value not in (None, defaults.get(name))
    ]
    return [", ".join(words[i : i + 4]) for i in range(0, len(words), 4)]


def _draw_contours(ax: Axes, result: SnrMap, name: str, other_lines: Sequence[Array]) -> None:
    snr = result.snr[name]
    title = f"SNR in {literal(detector_label(name))} ({result.observation[name]})"
    levels = contour_levels(snr.compressed())
    heights, log_levels = log_snr(snr), np.log10(levels)
    grid = result.x, result.y, heights, log_levels
    filled = ax.contourf(*grid, colors=band_colors(levels), extend="both", zorder=0.5)
    bar = ax.figure.colorbar(filled, ax=ax)
    bar.set_label(title, fontsize="small")
    labels = [f"${tex_number(level)}$" for level in levels]
    bar.set_ticks(log_levels.tolist(), labels=labels)
    if heights.min() < log_levels[-1] and log_levels[0] < heights.max():
        widths = np.where(levels == DETECTION, 1.8, 0.6)
        lines = ax.contour(*grid, colors="k", linewidths=widths, linestyles="-")
        contours = dict(zip(levels, lines.allsegs, strict=True))
        if places := label_places(result, contours, other_lines):
            words = dict(zip(log_levels, labels, strict=True))
            ax.clabel(lines, fmt=words, fontsize="small", manual=list(places.values()))


def _draw_band(ax: Axes, result: SnrMap, name: str) -> list[Artist]:
    """Where the contour of a detection would lie at either edge of the calibrated model's band."""
    from matplotlib.lines import Line2D

    edges = [edge[name] for edge in (result.snr_low, result.snr_high) if edge]
    edges = [snr for snr in edges if snr.count() and snr.min() < DETECTION < snr.max()]
    for snr in edges:
        grid = result.x, result.y, log_snr(snr), [math.log10(DETECTION)]
        ax.contour(*grid, colors="k", linewidths=0.9, linestyles="--")
    words = f"uncertainty of SNR = {DETECTION}"
    return [Line2D([], [], color="k", lw=0.9, ls="--", label=words)] if edges else []


def draw_failures(ax: Axes, result: SnrMap) -> list[Artist]:
    """Shades the failed points. The contours leave out every cell that has such a corner."""
    from matplotlib.patches import Patch

    handles: list[Artist] = []
    for status, (words, color) in _FAILURES.items():
        if (at := result.status == status).any():
            ax.contourf(result.x, result.y, 1.0 * at, [1e-9, 2], colors=[color], zorder=0.2)
            handles.append(Patch(color=color, label=words))
    return handles


def draw_warnings(ax: Axes, result: SnrMap, regions: dict[str, NDArray[np.bool_]]) -> list[Artist]:
    """Overlapping hatches would hide the contours, so a region gets a fringe along its border."""
    from contourpy import contour_generator
    from matplotlib.lines import Line2D
    from matplotlib.patheffects import withTickedStroke

    handles: list[Artist] = []
    fringe = [withTickedStroke(spacing=4, angle=60, length=1.3, linewidth=0.7)]
    # A border lies somewhere between two points of the grid. Each gets its own place there, so
    # that none hides another.
    levels = np.linspace(0, 1, len(regions) + 2)[1:-1]
    for (words, at), level, color in zip(regions.items(), levels, cycle(_WARNING_COLORS)):
        style: dict[str, Any] = {"color": color, "lw": 1.1, "path_effects": fringe, "zorder": 1.5}
        inside = np.ma.masked_array(1.0 * at, ~result.ok)
        # A contour has the higher side on its left, which is where the fringe goes.
        borders: Any = contour_generator(result.x, result.y, inside, line_type="Separate")
        for piece in borders.lines(level):
            ax.plot(*piece.T, **style)
        handles.append(Line2D([], [], label=words, **style))
    return handles


def draw_points(ax: Axes, result: SnrMap) -> list[Artist]:
    handles: list[Artist] = []
    x, y = (result.marked.get(axis.name) for axis in (result.x_axis, result.y_axis))
    words = ", ".join(input_value(name, value) for name, value in result.marked.items())
    if x is not None and y is not None:
        handles += ax.plot(x, y, "*", ms=12, mfc="w", mec="k", zorder=6, label=words)
    elif result.marked:
        line = ax.axhline if x is None else ax.axvline
        handles.append(line(*result.marked.values(), color="k", ls=":", label=words))
    if (table := result.table) is not None:
        dots = ax.scatter(
            table.x,
            table.y,
            s=float(np.clip(300 / math.sqrt(table.x.size), 3, 30)),
            color=COLORS["orange"],
            edgecolors="k",
            linewidths=0.5 if table.x.size < 1000 else 0,
            zorder=5,
            rasterized=table.x.size > MOST_VECTOR_POINTS,
            label=literal(Path(table.name).name[:40]),
        )
        handles.append(dots)
        if table.x.size <= MOST_LABELS and any(table.labels):
            from ._placement import label_points

            label_points(ax, table.x, table.y, table.labels)
    return handles
