"""The likelihood of pulsar data over two inputs, with confidence contours and the best point."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import InputError
from ._canvas import COLORS, figure_of
from ._labels import input_value
from ._map import (
    band_colors,
    draw_failures,
    draw_notes,
    draw_points,
    draw_warnings,
    map_axes,
    warned_regions,
)
from ._results import SnrMap, check_kind
from ._text import literal, tex_number

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# For two parameters, Wilks' theorem puts the contour of confidence p at ln(L/L_max) = ln(1 - p).
_CONFIDENCES = {0.68: "-", 0.95: "--"}
_SHADES = np.array([-20, -10, -6, -3, -2, -1, -0.5, 0])
_FLOOR = 2 * _SHADES[0]  # lower values are raised to this, since -inf cannot be interpolated


def likelihood_map(result: SnrMap, ax: Axes | None = None, *, warnings: bool = True) -> Figure:
    """Draws the likelihood of pulsar data relative to the best point of the map, which is marked.

    The contours enclose the 68% and 95% confidence regions of the two inputs, by Wilks' theorem.

    Args:
        result: A result of `soundshell.snr_map` with ``pulsars``.
        ax: The axes to draw on. By default a new figure is made.
        warnings: Whether to show where the model's assumptions fail, as in `snr_map`.
    """
    check_kind("result", result, SnrMap)
    if result.log_likelihood is None:
        raise InputError("this map has no likelihood: make it with pulsars", field="result")
    ax = map_axes(result, ax)
    regions, everywhere = warned_regions(result, warnings, ignored="snr_extrapolated")
    handles = _draw_likelihood(ax, result) if result.best else []
    handles += [*draw_failures(ax, result), *draw_warnings(ax, result, regions)]
    draw_notes(ax, result, [*handles, *draw_points(ax, result)], everywhere, _fit_notes(result))
    return figure_of(ax)


def _fit_notes(result: SnrMap) -> list[str]:
    """What the likelihood includes, and whether the best point is a good fit at all."""
    settings = result.pulsars
    words = [f"{literal(settings['pulsars_name'][:40])}, {settings['bins']} bins"]
    if settings["band"]:
        words.append("marginalised over the band")
    if (binaries := settings["binaries"]) is True:
        words.append("with fitted binaries")
    elif binaries:
        words.append(f"with binaries of $A = {tex_number(binaries, 3)}$")
    if not result.best:
        return [", ".join(words), "no point has a likelihood above zero"]
    ratio = result.log_likelihood.max() - result.log_likelihood_binaries
    against = r"\ln(\mathcal{L}_\mathrm{max}/\mathcal{L}_\mathrm{binaries\ alone})"
    return [", ".join(words), f"${against} = {ratio:+.1f}$"]


def _draw_likelihood(ax: Axes, result: SnrMap) -> list[Artist]:
    from matplotlib.lines import Line2D

    relative = np.ma.maximum(result.log_likelihood - result.log_likelihood.max(), _FLOOR)
    grid = result.x, result.y, relative
    filled = ax.contourf(*grid, _SHADES, colors=band_colors(_SHADES[1:]), extend="min", zorder=0.5)
    bar = ax.figure.colorbar(filled, ax=ax, format="${x:g}$")
    bar.set_label(r"$\ln(\mathcal{L}/\mathcal{L}_\mathrm{max})$ of the pulsar data", size="small")
    handles: list[Artist] = []
    for confidence, dashes in _CONFIDENCES.items():
        if relative.min() < (level := math.log(1 - confidence)):
            ax.contour(*grid, [level], colors="k", linewidths=1.2, linestyles=dashes)
            words = f"{confidence:.0%} confidence"
            handles.append(Line2D([], [], color="k", lw=1.2, ls=dashes, label=words))
    values = (input_value(name, float(f"{value:.3g}")) for name, value in result.best.items())
    style: dict[str, Any] = {"ms": 9, "mfc": COLORS["orange"], "mec": "k", "clip_on": False}
    best = ax.plot(
        *result.best.values(), "X", zorder=7, label=f"best: {', '.join(values)}", **style
    )
    return [*handles, *best]
