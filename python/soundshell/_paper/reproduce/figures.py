"""The paper's four numerical figures, drawn from their captions."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ... import _core, paper, plots
from ..._model.profile import profile
from ...plots import COLORS
from ..fit import fit
from .curves import EXAMPLE_ALPHA, EXAMPLE_VW, SURVEY_ALPHA, Curve, K, Parts, Survey

_K_LABEL = r"wavenumber $k\,/\,\beta$"
_EXAMPLE_TITLE = rf"$v_w = {EXAMPLE_VW}$, $\alpha = {EXAMPLE_ALPHA}$"
_SINGLE, _DOUBLE = COLORS["blue"], COLORS["vermilion"]


def stress_profile() -> Figure:
    """The paper's stress against the exact one, with the exact speed and enthalpy inset."""
    bubble = profile(vw=EXAMPLE_VW, alpha=EXAMPLE_ALPHA)
    xi = np.sort(np.append(np.linspace(0.5, 1, 1000), bubble.vw * np.array([1 - 1e-9, 1 + 1e-9])))
    figure = plots.figure()
    ax = figure.axes[0]
    ax.plot(xi, bubble.tau(xi), color=COLORS["black"], label="exact")
    approximate = _core.paper_stress(bubble._core, xi)
    ax.plot(xi, approximate, "--", color=_DOUBLE, label="the paper's")
    ax.set(xlabel=r"$\xi = r\,/\,t$", ylabel=r"$T_{ij}n^in^j\,/\,w_N$", title=_EXAMPLE_TITLE)
    ax.margins(x=0)
    ax.legend(frameon=False, fontsize="small", loc="lower left", bbox_to_anchor=(0, 0.12))
    inset = ax.inset_axes((0.09, 0.53, 0.38, 0.43))
    inset.plot(xi, bubble.w(xi), color=COLORS["green"], label=r"$w\,/\,w_N$")
    inset.plot(xi, bubble.v(xi), color=COLORS["blue"], label="$v$")
    inset.tick_params(direction="in", labelsize="x-small")
    inset.legend(frameon=False, fontsize="x-small")
    return figure


def spectrum_with_fits(example: Parts) -> Figure:
    """The example's two parts and their total, with the paper's fits and their forms refitted."""
    figure = plots.figure(size=(6.4, 4.8))
    ax = figure.axes[0]
    shown = K <= 20
    k = K[shown]
    ax.loglog(k, example.total.values[shown], color=COLORS["black"], label="total")
    for form, curve, printed, color, marker in (
        ("single", example.single, paper.single_shell, _SINGLE, "o"),
        ("double", example.double, paper.double_shell, _DOUBLE, "x"),
    ):
        points = k[::20], curve.values[shown][::20]
        ax.plot(*points, marker, color=color, fillstyle="none", ms=5, label=f"{form} shell")
        ax.plot(k, printed(k), "--", color=color, label="the paper's fit")
        refitted = fit(*points, form=form, fixed={"n1": 3})
        ax.plot(k, refitted(k), color=color, lw=0.8, label="its form, refitted")
    ax.set(xlabel=_K_LABEL, ylabel=r"$\tilde\Delta(k)$", title=_EXAMPLE_TITLE)
    ax.set(xlim=(0.03, 20), ylim=(1e-8, 2e-3))
    ax.legend(frameon=False, fontsize="small", loc="lower center")
    return figure


def _draw_slopes(ax: Axes, vw: float, curve: Curve, high: float, offset: float, color: str) -> None:
    """The paper's two power laws for one wall speed, a factor `offset` off its curve."""
    k = np.array([0.01, 0.1, np.nan, 10, 100])  # the gap parts the two lines
    heights = np.where(k < 1, curve(0.03) * (k / 0.03) ** 3, curve(30) * (k / 30) ** high)
    label = f"the paper's $k^3$ and $k^{{{high:g}}}$ for $v_w = {vw:g}$"
    ax.plot(k, offset * heights, "--", color=color, lw=1.2, label=label)


def parts_against_vw(survey: Survey) -> Figure:
    """Each part for every wall speed, with the slopes that the paper gives for the two ends."""
    figure = plots.figure(1, 2, size=(11.0, 4.4))
    speeds = ScalarMappable(Normalize(min(survey), max(survey)), colormaps["viridis"])
    panels = list(figure.axes)
    for ax, part, slopes in zip(panels, ("single", "double"), ((-2, -1), (-2.5, -3)), strict=True):
        curves = {vw: getattr(parts, part) for vw, parts in survey.items()}
        for vw, curve in curves.items():
            ax.loglog(K, curve.values, color=speeds.to_rgba(np.array(vw)), lw=1)
        _draw_slopes(ax, 0.8, curves[0.8], slopes[0], 2, _SINGLE)
        _draw_slopes(ax, 1, curves[1], slopes[1], 0.5, _DOUBLE)
        ax.legend(frameon=False, fontsize="small", loc="lower center")
        ax.set(xlabel=_K_LABEL, ylabel=rf"$\tilde\Delta^{{({part[0]})}}(k)$", xlim=(K[0], K[-1]))
        ax.set_title(rf"{part} shell, $\alpha = {SURVEY_ALPHA}$")
    figure.colorbar(speeds, ax=panels, label="wall speed $v_w$")
    return figure


def totals_against_vw(survey: Survey) -> Figure:
    """One panel for each wall speed, with both parts and their total."""
    figure = plots.figure(3, 4, size=(12.0, 8.0))
    *panels, key = figure.axes
    for ax, (vw, parts) in zip(panels, survey.items(), strict=True):
        ax.loglog(K, parts.total.values, color=COLORS["black"], label="total")
        ax.loglog(K, parts.single.values, "--", color=_SINGLE, label="single shell")
        ax.loglog(K, parts.double.values, "-.", color=_DOUBLE, label="double shell")
        top = parts.total.values.max()
        ax.set(xlim=(0.05, 50), ylim=(top / 3e3, top * 2), title=f"$v_w = {vw:.2f}$")
        ax.minorticks_off()
    key.axis("off")
    key.legend(handles=panels[0].lines, loc="center", title=rf"$\alpha = {SURVEY_ALPHA}$")
    figure.supxlabel(_K_LABEL)
    figure.supylabel(r"$\tilde\Delta(k)$")
    return figure
