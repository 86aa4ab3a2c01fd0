"""A Fisher forecast, drawn as a corner plot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._inputs.arguments import Array
from .._inputs.logarithms import split_logarithm
from ._canvas import COLORS, figure, figure_of
from ._labels import quantity

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_REACH = 3.2  # the half width of a panel, in standard errors
_LEVELS = {0.95: 0.25, 0.68: 0.55}  # the probability inside an ellipse, and its opacity
_COLOR = COLORS["blue"]
_LOGARITHMS = {"ln": r"\ln", "log10": r"\log_{10}"}


class Parameter(NamedTuple):
    name: str
    value: float
    sigma: float  # infinite if it is degenerate
    low: float = -np.inf  # the ends of its allowed range
    high: float = np.inf

    def limits(self) -> tuple[float, float]:
        reach = _REACH * self.sigma if np.isfinite(self.sigma) else abs(self.value) / 2 or 1.0
        reach = max(reach, 1e-12 * abs(self.value))
        return max(self.value - reach, self.low), min(self.value + reach, self.high)

    def label(self) -> str:
        logarithm, name = split_logarithm(self.name)
        words, symbol, unit = quantity(name)
        if logarithm and symbol:
            argument = rf"{symbol}/\mathrm{{{unit}}}" if unit else symbol
            return rf"${_LOGARITHMS[logarithm]}({argument})$"
        if logarithm:
            return f"{logarithm} {words}"
        return (f"${symbol}$" if symbol else words) + (f" [{unit}]" if unit else "")


def _draw_panel(ax: Axes, x: Parameter, y: Parameter, correlation: float) -> None:
    from matplotlib.ticker import MaxNLocator

    if not np.isfinite([x.sigma, y.sigma]).all():
        ax.text(
            0.5, 0.5, "degenerate", ha="center", va="center", color="0.4", transform=ax.transAxes
        )
    elif x is y:
        values = np.linspace(*x.limits(), 200)
        ax.plot(values, np.exp(-(((values - x.value) / x.sigma) ** 2) / 2), color=_COLOR)
    else:
        angle, phase = np.linspace(0, 2 * np.pi, 1000), np.arccos(np.clip(correlation, -1, 1))
        for probability, opacity in _LEVELS.items():
            radius = np.sqrt(-2 * np.log(1 - probability))
            across = x.value + radius * x.sigma * np.cos(angle)
            up = y.value + radius * y.sigma * np.cos(angle - phase)
            ax.fill(across, up, color=_COLOR, alpha=opacity, lw=0.6)
        ax.plot(x.value, y.value, "+", color="black")

    ax.set(xlim=x.limits(), ylim=(0, 1.1) if x is y else y.limits())
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(4, prune="both"))
        axis.set_major_formatter("{x:.10g}")
    ax.tick_params(axis="x", labelrotation=45)
    if x is y:
        ax.set_yticks([])
        error = rf" $\pm$ {float(f'{x.sigma:.2g}'):g}" if np.isfinite(x.sigma) else ""
        ax.set_title(f"{x.value:.4g}{error}", fontsize="medium")


def corner(
    parameters: Sequence[Parameter], correlation: Array, title: str, ax: Axes | None
) -> Figure:
    """The panels take the place of `ax`. Each ends where its parameters' allowed ranges end."""
    count = len(parameters)
    if ax is None:
        side = max(4.2, 1.9 * count + 0.8)
        ax = figure(size=(side, side)).axes[0]
        is_cut = any({one.low, one.high} & {*one.limits()} for one in parameters)
        regions = "68% and 95% regions" + ", cut at the allowed ranges" * is_cut
        ax.figure.suptitle(f"{title}\n{regions}", fontsize="small", color="0.3")
    holder, whole, place = ax.figure, figure_of(ax), ax.get_subplotspec()
    if place is None:
        box = ax.get_position()
        grid = holder.add_gridspec(
            count, count, left=box.x0, right=box.x1, bottom=box.y0, top=box.y1
        )
    else:
        grid = place.subgridspec(count, count)  # type: ignore[assignment]
    ax.remove()
    for row, y in enumerate(parameters):
        for column, x in enumerate(parameters[: row + 1]):
            panel = holder.add_subplot(grid[row, column])
            _draw_panel(panel, x, y, correlation[row, column])
            last, first = row == count - 1, column == 0 and row > 0
            panel.tick_params(direction="in", labelbottom=last, labelleft=first, labelsize="small")
            panel.set(xlabel=x.label() if last else "", ylabel=y.label() if first else "")
    return whole
