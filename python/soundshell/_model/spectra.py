"""Many spectra in one call, on several threads."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._errors import InputError
from .._inputs.arguments import Array, real_array, thread_count
from .._inputs.keywords import given_numbers, plain_keywords, spectrum_options
from .._observe.detectors import DetectorLike, as_detectors, snr_options
from .eos import TabulatedEos

if TYPE_CHECKING:
    Masked = np.ma.MaskedArray[Any, np.dtype[np.float64]]

_TEXTS = ("status", "message", "mode", "warnings")
# In the order in which the core gives them.
_SCALARS = ("kappa", "r_star", "f_peak", "h2omega_peak", "forced_share")


@dataclass(frozen=True, eq=False, repr=False)
class Spectra:
    """The results of `spectra`, as arrays in the shape of the broadcast inputs.

    The numbers are NumPy masked arrays, masked where a point failed. `.filled(x)` gives a plain
    array with x there; beneath the mask is 0.

    status: "ok", "invalid", "no_solution" or "not_converged".
    message: why a point failed, else "".
    mode: "deflagration", "hybrid" or "detonation"; "" where a point failed.
    warnings: a tuple of warning codes for each point.
    kappa, r_star, f_peak, h2omega_peak, forced_share: as in `Profile` and `Spectrum`.
    snr: an array for each detector, by name.
    convention: the name of the SNR's convention for each detector.
    f: the frequencies that were asked for, in Hz.
    h2omega, rel_error: the total and its error, with the points' axes and then those of `f`.
    """

    status: NDArray[np.object_]
    message: NDArray[np.object_]
    mode: NDArray[np.object_]
    warnings: NDArray[np.object_]
    kappa: Masked
    r_star: Masked
    f_peak: Masked
    h2omega_peak: Masked
    forced_share: Masked
    snr: dict[str, Masked]
    convention: dict[str, str]
    f: Array
    h2omega: Masked
    rel_error: Masked

    @property
    def ok(self) -> NDArray[np.bool_]:
        """True for each point that has a result."""
        return np.asarray(self.status == "ok")

    def __repr__(self) -> str:
        counts = (f"{count} {status}" for status, count in Counter(self.status.flat).items())
        return f"<Spectra: {', '.join(counts) or 'no points'}>"


def _input_array(name: str, values: Any) -> Array:
    """A masked value becomes NaN, so that its point is refused."""
    array = real_array(name, values)
    return np.where(values.mask, np.nan, array) if np.ma.isMaskedArray(values) else array


def _broadcast(numbers: dict[str, Any]) -> tuple[tuple[int, ...], dict[str, Array]]:
    """The common shape of the inputs, and each as a flat array."""
    arrays = {name: _input_array(name, values) for name, values in numbers.items()}
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {a.shape}" for name, a in arrays.items() if a.ndim)
        raise InputError(f"the inputs' shapes do not broadcast together: {shapes}") from None
    return shape, {name: np.broadcast_to(array, shape).flatten() for name, array in arrays.items()}


def _shared_options(keywords: dict[str, Any]) -> _core.SpectrumOptions:
    """What all points have in common. Valid numbers hold the place of those that vary."""
    if keywords["beta_over_h"] is None and keywords["r_star"] is None:
        raise InputError("the rate is missing: give beta_over_h or r_star")
    placeholders = dict.fromkeys(given_numbers(keywords), 1 / 3)
    return spectrum_options(plain_keywords(keywords | placeholders))


def _collect(
    columns: dict[str, Any], shape: tuple[int, ...], f: Array, convention: dict[str, str]
) -> Spectra:
    """Gives the core's flat columns their shapes and masks."""
    texts = {name: np.fromiter(columns[name], object).reshape(shape) for name in _TEXTS}
    failed = np.asarray(texts["status"] != "ok")

    def masked(values: Array, axes: tuple[int, ...] = ()) -> Masked:
        mask = np.broadcast_to(failed.reshape(shape + (1,) * len(axes)), shape + axes)
        return np.ma.MaskedArray(values.reshape(shape + axes), mask.copy())

    def split(values: Array, names: Iterable[str]) -> dict[str, Masked]:
        names = list(names)
        return {name: masked(values[i :: len(names)].copy()) for i, name in enumerate(names)}

    per_point: dict[str, Any] = texts | split(columns["scalars"], _SCALARS)
    return Spectra(
        **per_point,
        snr=split(columns["snr"], convention),
        convention=convention,
        f=f,
        h2omega=masked(columns["h2omega"], f.shape),
        rel_error=masked(columns["rel_error"], f.shape),
    )


def spectra(
    *,
    vw: ArrayLike,
    alpha: ArrayLike | None = None,
    beta_over_h: ArrayLike | None = None,
    t_star: ArrayLike,
    r_star: ArrayLike | None = None,
    g_star: ArrayLike | None = None,
    g_s: ArrayLike | None = None,
    reheat: bool = False,
    dilution: ArrayLike = 1.0,
    cs2_sym: ArrayLike = 1 / 3,
    cs2_brk: ArrayLike = 1 / 3,
    eos: TabulatedEos | None = None,
    shape: str = "exact",
    kernel: str = "full",
    nucleation: str = "exponential",
    lifetime: ArrayLike | None = None,
    rtol: ArrayLike = 1e-3,
    f: ArrayLike | None = None,
    detectors: DetectorLike | Iterable[DetectorLike] = ("lisa",),
    years: float = 3,
    convention: str = "two-channel",
    foregrounds: bool = False,
    threads: int | None = None,
) -> Spectra:
    """The spectra of many transitions, with the very numbers that `spectrum` gives for each.

    The keywords up to `rtol` are those of `spectrum`. Any number among them may be an array, and
    the arrays broadcast together. A point that fails gets a status and does not stop the others.

    f: frequencies in Hz at which to read every spectrum.
    detectors: one or several, for the SNRs; `years`, `convention` and `foregrounds` as in `snr`.
    threads: by default every core. The result does not depend on it.

    It is safe after a fork, and Ctrl-C stops it.
    """
    keywords = dict(locals())
    points, columns = _broadcast(given_numbers(keywords))
    frequencies = np.array(real_array("f", () if f is None else f))
    chosen = as_detectors(detectors)
    results = _core.spectra(
        _shared_options(keywords),
        columns,
        frequencies.ravel(),
        [detector._core for detector in chosen],
        snr_options(years, convention, foregrounds),
        thread_count(threads),
    )
    conventions = {detector.name: detector.convention(convention) for detector in chosen}
    return _collect(results, points, frequencies, conventions)
