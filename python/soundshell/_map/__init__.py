"""The signal-to-noise ratio, and the likelihood of pulsar data, over a grid of two inputs."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import InputError
from .._files.output import FilePath
from .._inputs.arguments import listed, thread_count, whole
from .._inputs.cores import available_cores
from .._inputs.declared import INPUTS
from .._inputs.keywords import plain_keywords, require_complete, takes_inputs, with_defaults
from .._model.eos import TabulatedEos  # noqa: F401  (the signature names it)
from .._model.likelihood import SpectraLikelihood, as_likelihood
from .._model.spectra import Spectra, spectra
from .._observe.detectors import Detector, DetectorLike, as_detectors
from .._observe.pulsars import BINARY_GAMMA, PulsarData
from .._progress import ProgressBar
from .axes import Axis
from .result import SnrMap

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from .._model.typed import SpectrumInputs

__all__ = ["SnrMap", "snr_map"]

DEFAULT_POINTS = 60
_DEFAULT_DETECTORS = ("lisa",)
_MOST_POINTS = 1000  # along one axis
_LINES_PER_THREAD = 2


def _default_axes(given: Mapping[str, Any], x: str | None, y: str | None) -> tuple[str, str]:
    """Alpha and beta/H, unless the other axis or a given input has taken the place of one."""
    strength = "vw" if "eos" in given else "alpha"
    rate = "r_star" if "r_star" in given and "beta_over_h" not in given else "beta_over_h"
    rate = "vw" if "action" in given else rate
    x = (rate if y == strength else strength) if x is None else x
    return x, (strength if x in ("beta_over_h", "r_star", rate) else rate) if y is None else y


def _sizes(points: Any) -> tuple[int, int]:
    sizes = [whole("points", size) for size in listed(points)]
    if len(sizes) not in (1, 2) or not all(2 <= size <= _MOST_POINTS for size in sizes):
        raise InputError(
            f"points = {points!r:.60} is not allowed: it must be one or two numbers "
            f"from 2 to {_MOST_POINTS}"
        )
    return sizes[0], sizes[-1]


def _grids(
    x: Axis,
    y: Axis,
    sizes: tuple[int, int],
    keywords: dict[str, Any],
    advance: Callable[[int], Any],
    likelihood: SpectraLikelihood | None,
) -> dict[str, Any]:
    """The fields of `Spectra` and the likelihood over the grid, a few lines at a time."""
    values = {y.name: y.values(sizes[1])[:, None], x.name: x.values(sizes[0])[None, :]}
    # Points of one bubble share its work, so they must stay in one call.
    along = 0 if INPUTS[x.name].stage == "epoch" else 1
    cut = (y.name, x.name)[along]
    lines = _LINES_PER_THREAD * (thread_count(keywords["threads"]) or available_cores())
    parts: list[Spectra] = []
    fits: list[dict[str, Any]] = []
    for strip in np.split(values[cut], range(lines, values[cut].size, lines), along):
        part: dict[str, Any] = keywords | values | {cut: strip}
        parts.append(spectra(**part, f=likelihood.data.f if likelihood else None))
        fits.append(likelihood.of(parts[-1]) if likelihood else {})
        advance(parts[-1].status.size)
    has_band = keywords.get("model") == "calibrated"
    joined: Any = np.ma.concatenate
    texts, numbers = ("status", "message", "mode", "warnings"), ("f_peak", "h2omega_peak")
    grids = {n: np.concatenate([getattr(p, n) for p in parts], along) for n in texts}
    grids |= {n: joined([getattr(p, n) for p in parts], along) for n in numbers}
    grids |= {n: joined([fit[n] for fit in fits], along) for n in fits[0]}
    by_detector = {
        field: {n: joined([getattr(p, field)[n] for p in parts], along) for n in parts[0].snr}
        for field in ("snr", *("snr_low", "snr_high") * has_band)
    }
    return {"snr_low": {}, "snr_high": {}, **grids, **by_detector}


@takes_inputs(INPUTS)
def snr_map(
    x: str | None = None,
    y: str | None = None,
    *,
    x_range: tuple[float | None, float | None] | None = None,
    y_range: tuple[float | None, float | None] | None = None,
    x_scale: str | None = None,
    y_scale: str | None = None,
    points: int | tuple[int, int] = DEFAULT_POINTS,
    table: Any = None,
    columns: Mapping[str, str | int | None] | None = None,
    encoding: str | None = None,
    detectors: DetectorLike | Iterable[DetectorLike] = _DEFAULT_DETECTORS,
    years: float | None = None,
    convention: str = "two-channel",
    foregrounds: bool = False,
    pulsars: PulsarData | FilePath | None = None,
    band: bool = False,
    binaries: bool | float = False,
    gamma: float = BINARY_GAMMA,
    threads: int | None = None,
    progress: bool | Callable[[int], None] = True,
    **inputs: Unpack[SpectrumInputs],
) -> SnrMap:
    """Computes the SNR, or the likelihood of pulsar data, on a grid of two numeric inputs.

    Args:
        x: The input along the horizontal axis. The default is alpha.
        y: The input along the vertical axis. The default is beta_over_h.
        x_range: The ends of the horizontal axis. By default it covers the input's typical values
            and every point of `table`.
        y_range: The same for the vertical axis.
        x_scale: "log" or "linear". The default depends on the input.
        y_scale: The same for the vertical axis.
        points: The number of values along each axis, or a pair of numbers for x and y.
        table: Transitions to draw on top of the map, read as `scan` reads them.
        columns: The table's columns, as in `scan`.
        encoding: The table's encoding, as in `scan`.
        detectors: One or several detectors, or "auto" for those near the peaks. The default is
            LISA, or no detector if `pulsars` is given.
        years: The observing time, as in `snr`.
        convention: The SNR's convention, as in `snr`.
        foregrounds: Whether the noise includes the unresolved binaries.
        pulsars: A `PulsarData` or its folder, which adds the map's ``log_likelihood``. The default
            ranges of the axes are then those in which a transition can explain such data.
        band: Whether to marginalise that likelihood over the calibrated model's band.
        binaries: A background from binaries to add to the signal, as in
            `PulsarData.log_likelihood`. With True, its amplitude is fitted at each point.
        gamma: The spectral index of the binaries.
        threads: The number of threads. By default every available core is used.
        progress: Whether to show a bar if standard error is a terminal. It may also be a function,
            which is called with the number of points in each finished batch, and which may raise
            an exception to stop the work.
        **inputs: The other inputs of `spectrum`. A value that is given for the input of an axis is
            marked on the figure.

    Returns:
        A `SnrMap`, in which a point that fails has a status and no numbers.

    Raises:
        InputError: If an argument is not allowed, or if every point is invalid.
    """
    fixed = plain_keywords(inputs)
    x, y = _default_axes(fixed, x, y)
    if likelihood := as_likelihood(pulsars, band, binaries, gamma):
        likelihood.check_model(has_band=fixed.get("model") == "calibrated")
        detectors = () if detectors is _DEFAULT_DETECTORS else detectors
    axes = [
        Axis.chosen("x", x, x_range, x_scale, bool(likelihood)),
        Axis.chosen("y", y, y_range, y_scale, bool(likelihood)),
    ]
    if x == y:
        raise InputError(f"both axes are {x}: choose another input for one of them")
    require_complete({*fixed, x, y})
    sizes = _sizes(points)
    marked = {name: fixed.pop(name) for name in (x, y) if name in fixed}
    for name, value in marked.items():
        if value not in INPUTS[name].allowed:
            raise InputError(
                f"{name} = {value:g} is not allowed: its range is {INPUTS[name].allowed}"
            )

    overlay = None
    if table is not None:
        from .points import read_points

        overlay = read_points(table, x, y, fixed, columns, encoding)
        for note in overlay.notes:
            warnings.warn(f"{overlay.name}: {note}", stacklevel=2)
    elif columns or encoding:
        raise InputError("columns and encoding belong to a table, but no table was given")
    shown: Any = (overlay.x, overlay.y) if overlay else ((), ())
    for i, (ends, places) in enumerate(zip((x_range, y_range), shown, strict=True)):
        axes[i] = axes[i].including([*places, marked.get(axes[i].name, np.nan)], unless=ends)

    chosen = _detectors(listed(detectors), axes, fixed)
    if not chosen and not likelihood:
        raise InputError("a map shows the SNR, so it needs a detector: name one, or give pulsars")
    observing: dict[str, Any] = {
        "years": years,
        "convention": convention,
        "foregrounds": foregrounds,
    }
    keywords = fixed | observing | {"detectors": chosen, "threads": threads}
    shown = bool(progress) and not callable(progress)
    with ProgressBar(sizes[0] * sizes[1], "points", shown=shown) as bar:
        advance = progress if callable(progress) else bar.advance
        grids = _grids(axes[0], axes[1], sizes, keywords, advance, likelihood)
    if np.all(grids["status"] == "invalid"):
        raise InputError(grids["message"].flat[0])
    return SnrMap(
        x_axis=axes[0],
        y_axis=axes[1],
        **grids,
        inputs=_plain_inputs(fixed, (x, y)),
        marked=marked,
        observing=observing,
        observation={one.name: one.describe(**observing) for one in chosen},
        table=overlay,
        pulsars=likelihood.settings if likelihood else None,
        log_likelihood_binaries=likelihood.of_binaries if likelihood else None,
    )


def _detectors(given: list[Any], axes: list[Axis], fixed: dict[str, Any]) -> list[Detector]:
    """For "auto", a coarse grid says where the peaks lie."""
    peaks: Any = ()
    if any(isinstance(one, str) and one.lower() == "auto" for one in given):
        x, y = axes
        coarse: dict[str, Any] = {x.name: x.values(7)[None, :], y.name: y.values(7)[:, None]}
        peaks = spectra(**fixed, **coarse, detectors=()).f_peak.compressed()
    return as_detectors(given, peaks)


def _plain_inputs(fixed: Mapping[str, Any], axes: tuple[str, str]) -> dict[str, Any]:
    """Every input but the axes', with a table as its name."""
    inputs = with_defaults(fixed, [name for name in INPUTS if name not in axes])
    if "action" in fixed:
        inputs["action"] = fixed["action"].name
    if "eos" in fixed:
        from_table = ("alpha", "cs2_sym", "cs2_brk", "t_nucleation")
        inputs |= {name: getattr(fixed["eos"], name) for name in from_table}
        inputs["eos"] = fixed["eos"]._core.name
    return inputs
