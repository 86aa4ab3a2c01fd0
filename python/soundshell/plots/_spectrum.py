"""Today's spectrum against frequency, with its parts, its band, templates and detectors."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core import template_names
from .._errors import InputError
from .._inputs.arguments import Array, listed, real, real_array
from ._canvas import COLORS, MODEL_COLORS, figure, figure_of, spectrum_axes
from ._detectors import draw_detectors, minimum, sensitivity
from ._labels import label as label_of
from ._pulsars import draw_comparison, draw_violins, violin_limits
from ._results import PulsarComparison, PulsarData, Signal, Spectrum, TemplateSpectrum, check_kind
from ._text import users_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ._results import DetectorLike

#: The colour and the dashes of each part of a spectrum.
PARTS = {
    "forced": (COLORS["blue"], "--"),
    "free": (COLORS["vermilion"], "-."),
    "turbulence": ("#117733", ":"),
    "walls": ("#882255", ":"),
}
BAND_OPACITY = 0.2

_POINTS = 600
_DEFAULT_DETECTORS = ("lisa",)
_TEMPLATE_COLORS = (*(COLORS[name] for name in ("green", "purple", "orange", "sky")), "#999933")
_MOST_ENTRIES_INSIDE = 5


def parts_of(spectrum: Spectrum) -> dict[str, Callable[[Array], Array]]:
    """The `PARTS` of this spectrum, or none if it has only one."""
    forced = {} if spectrum.has_band else {"forced": spectrum.forced}
    parts: dict[str, Any] = {**forced, "free": spectrum.free, **spectrum._added_templates()}
    return parts if len(parts) > 1 else {}


def models_of(spectrum: Spectrum) -> tuple[str, str]:
    """The names of the spectrum's model and of the other model."""
    return ("calibrated", "shells") if spectrum.has_band else ("shells", "calibrated")


def template_color(name: str) -> str:
    family = template_names().index(name.partition("-")[0])
    return _TEMPLATE_COLORS[family % len(_TEMPLATE_COLORS)]


def spectrum(
    spectrum: Spectrum | TemplateSpectrum,
    ax: Axes | None = None,
    *,
    label: str | None = None,
    parts: bool = True,
    templates: str | TemplateSpectrum | Iterable[str | TemplateSpectrum] = (),
    detectors: DetectorLike | Iterable[DetectorLike] = _DEFAULT_DETECTORS,
    snr: float = 10,
    years: float | None = None,
    convention: str = "two-channel",
    foregrounds: bool = False,
    f_range: tuple[float, float] | None = None,
    band: bool = True,
    both_models: bool = False,
    pulsars: PulsarData | None = None,
    comparison: PulsarComparison | None = None,
) -> Figure:
    """Draws today's spectrum against frequency.

    Args:
        spectrum: A result of `soundshell.spectrum` or `soundshell.template_spectrum`.
        ax: The axes to draw on. By default a new figure is made.
        label: The legend's entry for one of several spectra on the same axes, which then takes the
            axes' next colour. Valid TeX between dollar signs is typeset.
        parts: Whether to draw the forced shells (dashed), the free sound (dash-dotted), and any
            turbulence and wall collisions (dotted).
        templates: Names from `soundshell.TEMPLATES`, or results of `soundshell.template_spectrum`.
        detectors: The detectors whose power-law-integrated sensitivity is drawn. "auto" chooses
            those whose band contains the peak, and "none" draws none.
        snr: The signal-to-noise ratio of the sensitivity curves.
        years: The observing time, as in `soundshell.snr`.
        convention: The SNR's convention, as in `soundshell.snr`.
        foregrounds: Whether the noise includes the unresolved binaries.
        f_range: The limits in Hz. By default they include the peak and each detector's best
            frequency.
        band: Whether to shade the uncertainty of the calibrated model.
        both_models: Whether to add the other model. The published model is black and the
            calibrated model violet.
        pulsars: Pulsar timing data, drawn as violins. The default limits then fit closely around
            the data and the peak, and LISA is left out unless it is named or near the peak.
        comparison: The result of `PulsarData.compare` for this spectrum. It adds the binaries alone
            and their sum with the spectrum, and states the likelihood ratios above the axes.
    """
    check_kind("spectrum", spectrum, Spectrum, TemplateSpectrum)
    fits = [
        one if isinstance(one, TemplateSpectrum) else spectrum.template_spectrum(one)
        for one in listed(templates)
    ]
    others = []
    if both_models and isinstance(spectrum, Spectrum):
        others.append(spectrum.replace(model=models_of(spectrum)[1]))
    chosen = spectrum._detectors(detectors)
    if pulsars is not None:
        check_kind("pulsars", pulsars, PulsarData)
        if detectors is _DEFAULT_DETECTORS:
            chosen = [one for one in chosen if not one.is_far_from(spectrum.f_peak)]
    observing = {"years": years, "convention": convention, "foregrounds": foregrounds}
    curves = {one: sensitivity(one, snr, observing) for one in chosen}
    signals: list[Signal] = [spectrum, *others, *fits]
    limits = view(signals, list(curves.values()), f_range, close=pulsars is not None)

    is_new = ax is None
    ax = figure(size=(6.0, 4.4)).axes[0] if ax is None else ax
    if ax.lines and ax.get_xscale() == ax.get_yscale() == "log":
        limits = _widened(limits, [ax.get_xlim(), ax.get_ylim()], f_range is None)
    if pulsars is not None:
        limits = _widened(limits, violin_limits(pulsars), f_range is None)
    spectrum_axes(ax)
    ax.set(xlim=limits[0], ylim=limits[1])

    # The lines run past the limits, which a later spectrum on these axes may widen.
    f = np.geomspace(limits[0, 0] / 1e3, limits[0, 1] * 1e3, 2 * _POINTS)
    label = None if label is None else users_text(str(label))
    if isinstance(spectrum, Spectrum):
        _draw_spectrum(ax, spectrum, f, label, parts=parts, band=band)
    else:
        ax.plot(f, spectrum(f), lw=2, label=label or label_of(spectrum.name), zorder=3)
    for other in others:
        _draw_spectrum(ax, other, f, None, parts=False, band=band, width=1.4)
    for fit in fits:
        ax.plot(f, fit(f), color=template_color(fit.name), lw=1.1, label=label_of(fit.name))
    draw_detectors(ax, curves, real("snr", snr), observing)
    if pulsars is not None:
        draw_violins(pulsars, ax)
    if comparison is not None:
        check_kind("comparison", comparison, PulsarComparison)
        # The binaries' power law does not hold far above the band of the pulsars.
        draw_comparison(ax, comparison, spectrum, f[f < 10 * pulsars.f[-1]] if pulsars else f)
    _draw_legend(ax, may_grow=is_new)
    return figure_of(ax)


