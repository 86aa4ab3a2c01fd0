"""Contours of the SNR over two inputs."""

from __future__ import annotations

import math
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._inputs.arguments import Array
from .._inputs.declared import INPUTS
from ._canvas import COLORS, caption, figure, figure_of, readable_log_ticks
from ._sources import check_kind
from ._text import detector_label, input_label, input_value, literal, tex_number

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .._map import SnrMap
    from .._model.spectra import Masked

#: The SNR that is usually taken for a detection. Its contour is drawn heavier.
DETECTION = 10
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
_MOST_VECTOR_POINTS = 5000
_MOST_LABELS = 30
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


def log_snr(snr: Masked) -> Masked:
    """What contours are interpolated in: it is nearly linear from point to point."""
    return np.ma.MaskedArray(np.log10(np.maximum(snr.data, _FAINTEST)), snr.mask)


def warned_regions(result: SnrMap) -> tuple[dict[str, NDArray[np.bool_]], list[str]]:
    """Where each warning holds, and apart from those, the codes that hold wherever a result is."""
    regions = result.stretched
    everywhere = [code for code, at in regions.items() if at[result.ok].all()]
    return {code: at for code, at in regions.items() if code not in everywhere}, everywhere


def snr_map(
    result: SnrMap, ax: Axes | None = None, *, detector: str | None = None, warnings: bool = True
) -> Figure:
    """Draws the result of `soundshell.snr_map` for one of its detectors, by default the first.

    It is grey where there is no result, and the model is stretched on the fringed side of a
    coloured line. A warning that holds all over the map is named above it.
    `warnings=False` leaves both out.
    """
    from .._map import SnrMap

    check_kind("result", result, SnrMap)
    name = next(iter(result.snr)) if detector is None else detector
    if name not in result.snr:
        raise InputError(
            f"detector = {name!r:.60} is not allowed: the map has {', '.join(result.snr)}"
        )
    ax = figure(size=(6.4, 5.2)).axes[0] if ax is None else ax
    x, y = result.x_axis, result.y_axis
    ax.set(xscale=x.scale, xlim=(x.low, x.high), xlabel=input_label(x.name))
    ax.set(yscale=y.scale, ylim=(y.low, y.high), ylabel=input_label(y.name))
    readable_log_ticks(*(one for one in (ax.xaxis, ax.yaxis) if one.get_scale() == "log"))
    ax.set_axisbelow(False)

    regions, everywhere = warned_regions(result) if warnings else ({}, [])
    if result.ok.any():
        _draw_contours(ax, result, name)
    handles = [*_draw_band(ax, result, name), *_draw_failures(ax, result)]
    handles += [*_draw_warnings(ax, result, regions)]
    handles += _draw_points(ax, result)
    lines = _conditions(result)
    lines += [f"warnings everywhere: {', '.join(everywhere)}"] * bool(everywhere)
    caption(ax, "\n".join(lines))
    if handles:
        below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.12)}
        ax.legend(handles=handles, fontsize="small", ncols=3, frameon=False, **below)
    return figure_of(ax)


def _conditions(result: SnrMap) -> list[str]:
    """The inputs that are not the defaults, a few to a line."""
    words = [
        input_value(name, value)
        for name, value in result.inputs.items()
        if value is not None and not (name in INPUTS and value == INPUTS[name].default)
    ]
    return [", ".join(words[i : i + 5]) for i in range(0, len(words), 5)]


