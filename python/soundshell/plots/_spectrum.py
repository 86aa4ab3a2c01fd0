"""Today's spectrum against frequency, with its parts, its band, templates and detectors."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import InputError
from .._inputs.arguments import Array, listed, real, real_array
from .._observe.detectors import DetectorLike, Observable, as_detectors
from ._canvas import COLORS, figure, figure_of, readable_log_ticks
from ._detectors import draw_detectors, sensitivity, tip
from ._sources import check_kind
from ._text import users_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .._model.spectrum import Spectrum
    from .._model.templates import TemplateSpectrum
    from .._observe.pulsars import PulsarData

#: The colour and the dashes of each part of a spectrum.
PARTS = {
    "forced": (COLORS["blue"], "--"),
    "free": (COLORS["vermilion"], "-."),
    "turbulence": ("#117733", ":"),
    "walls": ("#882255", ":"),
}
OTHER_MODEL_COLOR = "#8E7CC3"

_POINTS = 600
_TEMPLATE_COLORS = ("green", "purple", "orange", "sky")
_MOST_ENTRIES_INSIDE = 5


def parts_of(spectrum: Spectrum) -> dict[str, Callable[[Array], Array]]:
    """The `PARTS` that this spectrum has, unless one is the whole."""
    forced = {} if spectrum.has_band else {"forced": spectrum.forced}
    parts: dict[str, Any] = {**forced, "free": spectrum.free, **spectrum._added_templates()}
    return parts if len(parts) > 1 else {}


def other_model(spectrum: Spectrum) -> Spectrum:
    """The calibrated model beside the published one, or the other way round."""
    change: dict[str, Any] = {"model": "shells" if spectrum.has_band else "calibrated"}
    return spectrum.replace(**change)


def model_label(spectrum: Spectrum, *, other: bool = False) -> str:
    return "calibrated model" if spectrum.has_band != other else "published model"


def template_color(name: str) -> str:
    from .._model.templates import TEMPLATES

    family = TEMPLATES.index(name.partition("-")[0])
    return COLORS[_TEMPLATE_COLORS[family % len(_TEMPLATE_COLORS)]]


def spectrum(
    spectrum: Spectrum | TemplateSpectrum,
    ax: Axes | None = None,
    *,
    label: str | None = None,
    parts: bool = True,
    templates: str | TemplateSpectrum | Iterable[str | TemplateSpectrum] = (),
    detectors: DetectorLike | Iterable[DetectorLike] = ("lisa",),
    snr: float = 10,
    years: float | None = None,
    convention: str = "two-channel",
    foregrounds: bool = False,
    f_range: tuple[float, float] | None = None,
    band: bool = True,
    both_models: bool = False,
    pulsars: PulsarData | None = None,
) -> Figure:
    """Draws today's spectrum, a `Spectrum` or a `TemplateSpectrum`, against frequency.

    label: for one of several spectra on the same axes. It gets the axes' next colour. TeX between
        dollar signs is typeset; text that is no TeX is drawn as it stands.
    parts: whether to draw the forced part (dashed), the free part (dash-dotted), and any
        turbulence and walls (dotted) too.
    templates: names from `soundshell.TEMPLATES`, or results of `template_spectrum`.
    detectors: drawn as power-law-integrated curves for this `snr`; "auto" picks those whose band
        holds the peak, and "none" none. `years`, `convention` and `foregrounds` are those of
        `soundshell.snr`.
    f_range: the limits in Hz. By default they hold the peak and each detector's best frequency.
    band: whether to shade the calibrated model's own error.
    both_models: add the total of the model that was not chosen, in violet.
    pulsars: a `PulsarData`, drawn as violins.
    """
    from .._model.spectrum import Spectrum
    from .._model.templates import TemplateSpectrum
    from .._observe.pulsars import PulsarData

    check_kind("spectrum", spectrum, Spectrum, TemplateSpectrum)
    others = [_template(spectrum, one) for one in listed(templates)]
    rivals = [other_model(spectrum)] if both_models and isinstance(spectrum, Spectrum) else []
    observing = {"years": years, "convention": convention, "foregrounds": foregrounds}
    chosen = as_detectors(detectors, spectrum.f_peak)
    curves = {one: sensitivity(one, snr, observing) for one in chosen}
    limits = view([spectrum, *rivals, *others], list(curves.values()), f_range)

    is_new = ax is None
    ax = figure(size=(6.0, 4.4)).axes[0] if ax is None else ax
    if ax.lines and ax.get_xscale() == ax.get_yscale() == "log":
        limits = _widened(limits, [ax.get_xlim(), ax.get_ylim()], f_range is None)
    if pulsars is not None:
        check_kind("pulsars", pulsars, PulsarData)
        limits = _widened(limits, np.multiply(pulsars.limits, [1 / 3, 3]), f_range is None)
    ax.set(xscale="log", xlim=limits[0], xlabel=r"frequency $f$ [Hz]")
    ax.set_yscale("log", nonpositive="mask")
    ax.set(ylim=limits[1], ylabel=r"$h^2\,\Omega_\mathrm{GW}$")
    readable_log_ticks(ax.xaxis, ax.yaxis)

    # The lines run past the limits, which a later spectrum on these axes may widen.
    f = np.geomspace(limits[0, 0] / 1e3, limits[0, 1] * 1e3, 2 * _POINTS)
    label = None if label is None else users_text(str(label))
    if isinstance(spectrum, Spectrum):
        name = model_label(spectrum) if rivals or spectrum.has_band else "total"
        _draw_spectrum(ax, spectrum, f, label, name, parts=parts, band=band)
    else:
        ax.plot(f, spectrum(f), lw=2, label=label or spectrum.name, zorder=3)
    for rival in rivals:
        ax.plot(f, rival(f), color=OTHER_MODEL_COLOR, lw=2, label=model_label(rival))
        if band and rival.has_band:
            _draw_band(ax, rival, f, OTHER_MODEL_COLOR, "calibrated band")
    for template in others:
        ax.plot(f, template(f), color=template_color(template.name), lw=1.1, label=template.name)
    draw_detectors(ax, curves, real("snr", snr), observing)
    if pulsars is not None:
        pulsars.plot(ax)
    _draw_legend(ax, may_grow=is_new)
    return figure_of(ax)


def _template(spectrum: Spectrum | TemplateSpectrum, template: Any) -> TemplateSpectrum:
    from .._model.templates import TemplateSpectrum

    if isinstance(template, TemplateSpectrum):
        return template
    if isinstance(spectrum, TemplateSpectrum):
        return TemplateSpectrum(template, spectrum._keywords, None)
    return spectrum.template_spectrum(template)


def view(
    signals: Sequence[Observable], curves: Sequence[Array], f_range: tuple[float, float] | None
) -> Array:
    """The limits in f and in h^2 Omega, which show every peak and the tip of every curve."""
    main = signals[0]
    tips = [tip(curve) for curve in curves]
    if f_range is None:
        lows = [main.f_peak / 1e3, *(f / 100 for f, _ in tips)]
        highs = [main.f_peak * 1e3, *(f * 100 for f, _ in tips)]
        ends = np.array([min(lows), max(highs)])
    else:
        ends = real_array("f_range", f_range, unit="Hz")
        if ends.shape != (2,) or not 1e-100 <= ends[0] < ends[1] <= 1e100:
            raise InputError(
                f"f_range = {ends.tolist()!r:.60} is not allowed: it must be two rising "
                "frequencies, from 1e-100 to 1e100"
            )
    f = np.geomspace(ends[0], ends[1], _POINTS)
    peaks = [max(signal(f).max(), 1e-290) for signal in signals]
    floors = [height for at, height in tips if ends[0] <= at <= ends[1] and height < np.inf]
    bottom = min([peaks[0] / 1e6, *(height / 10 for height in floors)])
    top = max([100 * max(peaks), *(300 * height for height in floors)])
    return np.array([ends, [bottom, top]])


def _widened(limits: Array, more: Any, in_frequency: bool) -> Array:
    both = np.sort(np.hstack([limits, more]))[:, [0, -1]]
    return both if in_frequency else np.array([limits[0], both[1]])


def _draw_spectrum(
    ax: Axes, spectrum: Spectrum, f: Array, label: str | None, name: str, *, parts: bool, band: bool
) -> None:
    """With a label it has one colour and one entry in the legend. Alone, it is called `name`."""
    alone = label is None
    color = COLORS["black"] if alone else None
    (total,) = ax.plot(f, spectrum(f), color=color, lw=2, label=label or name, zorder=3)
    if band and spectrum.has_band:
        _draw_band(ax, spectrum, f, total.get_color(), "calibrated band" if alone else None)
    for part, values in parts_of(spectrum).items() if parts else ():
        own_color, style = PARTS[part]
        words = f"{part} (template)" if part in spectrum._added_templates() else part
        looks = (own_color, words) if alone else (total.get_color(), None)
        ax.plot(f, values(f), style, color=looks[0], label=looks[1], lw=1.3, zorder=4)


def _draw_band(ax: Axes, spectrum: Spectrum, f: Array, color: Any, label: str | None) -> None:
    ax.fill_between(f, *spectrum.band(f), color=color, alpha=0.2, lw=0, label=label, zorder=1.2)


def _draw_legend(ax: Axes, *, may_grow: bool) -> None:
    """A long legend would hide the curves, so a figure of our own grows to have it beside them."""
    place: dict[str, Any] = {}
    lines = sum(label.count("\n") + 1 for label in ax.get_legend_handles_labels()[1])
    if may_grow and lines > _MOST_ENTRIES_INSIDE:
        figure_of(ax).set_size_inches(7.6, max(4.4, 0.9 + 0.19 * lines))
        place = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
    ax.legend(fontsize="small", edgecolor="none", **place)
