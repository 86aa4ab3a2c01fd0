"""The columns of computed numbers: those that every scan has, and those that are asked for."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import SoundShellError
from .._inputs.arguments import Array
from .._model.spectra import spectra
from .._model.templates import TEMPLATES, TemplateSpectrum
from .._observe.detectors import Detector

if TYPE_CHECKING:
    from .physics import Physics

Point = Mapping[str, Any]
Numbers = Sequence[float | None]

# Each column's field of `Spectra`.
_ALWAYS = {
    "kappa": "kappa",
    "r_star": "r_star",
    "f_peak_hz": "f_peak",
    "h2omega_peak": "h2omega_peak",
    "forced_share": "forced_share",
}
_EDGES = ("low", "high")


class Computed:
    """The spectra of points that all give the same inputs. A number that is missing is None."""

    def __init__(self, physics: Physics, points: Sequence[Point]) -> None:
        self._physics, self._points = physics, points
        self._own = 0 if physics.f is None else physics.f.size
        grids = [physics.f, physics.pulsars.f if physics.pulsars else None]
        inputs: dict[str, Any] = {n: np.full(len(points), v) for n, v in physics.fixed.items()}
        inputs |= {name: np.array([point[name] for point in points]) for name in points[0]}
        self.spectra = spectra(
            **inputs,
            **physics.tables,
            **physics.observation,
            detectors=physics.detectors,
            f=np.concatenate([[], *(grid for grid in grids if grid is not None)]),
            delta_n_eff=physics.delta_n_eff,
            threads=1,
        )

    def field(self, name: str, detector: Detector | None = None) -> Numbers:
        values = getattr(self.spectra, name)
        numbers: Numbers = (values[detector.name] if detector else values).tolist()
        return numbers

    def curves(self, fields: Sequence[str]) -> Array:
        """For each point, these curves at the scan's own frequencies, one after another."""
        return np.hstack([getattr(self.spectra, name).filled(0)[:, : self._own] for name in fields])

    def log_likelihood(self) -> Numbers:
        assert self._physics.pulsars is not None
        signal = self.spectra.h2omega.filled(0)[:, self._own :]
        numbers: Numbers = np.asarray(self._physics.pulsars.log_likelihood(signal)).tolist()
        return numbers

    def template_snr(self, name: str, detector: Detector) -> Numbers:
        observation = self._physics.observation
        return [one.snr(detector, **observation) if one else None for one in self._templates[name]]

    @cached_property
    def _templates(self) -> dict[str, list[TemplateSpectrum | None]]:
        return {
            name: [
                self._template(name, point, vw)
                for point, vw in zip(self._points, self.field("vw"), strict=True)
            ]
            for name in TEMPLATES
        }

    def _template(self, name: str, point: Point, vw: float | None) -> TemplateSpectrum | None:
        inputs = {**self._physics.fixed, **self._physics.tables, **point, "vw": vw, "psi": None}
        with suppress(SoundShellError):
            return None if vw is None else TemplateSpectrum(name, inputs, None)
        return None


def spectrum_parts(physics: Physics) -> dict[str, str]:
    """Each array of a file of spectra, and its field of `Spectra`."""
    band = [f"h2omega_{edge}" for edge in _EDGES if physics.has_band]
    return {"h2omega_total": "h2omega", "rel_error": "rel_error"} | {name: name for name in band}


def number_columns(physics: Physics) -> list[tuple[str, Callable[[Computed], Numbers]]]:
    """The name of each, in the order of the output, and the way to its numbers."""
    columns: list[tuple[str, Callable[[Computed], Numbers]]] = [
        (column, partial(Computed.field, name=field)) for column, field in _ALWAYS.items()
    ]
    detectors = list(zip(physics.snr_names, physics.detectors, strict=True))
    columns += [(snr, partial(Computed.field, name="snr", detector=one)) for snr, one in detectors]
    fields = [f"h2omega_peak_{edge}" for edge in _EDGES if physics.has_band]
    fields += ["vw"] * ("psi" in {*physics.fixed, *physics.columns})
    fields += ["delta_n_eff"] * physics.delta_n_eff
    if physics.has_band:
        columns += [
            (f"{snr}_{edge}", partial(Computed.field, name=f"snr_{edge}", detector=one))
            for snr, one in detectors
            for edge in _EDGES
        ]
    columns += [(name, partial(Computed.field, name=name)) for name in fields]
    if physics.pulsars:
        columns.append(("log_likelihood", Computed.log_likelihood))
    if physics.compare:
        columns += [
            (f"{snr}_{name}", partial(Computed.template_snr, name=name, detector=one))
            for snr, one in detectors
            for name in TEMPLATES
        ]
    return columns
