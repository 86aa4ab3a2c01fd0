"""The free spectrum of a pulsar timing array, drawn as violins, and the binaries' background."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._core import strain_power_law
from .._inputs.arguments import Array
from ._canvas import COLORS, caption, figure, figure_of, spectrum_axes
from ._results import PulsarComparison, PulsarData, Signal
from ._text import tex_number, users_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_POINTS = 1000
_VISIBLE = 0.005  # of a violin's greatest width
_WIDEST = 0.12  # half of that width, in ln f


def _outlines(data: PulsarData) -> tuple[Array, Array]:
    """h^2 Omega along each violin, and the density there over its maximum."""
    every = slice(None, None, -(-data.ln_density.shape[1] // _MOST_POINTS))
    ln_density = np.clip(np.nan_to_num(data.ln_density[:, every], nan=-36), -1e300, 1e300)
    return data.h2omega[:, every], np.exp(ln_density - ln_density.max(axis=1, keepdims=True))


def violin_limits(data: PulsarData) -> tuple[tuple[float, float], tuple[float, float]]:
    """The ranges of f and h^2 Omega to show. A bin with only an upper limit may be cut below."""
    h2omega, density = _outlines(data)
    tops = np.where(density > 10 * _VISIBLE, h2omega, 0).max(axis=1)
    return (data.f[0] / 1.5, data.f[-1] * 1.5), (tops.min() / 1e3, tops.max() * 10)


def draw_violins(
    data: PulsarData, ax: Axes | None, color: str = COLORS["orange"], label: str | None = None
) -> Figure:
    ax = figure().axes[0] if ax is None else ax
    empty = not ax.has_data()
    if empty:
        f_range, h2omega_range = violin_limits(data)
        spectrum_axes(ax)
        ax.set(xlim=f_range, ylim=h2omega_range)
    room = np.minimum(0.45 * np.diff(np.log(data.f), append=np.inf), _WIDEST)
    room[1:] = np.minimum(room[1:], room[:-1])
    for i, (h2omega, density) in enumerate(zip(*_outlines(data), strict=True)):
        spread = np.exp(room[i] * density)
        ax.fill_betweenx(
            h2omega,
            data.f[i] / spread,
            data.f[i] * spread,
            where=density > _VISIBLE,
            facecolor=color,
            edgecolor="0.15",
            alpha=0.8,
            lw=0.4,
            zorder=2,
            label=None if i else users_text(str(data.name if label is None else label)),
        )
    if empty:
        ax.legend(fontsize="small", edgecolor="none")
    return figure_of(ax)


def draw_comparison(ax: Axes, found: PulsarComparison, signal: Signal, f: Array) -> None:
    """Draws the binaries alone and their sum with the signal, and states the likelihood ratios."""
    for words, amplitude, beside, dashes in (
        ("binaries alone", found.amplitude_alone, 0, ":"),
        ("both together", found.amplitude_both, signal(f), "--"),
    ):
        if amplitude > 0:
            h2omega = beside + strain_power_law(f, amplitude, found.gamma)
            label = f"{words}, $A = {tex_number(amplitude, 2)}$"
            ax.plot(f, h2omega, dashes, color=COLORS["green"], lw=1.5, label=label, zorder=4)
    transition, both = (
        f"${ratio:+.1f}$".replace("inf", r"\infty")
        for ratio in (found.log_ratio_transition, found.log_ratio_both)
    )
    against = r"$\ln(\mathcal{L}/\mathcal{L}_\mathrm{binaries\ alone})$"
    caption(ax, f"{against}: {transition} for the transition alone, {both} for both together")
