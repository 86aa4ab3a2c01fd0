"""Draws a free spectrum as violins."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .. import plots
from .._inputs.arguments import Array
from ..plots._canvas import figure_of
from ..plots._text import users_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .pulsars import PulsarData

_MOST_POINTS = 1000
_VISIBLE = 0.005  # of a violin's greatest width
_WIDEST = 0.12  # half of that width, in ln f


def _outlines(data: PulsarData) -> tuple[Array, Array]:
    """h^2 Omega along each violin, and the density there over its largest."""
    every = slice(None, None, -(-data.grid.size // _MOST_POINTS))
    ln_density = np.clip(np.nan_to_num(data.ln_density[:, every], nan=-36), -1e300, 1e300)
    return data.h2omega[:, every], np.exp(ln_density - ln_density.max(axis=1, keepdims=True))


def limits(data: PulsarData) -> tuple[tuple[float, float], tuple[float, float]]:
    """A bin that has only an upper limit reaches down to the grid's end, and may be cut there."""
    h2omega, density = _outlines(data)
    tops = np.where(density > 10 * _VISIBLE, h2omega, 0).max(axis=1)
    return (data.f[0] / 1.5, data.f[-1] * 1.5), (tops.min() / 1e3, tops.max() * 10)


def draw(data: PulsarData, ax: Axes | None, color: str, label: str) -> Figure:
    ax = plots.figure().axes[0] if ax is None else ax
    empty = not ax.has_data()
    if empty:
        f_range, h2omega_range = limits(data)
        ax.set(xscale="log", xlim=f_range, xlabel=r"frequency $f$ [Hz]")
        ax.set(yscale="log", ylim=h2omega_range, ylabel=r"$h^2\,\Omega_\mathrm{GW}$")
        plots.readable_log_ticks(ax.xaxis, ax.yaxis)
    room = np.minimum(0.45 * np.diff(np.log(data.f), append=np.inf), _WIDEST)
    room[1:] = np.minimum(room[1:], room[:-1])
    for i, (h2omega, density) in enumerate(zip(*_outlines(data), strict=True)):
        spread = np.exp(room[i] * density)
        ax.fill_betweenx(
            h2omega,
            data.f[i] / spread,
            data.f[i] * spread,
            where=density > _VISIBLE,
            color=color,
            alpha=0.55,
            lw=0.4,
            zorder=2,
            label=None if i else users_text(str(label)),
        )
    if empty:
        ax.legend(fontsize="small", edgecolor="none")
    return figure_of(ax)
