"""The points of a scan in the plane of alpha and beta/H, coloured by their SNR."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .. import plots
from .._inputs.arguments import Array
from ..plots._canvas import SNR_RANGE, figure_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_LABELS = 30
_PEAK_RANGE = (1e-18, 1e-7)
_THRESHOLD = 10  # the SNR at which a signal is usually called detectable
_LONGEST_TITLE = 80
_MOST_VECTOR_POINTS = 5000
_ABOVE_AXES: dict[str, Any] = {
    "loc": "lower right",
    "bbox_to_anchor": (1, 1),
    "ncols": 2,
    "fontsize": "small",
    "frameon": False,
    "handletextpad": 0.1,
    "borderaxespad": 0,
}


class Points(NamedTuple):
    alpha: Array
    beta_over_h: Array
    value: Array  # NaN where there is no result
    low: Array  # the ends of the model's band; NaN where it has none
    high: Array
    labels: Sequence[str]  # one for each point, or none


def draw(points: Points, snr_label: str | None, ax: Axes | None) -> Figure:
    """The values are SNRs, or without `snr_label` the heights of the peaks."""
    from matplotlib.colors import LogNorm

    from ..plots._labels import as_text, label_points

    ax = plots.figure().axes[0] if ax is None else ax
    alpha, rate, value, low, high, labels = points
    colours = SNR_RANGE if snr_label else _PEAK_RANGE
    style: dict[str, Any] = {
        "s": float(np.clip(1500 / np.sqrt(max(len(value), 1)) / 3, 4, 40)),
        "rasterized": len(value) > _MOST_VECTOR_POINTS,
    }
    ax.set(xscale="log", yscale="log", xlabel=r"strength $\alpha$", ylabel=r"rate $\beta\,/\,H_*$")
    plots.readable_log_ticks(ax.xaxis, ax.yaxis)
    failed = np.isnan(value)
    if failed.any():
        ax.scatter(
            alpha[failed], rate[failed], marker="x", c="0.5", lw=0.8, label="no result", **style
        )
    loudest_last = np.argsort(value)[: np.count_nonzero(~failed)]
    dots = ax.scatter(
        alpha[loudest_last],
        rate[loudest_last],
        c=np.maximum(value[loudest_last], colours[0] / 10),
        norm=LogNorm(*colours),
        cmap="viridis",
        linewidths=0,
        **style,
    )
    undecided = (low < _THRESHOLD) & (high >= _THRESHOLD)
    if undecided.any():
        ring: dict[str, Any] = {
            "facecolors": "none",
            "edgecolors": plots.COLORS["vermilion"],
            "lw": 0.8,
        }
        label = f"the band holds SNR = {_THRESHOLD}"
        ax.scatter(alpha[undecided], rate[undecided], label=label, **ring, **style)
    if failed.any() or undecided.any():
        ax.legend(**_ABOVE_AXES)
    if not len(value):
        ax.set(xlim=(1e-3, 1), ylim=(1, 1e4))
    bar = ax.figure.colorbar(dots, ax=ax, extend="both")
    bar.ax.yaxis.label.set(**as_text(snr_label or r"peak $h^2\Omega$", _LONGEST_TITLE))
    if labels:
        ax.margins(0.12)
        label_points(ax, alpha, rate, labels)
    return figure_of(ax)
