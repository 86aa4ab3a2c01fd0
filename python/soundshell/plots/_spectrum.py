"""Today's spectrum against frequency, with its parts, templates and detectors."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import InputError
from .._inputs.arguments import Array, listed, real_array
from .._observe.detectors import (
    Detector,
    DetectorLike,
    Observable,
    as_detectors,
    describe_observation,
)
from ._canvas import COLORS, SNR_RANGE, caption, figure, figure_of, readable_log_ticks
from ._sources import check_kind
from ._text import detector_label, literal, users_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .._model.spectra import Spectra
    from .._model.spectrum import Spectrum
    from .._model.templates import TemplateSpectrum

_POINTS = 600
_TEMPLATE_COLORS = ("green", "purple", "orange", "sky")
_DETECTOR_DASHES = ("-", (0, (5, 2)), (0, (1, 1.2)), (0, (5, 1.5, 1, 1.5)), (0, (2.5, 2.5)))
_MOST_VECTOR_CURVES = 300


def spectrum(
    spectrum: Spectrum | TemplateSpectrum,
    ax: Axes | None = None,
    *,
    label: str | None = None,
    parts: bool = True,
    templates: str | TemplateSpectrum | Iterable[str | TemplateSpectrum] = (),
    detectors: DetectorLike | Iterable[DetectorLike] = ("lisa",),
    snr: float = 10,
    years: float = 3,
    convention: str = "two-channel",
    foregrounds: bool = False,
    f_range: tuple[float, float] | None = None,
) -> Figure:
    """Draws today's spectrum, a `Spectrum` or a `TemplateSpectrum`, against frequency.

    label: for one of several spectra on the same axes. It gets the axes' next colour.
    parts: whether to draw the forced part (dashed) and the free part (dash-dotted) too.
    templates: names from `soundshell.TEMPLATES`, or results of `template_spectrum`.
    detectors: drawn as power-law-integrated curves for this `snr`. `years`, `convention` and
        `foregrounds` are those of `soundshell.snr`.
    f_range: the limits in Hz. By default they hold the peak and each detector's best frequency.
    """
    from .._model.spectrum import Spectrum
    from .._model.templates import TEMPLATES, TemplateSpectrum

    check_kind("spectrum", spectrum, Spectrum, TemplateSpectrum)
    others = [
        one
        if isinstance(one, TemplateSpectrum)
        else TemplateSpectrum(one, spectrum._keywords, None)
        for one in listed(templates)
    ]
    observing: dict[str, Any] = {
        "years": years,
        "convention": convention,
        "foregrounds": foregrounds,
    }
    curves = {one: _sensitivity(one, snr, observing) for one in as_detectors(detectors)}
    limits = _limits([spectrum, *others], list(curves.values()), f_range)

    crowded = ax is None and len(others) + len(curves) > 2
    ax = figure(size=(7.6 if crowded else 6.0, 4.4)).axes[0] if ax is None else ax
    if ax.lines and ax.get_xscale() == ax.get_yscale() == "log":
        held = np.array([ax.get_xlim() if f_range is None else limits[0], ax.get_ylim()])
        limits = np.sort(np.hstack([limits, held]))[:, [0, -1]]
    ax.set(xscale="log", xlim=limits[0], xlabel=r"frequency $f$ [Hz]")
    ax.set_yscale("log", nonpositive="mask")
    ax.set(ylim=limits[1], ylabel=r"$h^2\,\Omega_\mathrm{GW}$")
    readable_log_ticks(ax.xaxis, ax.yaxis)
    # The lines run past the limits, which a later spectrum on these axes may widen.
    f = np.geomspace(limits[0, 0] / 1e3, limits[0, 1] * 1e3, 2 * _POINTS)
    label = None if label is None else users_text(str(label))
    if isinstance(spectrum, Spectrum):
        _draw_spectrum(ax, spectrum, f, label, parts)
    else:
        ax.plot(f, spectrum(f), lw=2, label=label or spectrum.name, zorder=3)
    for template in others:
        color = COLORS[_TEMPLATE_COLORS[TEMPLATES.index(template.name) % len(_TEMPLATE_COLORS)]]
        ax.plot(f, template(f), color=color, lw=1.1, label=template.name)
    _draw_detectors(ax, curves, snr, observing)
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if crowded else {}
    ax.legend(fontsize="small", edgecolor="none", **place)
    return figure_of(ax)


def spectra(spectra: Spectra, ax: Axes | None = None) -> Figure:
    """Draws the result of `soundshell.spectra`: every curve if it was given `f`, else the peaks.

    They are coloured by the first detector's SNR. Points that failed are left out and counted.
    """
    from matplotlib.collections import LineCollection
    from matplotlib.colors import LogNorm

    from .._model.spectra import Spectra

    check_kind("spectra", spectra, Spectra)
    ax = figure().axes[0] if ax is None else ax
    ax.set(xscale="log", xlabel=r"frequency $f$ [Hz]", ylabel=r"$h^2\,\Omega_\mathrm{GW}$")
    ax.set_yscale("log", nonpositive="mask")
    ok = spectra.ok.ravel()
    name = next(iter(spectra.snr), None)
    style: dict[str, Any] = {"rasterized": np.count_nonzero(ok) > _MOST_VECTOR_CURVES}
    if spectra.f.size > 1:
        order = np.argsort(spectra.f, axis=None)
        heights = spectra.h2omega.data.reshape(ok.size, order.size)[ok][:, order]
        curves = np.stack(np.broadcast_arrays(spectra.f.ravel()[order], heights), axis=-1)
        drawn = ax.add_collection(LineCollection(list(curves), linewidths=1, **style))
        ax.margins(x=0)
        ax.autoscale_view()
    else:
        peaks = spectra.f_peak.data.ravel()[ok], spectra.h2omega_peak.data.ravel()[ok]
        drawn = ax.scatter(*peaks, s=16, linewidths=0, **style)
        ax.set(xlabel=r"peak frequency [Hz]", ylabel=r"$h^2\,\Omega_\mathrm{GW}$ at the peak")
    if name is not None:
        snr = np.maximum(spectra.snr[name].data.ravel()[ok], SNR_RANGE[0] / 10)
        drawn.set(array=snr, norm=LogNorm(*SNR_RANGE), cmap="viridis")
        title = f"SNR in {literal(detector_label(name))} ({spectra.convention[name]})"
        ax.figure.colorbar(drawn, ax=ax, extend="both", label=title)
    if not ok.all():
        caption(ax, f"{np.count_nonzero(~ok)} of {ok.size} points have no result")
    readable_log_ticks(ax.xaxis, ax.yaxis)
    return figure_of(ax)


def _sensitivity(detector: Detector, snr: float, observing: dict[str, Any]) -> Array:
    """Two rows: frequencies over the detector's band, and its curve."""
    f = np.geomspace(detector.f_min, detector.f_max, _POINTS)
    return np.array([f, detector.sensitivity(f, snr=snr, **observing)])


