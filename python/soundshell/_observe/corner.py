"""Draws a forecast as a corner plot."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .. import plots
from ..plots._canvas import figure_of
from ..plots._text import literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .forecast import Forecast

_SYMBOLS = {
    "vw": r"$v_\mathrm{w}$",
    "alpha": r"$\alpha$",
    "beta_over_h": r"$\beta/H$",
    "t_star": r"$T_*$ [GeV]",
    "r_star": r"$H_* R_*$",
    "g_star": r"$g_*$",
    "psi": r"$\Psi$",
}
_REACH = 3.2  # of a panel, in standard errors
_LEVELS = {0.95: 0.25, 0.68: 0.55}  # the share of the posterior inside, and the opacity
_COLOR = plots.COLORS["blue"]


def _range(forecast: Forecast, name: str) -> tuple[float, float]:
    value, sigma = forecast.values[name], forecast.sigma[name]
    reach = _REACH * sigma if np.isfinite(sigma) else abs(value) / 2 or 1.0
    reach = max(reach, 1e-12 * abs(value))
    return value - reach, value + reach


def _draw_panel(ax: Axes, forecast: Forecast, row: int, column: int) -> None:
    from matplotlib.ticker import MaxNLocator

    x, y = forecast.names[column], forecast.names[row]
    values, sigma = forecast.values, forecast.sigma
    if x in forecast.degenerate or y in forecast.degenerate:
        ax.text(
            0.5, 0.5, "degenerate", ha="center", va="center", color="0.4", transform=ax.transAxes
        )
    elif row == column:
        z = np.linspace(-_REACH, _REACH, 200)
        ax.plot(values[x] + sigma[x] * z, np.exp(-(z**2) / 2), color=_COLOR)
    else:
        angle = np.linspace(0, 2 * np.pi, 200)
        lag = np.arccos(np.clip(forecast.correlation[row, column], -1, 1))
        for share, opacity in _LEVELS.items():
            radius = np.sqrt(-2 * np.log(1 - share))
            across = values[x] + radius * sigma[x] * np.cos(angle)
            up = values[y] + radius * sigma[y] * np.cos(angle - lag)
            ax.fill(across, up, color=_COLOR, alpha=opacity, lw=0.6)
        ax.plot(values[x], values[y], "+", color="black")

    ax.set(xlim=_range(forecast, x), ylim=(0, 1.1) if row == column else _range(forecast, y))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(4, prune="both"))
        axis.set_major_formatter("{x:.10g}")
    last, first = row == len(forecast.names) - 1, column == 0 and row > 0
    ax.tick_params(direction="in", labelbottom=last, labelleft=first, labelsize="small")
    ax.tick_params(axis="x", labelrotation=45)
    ax.set_xlabel(_SYMBOLS.get(x, literal(x)) if last else "")
    ax.set_ylabel(_SYMBOLS.get(y, literal(y)) if first else "")
    if row == column:
        ax.set_yticks([])
        error = rf" $\pm$ {sigma[x]:.2g}" if np.isfinite(sigma[x]) else ""
        ax.set_title(f"{values[x]:.4g}{error}", fontsize="medium")


def draw(forecast: Forecast, ax: Axes | None) -> Figure:
    count = len(forecast.names)
    if ax is None:
        side = max(4.2, 1.9 * count + 0.8)
        ax = plots.figure(size=(side, side)).axes[0]
        settings = forecast.settings
        ax.figure.suptitle(
            f"LISA, {settings['years']:g} yr, {'with' if settings['foregrounds'] else 'no'} "
            f"foregrounds, noise levels {'fitted' if settings['nuisances'] else 'known'}\n"
            f"Fisher forecast at SNR {forecast.snr:.3g}: 68% and 95%",
            fontsize="small",
            color="0.3",
        )
    holder, whole, place = ax.figure, figure_of(ax), ax.get_subplotspec()
    if place is None:
        box = ax.get_position()
        grid = holder.add_gridspec(
            count, count, left=box.x0, right=box.x1, bottom=box.y0, top=box.y1
        )
    else:
        grid = place.subgridspec(count, count)  # type: ignore[assignment]
    ax.remove()
    for row in range(count):
        for column in range(row + 1):
            _draw_panel(holder.add_subplot(grid[row, column]), forecast, row, column)
    return whole