def view(
    signals: Sequence[Signal],
    curves: Sequence[Array],
    f_range: tuple[float, float] | None,
    *,
    close: bool = False,
) -> Array:
    """The limits in f and in h^2 Omega that show every peak and every detector's best frequency.

    With `close`, the margins around them are small.
    """
    f_peak, best = signals[0].f_peak, [minimum(curve) for curve in curves]
    around_peak, around_best, depth = (3, 1.5, 100) if close else (1e3, 100, 1e6)
    if f_range is None:
        lows = [f_peak / around_peak, *(f / around_best for f, _ in best)]
        highs = [f_peak * around_peak, *(f * around_best for f, _ in best)]
        ends = np.array([min(lows), max(highs)])
    else:
        ends = real_array("f_range", f_range, unit="Hz")
        if ends.shape != (2,) or not 1e-100 <= ends[0] < ends[1] <= 1e100:
            raise InputError(
                f"f_range = {ends.tolist()!r:.60} is not allowed: it must be two increasing "
                "frequencies, from 1e-100 to 1e100",
                field="f_range",
            )
    f = np.geomspace(ends[0], ends[1], _POINTS)
    peaks = [max(signal(f).max(), 1e-290) for signal in signals]
    floors = [height for at, height in best if ends[0] <= at <= ends[1] and height < np.inf]
    bottom = min([peaks[0] / depth, *(height / 10 for height in floors)])
    top = max([100 * max(peaks), *(300 * height for height in floors)])
    return np.array([ends, [bottom, top]])


def _widened(limits: Array, more: Any, in_frequency: bool) -> Array:
    both = np.sort(np.hstack([limits, more]))[:, [0, -1]]
    return both if in_frequency else np.array([limits[0], both[1]])


def _draw_spectrum(
    ax: Axes,
    spectrum: Spectrum,
    f: Array,
    label: str | None,
    *,
    parts: bool,
    band: bool,
    width: float = 2,
) -> None:
    """A spectrum with a `label` has one colour and one entry in the legend, for all its parts."""
    model, is_alone = models_of(spectrum)[0], label is None
    color: Any = MODEL_COLORS[model] if is_alone else None
    name = label or label_of(model)
    color = ax.plot(f, spectrum(f), color=color, lw=width, label=name, zorder=3)[0].get_color()
    if band and spectrum.has_band:
        shade: dict[str, Any] = {"color": color, "alpha": BAND_OPACITY, "lw": 0, "zorder": 1.2}
        ax.fill_between(f, *spectrum.band(f), label=label_of("band") if is_alone else None, **shade)
    for part, values in parts_of(spectrum).items() if parts else ():
        own_color, dashes = PARTS[part]
        shown, words = (own_color, label_of(part)) if is_alone else (color, None)
        ax.plot(f, values(f), dashes, color=shown, label=words, lw=1.3, zorder=4)


def _draw_legend(ax: Axes, *, may_grow: bool) -> None:
    """A long legend would hide the curves, so a new figure is widened to hold it beside them."""
    place: dict[str, Any] = {}
    lines = sum(label.count("\n") + 1 for label in ax.get_legend_handles_labels()[1])
    if may_grow and lines > _MOST_ENTRIES_INSIDE:
        figure_of(ax).set_size_inches(7.6, max(4.4, 0.9 + 0.19 * lines))
        place = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
    ax.legend(fontsize="small", edgecolor="none", **place)