def _draw_contours(ax: Axes, result: SnrMap, name: str) -> None:
    from matplotlib import colormaps

    snr = result.snr[name]
    title = f"SNR in {literal(detector_label(name))} ({result.observation[name]})"
    levels = contour_levels(snr.compressed())
    heights, log_levels = log_snr(snr), np.log10(levels)
    colors = colormaps["Blues"](np.linspace(0, 0.72, levels.size + 1))
    grid = result.x, result.y, heights, log_levels
    filled = ax.contourf(*grid, colors=colors, extend="both", zorder=0.5)
    bar = ax.figure.colorbar(filled, ax=ax)
    bar.set_label(title, fontsize="small")
    labels = [f"${tex_number(level)}$" for level in levels]
    bar.set_ticks(log_levels.tolist(), labels=labels)
    if heights.min() < log_levels[-1] and log_levels[0] < heights.max():
        widths = np.where(levels == DETECTION, 1.8, 0.6)
        lines = ax.contour(*grid, colors="k", linewidths=widths, linestyles="-")
        # Left to itself, Matplotlib puts some labels across the frame.
        longest = [max(pieces, key=len, default=()) for pieces in lines.allsegs]
        middles = [tuple(piece[len(piece) // 2]) for piece in longest if len(piece) > 4]
        if middles:
            words = dict(zip(log_levels, labels, strict=True))
            ax.clabel(lines, fmt=words, fontsize="small", manual=middles)


def _draw_band(ax: Axes, result: SnrMap, name: str) -> list[Artist]:
    """Where the contour of a detection would lie at either edge of the calibrated model's band."""
    from matplotlib.lines import Line2D

    edges = [edge[name] for edge in (result.snr_low, result.snr_high) if edge]
    edges = [snr for snr in edges if snr.count() and snr.min() < DETECTION < snr.max()]
    for snr in edges:
        grid = result.x, result.y, log_snr(snr), [math.log10(DETECTION)]
        ax.contour(*grid, colors="k", linewidths=0.9, linestyles="--")
    label = f"SNR {DETECTION}, band's edges"
    return [Line2D([], [], color="k", lw=0.9, ls="--", label=label)] if edges else []


def _draw_failures(ax: Axes, result: SnrMap) -> list[Artist]:
    """Beneath the contours, which leave out every cell with a corner that has no result."""
    from matplotlib.patches import Patch

    handles: list[Artist] = []
    for status, (label, color) in _FAILURES.items():
        if (at := result.status == status).any():
            ax.contourf(result.x, result.y, 1.0 * at, [1e-9, 2], colors=[color], zorder=0.2)
            handles.append(Patch(color=color, label=label))
    return handles


def _draw_warnings(ax: Axes, result: SnrMap, regions: dict[str, NDArray[np.bool_]]) -> list[Artist]:
    """Overlapping hatches would hide the contours, so a region gets a fringe along its border."""
    from contourpy import contour_generator
    from matplotlib.lines import Line2D
    from matplotlib.patheffects import withTickedStroke

    handles: list[Artist] = []
    fringe = [withTickedStroke(spacing=4, angle=60, length=1.3, linewidth=0.7)]
    # A border lies somewhere between two points of the grid. Each gets its own place there, so
    # that none hides another.
    levels = np.linspace(0, 1, len(regions) + 2)[1:-1]
    for (code, at), level, color in zip(regions.items(), levels, cycle(_WARNING_COLORS)):
        style: dict[str, Any] = {"color": color, "lw": 1.1, "path_effects": fringe, "zorder": 1.5}
        inside = np.ma.masked_array(1.0 * at, ~result.ok)
        # A contour has the higher side on its left, which is where the fringe goes.
        borders: Any = contour_generator(result.x, result.y, inside, line_type="Separate")
        for piece in borders.lines(level):
            ax.plot(*piece.T, **style)
        handles.append(Line2D([], [], label=code, **style))
    return handles


def _draw_points(ax: Axes, result: SnrMap) -> list[Artist]:
    handles: list[Artist] = []
    x, y = (result.marked.get(axis.name) for axis in (result.x_axis, result.y_axis))
    label = ", ".join(input_value(name, value) for name, value in result.marked.items())
    if x is not None and y is not None:
        handles += ax.plot(x, y, "*", ms=12, mfc="w", mec="k", zorder=6, label=label)
    elif result.marked:
        line = ax.axhline if x is None else ax.axvline
        handles.append(line(*result.marked.values(), color="k", ls=":", label=label))
    if (table := result.table) is not None:
        dots = ax.scatter(
            table.x,
            table.y,
            s=float(np.clip(300 / math.sqrt(table.x.size), 3, 30)),
            color=COLORS["orange"],
            edgecolors="k",
            linewidths=0.5 if table.x.size < 1000 else 0,
            zorder=5,
            rasterized=table.x.size > _MOST_VECTOR_POINTS,
            label=literal(Path(table.name).name[:40]),
        )
        handles.append(dots)
        if table.x.size <= _MOST_LABELS and any(table.labels):
            from ._labels import label_points

            label_points(ax, table.x, table.y, table.labels)
    return handles
