"""The points of a scan in the plane of alpha and beta/H, coloured by their SNR."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .. import plots
from .._inputs.arguments import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The colours span the SNRs at which a verdict changes; weaker and louder points share the ends.
_SNR_RANGE = (1e-2, 1e4)
MOST_LABELS = 30
_LONGEST_LABEL = 40
_MOST_VECTOR_POINTS = 5000
_ABOVE_POINT: dict[str, Any] = {
    "xytext": (0, 5),
    "textcoords": "offset points",
    "ha": "center",
    "fontsize": "x-small",
}
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


class Points(NamedTuple):
    alpha: Array
    beta_over_h: Array
    snr: Array  # NaN where there is no result
    labels: Sequence[str]  # one for each point, or none


def _text(label: str, longest: int = _LONGEST_LABEL) -> dict[str, Any]:
    """A user's label as keywords of a Matplotlib text: TeX where it parses, else as it stands."""
    from matplotlib.mathtext import MathTextParser

    label = _CONTROL.sub(" ", label)
    if "$" in label and len(label) <= 4 * longest:
        try:
            MathTextParser("path").parse(label)
            return {"text": label, "usetex": False}
        except (ValueError, RecursionError):
            pass
    short = label if len(label) <= longest else label[: longest - 1] + "…"
    return {"text": short, "usetex": False, "parse_math": False}


def draw(points: Points, snr_label: str, ax: Axes | None) -> Figure:
    from matplotlib.colors import LogNorm

    ax = plots.figure().axes[0] if ax is None else ax
    alpha, rate, snr, labels = points
    style: dict[str, Any] = {
        "s": float(np.clip(1500 / np.sqrt(max(len(snr), 1)) / 3, 4, 40)),
        "rasterized": len(snr) > _MOST_VECTOR_POINTS,
    }
    ax.set(xscale="log", yscale="log", xlabel=r"strength $\alpha$", ylabel=r"rate $\beta\,/\,H_*$")
    failed = np.isnan(snr)
    if failed.any():
        ax.scatter(
            alpha[failed], rate[failed], marker="x", c="0.5", lw=0.8, label="no result", **style
        )
        ax.legend(fontsize="small", loc="upper right", handletextpad=0.1)
    loudest_last = np.argsort(snr)[: np.count_nonzero(~failed)]
    dots = ax.scatter(
        alpha[loudest_last],
        rate[loudest_last],
        c=np.maximum(snr[loudest_last], _SNR_RANGE[0] / 10),
        norm=LogNorm(*_SNR_RANGE),
        cmap="viridis",
        linewidths=0,
        **style,
    )
    if not len(snr):
        ax.set(xlim=(1e-3, 1), ylim=(1, 1e4))
    bar = ax.figure.colorbar(dots, ax=ax, extend="both")
    bar.ax.yaxis.label.set(**_text(snr_label, longest=2 * _LONGEST_LABEL))
    for label, x, y in zip(labels, alpha, rate, strict=False):
        ax.annotate(xy=(x, y), **_ABOVE_POINT, **_text(label)).set_in_layout(False)
    if labels:
        ax.margins(0.12)
    return plots._figure_of(ax)