def _limits(
    signals: Sequence[Observable], curves: Sequence[Array], f_range: tuple[float, float] | None
) -> Array:
    """The limits in f and in h^2 Omega, which show every peak and the tip of every curve."""
    main = signals[0]
    tips = [curve[:, curve[1].argmin()] for curve in curves]
    if f_range is None:
        lows = [main.f_peak / 1e3, *(f / 100 for f, _ in tips)]
        highs = [main.f_peak * 1e3, *(f * 100 for f, _ in tips)]
        ends = np.array([min(lows), max(highs)])
    else:
        ends = real_array("f_range", f_range)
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


def _draw_spectrum(ax: Axes, spectrum: Spectrum, f: Array, label: str | None, parts: bool) -> None:
    alone = label is None
    color = COLORS["black"] if alone else None
    (total,) = ax.plot(f, spectrum(f), color=color, lw=2, label=label or "total", zorder=3)
    pieces = [
        (spectrum.forced, "forced", "blue", "--"),
        (spectrum.free, "free", "vermilion", "-."),
    ]
    for part, name, own_color, style in pieces if parts else ():
        looks = (COLORS[own_color], name) if alone else (total.get_color(), None)
        ax.plot(f, part(f), style, color=looks[0], label=looks[1], lw=1.3, zorder=4)


def _draw_detectors(
    ax: Axes, curves: dict[Detector, Array], snr: float, observing: dict[str, Any]
) -> None:
    """A caption gives the curves' setting. A curve that differs from it says so in its label."""
    setting = f"SNR {snr:g}, {describe_observation(**observing)}"
    words = f"sensitivity at {setting}"
    if curves and not ax.get_title("right"):
        caption(ax, words)
    drawn = {line.get_label() for line in ax.lines}
    for (detector, (f, curve)), dashes in zip(curves.items(), cycle(_DETECTOR_DASHES)):
        label = literal(detector_label(detector.name))
        if ax.get_title("right") != words:
            label += f" ({setting})"
        if (own := detector.convention(observing["convention"])) != observing["convention"]:
            label += f"\n({own})"
        if label not in drawn:
            ax.plot(f, curve, color="0.4", linestyle=dashes, lw=1, label=label, zorder=1.5)
            ax.fill_between(f, curve, np.maximum(curve, 1), color="0.5", alpha=0.08, lw=0)
