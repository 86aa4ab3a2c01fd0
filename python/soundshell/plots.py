"""Plots of spectra and profiles.

Each function draws onto the caller's Matplotlib axes, or else onto a new figure that needs no
display, and returns the figure. `save` writes it. None of them changes Matplotlib's settings.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ._core import version
from ._errors import InputError
from ._files.output import FORMAT_VERSION, PLOT_ENDINGS, FilePath, check_output, whole_file
from ._inputs.arguments import Array, listed, real_array
from ._model.templates import TEMPLATES, TemplateSpectrum
from ._observe.detectors import (
    Detector,
    DetectorLike,
    Observable,
    as_detectors,
    describe_observation,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ._model.forced import Forced
    from ._model.profile import Profile
    from ._model.spectrum import Spectrum

__all__ = ["COLORS", "figure", "forced", "profile", "save", "spectrum"]

#: The palette of Okabe and Ito, whose colours stay apart for colour-blind readers.
COLORS = {
    "blue": "#0072B2",
    "vermilion": "#D55E00",
    "green": "#009E73",
    "purple": "#CC79A7",
    "orange": "#E69F00",
    "sky": "#56B4E9",
    "black": "#000000",
}

_PANEL_INCHES = (5.6, 4.0)
_DOTS_PER_INCH = 200
_POINTS = 600
_TEMPLATE_COLORS = dict(zip(TEMPLATES, cycle(("green", "purple", "orange"))))
_DETECTOR_DASHES = ("-", (0, (5, 2)), (0, (1, 1.2)), (0, (5, 1.5, 1, 1.5)), (0, (2.5, 2.5)))
_DETECTOR_LABELS = {
    "lisa": "LISA",
    "taiji": "Taiji",
    "tianqin": "TianQin",
    "decigo": "DECIGO",
    "bbo": "BBO",
}


def figure(
    rows: int = 1,
    columns: int = 1,
    *,
    size: tuple[float, float] | None = None,
    sharex: bool = False,
) -> Figure:
    """A new figure that needs no display. Its `axes` list the panels, row by row.

    `size` is the width and height in inches.
    """
    from matplotlib.figure import Figure

    width, height = _PANEL_INCHES
    made = Figure(figsize=size or (width * columns, height * rows), layout="constrained")
    made.subplots(rows, columns, sharex=sharex)
    for ax in made.axes:
        ax.set_prop_cycle(color=list(COLORS.values()))
        ax.tick_params(which="both", direction="in", top=True, right=True)
    return made


def save(figure: Figure, path: FilePath) -> None:
    """Writes a figure as PNG, PDF or SVG, by the ending. The file appears whole or not at all."""
    import matplotlib

    check_output("path", path, PLOT_ENDINGS)
    kind = Path(path).suffix.lower()[1:]
    maker = f"soundshell {version}, plot format {FORMAT_VERSION}"
    # Without a date, the same figure gives the same bytes.
    metadata: dict[str, dict[str, str | None]] = {
        "png": {"Software": maker},
        "pdf": {"Creator": maker, "CreationDate": None},
        "svg": {"Creator": maker, "Date": None},
    }
    # Journals refuse Matplotlib's default Type 3 fonts.
    settings = matplotlib.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "soundshell"})
    with settings, whole_file(path) as file:
        figure.savefig(file, format=kind, dpi=_DOTS_PER_INCH, metadata=metadata[kind])


def _figure_of(ax: Axes) -> Figure:
    return ax.figure.figure


def profile(profile: Profile, ax: Axes | Sequence[Axes] | None = None) -> Figure:
    """Draws the flow around a bubble, the result of `soundshell.profile`, against xi = r/t.

    One axes gets the fluid's speed. A pair gets the speed and the enthalpy, as a new figure does.
    """
    panels = figure(2, size=(5.6, 5.0), sharex=True).axes if ax is None else list(np.ravel(ax))  # type: ignore[arg-type]
    xi = _profile_points(profile)
    curves = [(profile.v, r"fluid speed $v\,/\,c$"), (profile.w, r"enthalpy $w\,/\,w_N$")]
    for panel, (field, label) in zip(panels, curves, strict=False):
        panel.plot(
            xi, field(xi), label=rf"$v_w = {profile.vw:.4g}$, $\alpha = {profile.alpha:.4g}$"
        )
        panel.set(xlim=(0, 1.02), ylabel=label)
        # Ticks that depend on the panel's size would change after the layout has made room.
        panel.locator_params(axis="y", nbins=5)
    panels[-1].set_xlabel(r"$\xi = r\,/\,ct$")
    panels[0].legend(frameon=False, fontsize="small")
    return _figure_of(panels[0])


def _profile_points(profile: Profile) -> Array:
    """Values of xi that crowd towards both sides of the wall and the front, for thin shells."""
    offsets = np.geomspace(1e-12, 0.1, 200)
    jumps = np.array([[profile.vw], [profile.xi_front]])
    near = np.concatenate([jumps * (1 - offsets), jumps * (1 + offsets)]).ravel()
    return np.unique(np.concatenate([np.linspace(0, 1.02, 1000), near]))


def forced(forced: Forced, ax: Axes | None = None) -> Figure:
    """Draws the result of `soundshell.forced`: its total, single-shell and double-shell parts."""
    ax = figure().axes[0] if ax is None else ax
    order = np.argsort(forced.k, axis=None)
    k = np.ravel(forced.k)[order]
    parts = [
        (forced.total, "total", COLORS["black"], "-"),
        (forced.single_shell, "single shell", COLORS["blue"], "--"),
        (forced.double_shell, "double shell", COLORS["vermilion"], "-."),
    ]
    for values, label, color, style in parts:
        marker = "o" if k.size == 1 else ""
        ax.plot(k, np.ravel(values)[order], style, marker=marker, color=color, label=label)
    ax.set_xscale("log")
    ax.set_yscale("log", nonpositive="mask")
    ax.margins(x=0)
    # A part that passes through zero would otherwise stretch the axis without end.
    ax.set_ylim(np.min(forced.total) / 30, np.max(forced.total) * 3)
    ax.set(xlabel=r"wavenumber $k\,/\,\beta$", ylabel=r"$\tilde\Delta(k)$")
    ax.legend(frameon=False, fontsize="small")
    return _figure_of(ax)


def spectrum(
    spectrum: Spectrum,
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
    """Draws today's spectrum, the result of `soundshell.spectrum`, against frequency.

    label: for one of several spectra on the same axes. It gets the axes' next colour.
    parts: whether to draw the forced part (dashed) and the free part (dash-dotted) too.
    templates: names from `soundshell.TEMPLATES`, or results of `template_spectrum`.
    detectors: drawn as power-law-integrated curves for this `snr`. `years`, `convention` and
        `foregrounds` are those of `soundshell.snr`.
    f_range: the limits in Hz. By default they hold the peak and each detector's best frequency.
    """
    others = [
        one if isinstance(one, TemplateSpectrum) else spectrum.template_spectrum(one)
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
    # The lines run past the limits, which a later spectrum on these axes may widen.
    f = np.geomspace(limits[0, 0] / 1e3, limits[0, 1] * 1e3, 2 * _POINTS)
    _draw_spectrum(ax, spectrum, f, label, parts)
    for template in others:
        color = COLORS[_TEMPLATE_COLORS[template.name]]
        ax.plot(f, template(f), color=color, lw=1.1, label=template.name)
    _draw_detectors(ax, curves, snr, observing)
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if crowded else {}
    ax.legend(fontsize="small", edgecolor="none", **place)
    return _figure_of(ax)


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
    caption = f"sensitivity at {setting}"
    if curves and not ax.get_title("right"):
        ax.set_title(caption, loc="right", fontsize="x-small", color="0.3", pad=4)
    drawn = {line.get_label() for line in ax.lines}
    for (detector, (f, curve)), dashes in zip(curves.items(), cycle(_DETECTOR_DASHES)):
        label = _DETECTOR_LABELS.get(detector.name, detector.name).replace("$", r"\$").lstrip("_")
        if ax.get_title("right") != caption:
            label += f" ({setting})"
        if (own := detector.convention(observing["convention"])) != observing["convention"]:
            label += f"\n({own})"
        if label not in drawn:
            ax.plot(f, curve, color="0.4", linestyle=dashes, lw=1, label=label, zorder=1.5)
            ax.fill_between(f, curve, np.maximum(curve, 1), color="0.5", alpha=0.08, lw=0)
