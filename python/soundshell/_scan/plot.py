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
    snr: Array  # NaN where there is no result
    labels: Sequence[str]  # one for each point, or none


def draw(points: Points, snr_label: str, ax: Axes | None) -> Figure:
    from matplotlib.colors import LogNorm

    from .labels import as_text, label_points

    ax = plots.figure().axes[0] if ax is None else ax
    alpha, rate, snr, labels = points
    style: dict[str, Any] = {
        "s": float(np.clip(1500 / np.sqrt(max(len(snr), 1)) / 3, 4, 40)),
        "rasterized": len(snr) > _MOST_VECTOR_POINTS,
    }
    ax.set(xscale="log", yscale="log", xlabel=r"strength $\alpha$", ylabel=r"rate $\beta\,/\,H_*$")
    plots.readable_log_ticks(ax.xaxis, ax.yaxis)
    failed = np.isnan(snr)
    if failed.any():
        ax.scatter(
            alpha[failed], rate[failed], marker="x", c="0.5", lw=0.8, label="no result", **style
        )
        ax.legend(**_ABOVE_AXES)
    loudest_last = np.argsort(snr)[: np.count_nonzero(~failed)]
    dots = ax.scatter(
        alpha[loudest_last],
        rate[loudest_last],
        c=np.maximum(snr[loudest_last], SNR_RANGE[0] / 10),
        norm=LogNorm(*SNR_RANGE),
        cmap="viridis",
        linewidths=0,
        **style,
    )
    if not len(snr):
        ax.set(xlim=(1e-3, 1), ylim=(1, 1e4))
    bar = ax.figure.colorbar(dots, ax=ax, extend="both")
    bar.ax.yaxis.label.set(**as_text(snr_label, _LONGEST_TITLE))
    if labels:
        ax.margins(0.12)
        label_points(ax, alpha, rate, labels)
    return figure_of(ax)
