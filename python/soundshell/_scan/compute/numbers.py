"""The columns of computed numbers: those that every scan has, and those that are asked for."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from dataclasses import field as dataclass_field
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..._errors import SoundShellError
from ..._inputs.arguments import Array
from ..._model.likelihood import SpectraLikelihood
from ..._model.spectra import spectra
from ..._model.templates import TEMPLATES, TemplateSpectrum
from ..._observe.detectors import Detector
from .models import MakeInputs, ReadOptions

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
#: The fields of `Spectra` that each kind of table determines. They become columns.
DERIVED: dict[str, tuple[str, ...]] = {
    "eos": ("alpha",),
    "action": (
        *("alpha", "beta_over_h", "t_star", "g_star"),
        *("t_nucleation", "t_percolation", "t_completion", "t_reheat", "r_percolation"),
    ),
}
# The templates that `compare` adds. That of Lewicki and Vaskonen holds only for alpha >> 1.
_COMPARED = [name for name in TEMPLATES if name != "lewicki2025"]


@dataclass(frozen=True)
class Options:
    """The options of a scan: everything that does not change from row to row."""

    fixed: dict[str, Any]  # the numbers, switches and choices that were given for every row
    tables: dict[str, Any]  # the inputs that are tables
    detectors: list[Detector]
    observation: dict[str, Any]  # years (None for each detector's own), convention and foregrounds
    f: Array | None  # the frequencies of the file of spectra
    pulsars: SpectraLikelihood | None
    compare: bool
    delta_n_eff: bool
    columns: Collection[str] = ()  # the inputs that come from the table
    derived: Sequence[str] = ()  # the members of `DERIVED` that the output has
    make_inputs: MakeInputs | None = None
    function_version: str = ""  # identifies `make_inputs`
    read_options: ReadOptions = dataclass_field(default_factory=dict)

    @property
    def has_models(self) -> bool:
        """Whether each row has its own tables, or may have."""
        return self.make_inputs is not None or not DERIVED.keys().isdisjoint(self.columns)

    @property
    def has_band(self) -> bool:
        """Whether any row may use the calibrated model, which has an uncertainty band."""
        if self.make_inputs and "model" not in self.fixed:
            return True
        return self.fixed.get("model") == "calibrated" or "model" in self.columns

    @property
    def snr_names(self) -> list[str]:
        return [f"snr_{detector.name}" for detector in self.detectors]

    def years(self, detector: Detector) -> float:
        """The observing time of a detector."""
        given = self.observation["years"]
        return float(detector.years if given is None else given)


class Computed:
    """The spectra of points that all give the same inputs. A number that is missing is None."""

    def __init__(self, options: Options, points: Sequence[Point]) -> None:
        self._options, self._points = options, points
        self._own = 0 if options.f is None else options.f.size
        grids = [options.f, options.pulsars.data.f if options.pulsars else None]
        inputs: dict[str, Any] = {n: np.full(len(points), v) for n, v in options.fixed.items()}
        inputs |= {name: np.array([point[name] for point in points]) for name in points[0]}
        self.spectra = spectra(
            **inputs,
            **options.tables,
            **options.observation,
            detectors=options.detectors,
            f=np.concatenate([[], *(grid for grid in grids if grid is not None)]),
            delta_n_eff=options.delta_n_eff,
            threads=1,
        )

    def field(self, name: str, detector: Detector | None = None) -> Numbers:
        values = getattr(self.spectra, name)
        numbers: Numbers = (values[detector.name] if detector else values).tolist()
        return numbers

    def curves(self, fields: Sequence[str]) -> Array:
        """For each point, these curves at the scan's own frequencies, one after another."""
        return np.hstack([getattr(self.spectra, name).filled(0)[:, : self._own] for name in fields])

    def pulsar_fit(self, name: str) -> Numbers:
        numbers: Numbers = self._pulsar_fits[name].tolist()
        return numbers

    @cached_property
    def _pulsar_fits(self) -> dict[str, Any]:
        assert self._options.pulsars is not None
        return self._options.pulsars.of(self.spectra)

    def template_snr(self, name: str, detector: Detector) -> Numbers:
        observation = self._options.observation
        return [one.snr(detector, **observation) if one else None for one in self._templates[name]]

    @cached_property
    def _templates(self) -> dict[str, list[TemplateSpectrum | None]]:
        return {
            name: [
                self._template(name, point, vw)
                for point, vw in zip(self._points, self.field("vw"), strict=True)
            ]
            for name in _COMPARED
        }

    def _template(self, name: str, point: Point, vw: float | None) -> TemplateSpectrum | None:
        inputs = {**self._options.fixed, **self._options.tables, **point, "vw": vw, "psi": None}
        with suppress(SoundShellError):
            return None if vw is None else TemplateSpectrum(name, inputs, None)
        return None


def spectrum_parts(options: Options) -> dict[str, str]:
    """Each array of a file of spectra, and its field of `Spectra`.

    Add new arrays at the end: that is how the spectra that an earlier version saved are read.
    """
    band = [f"h2omega_{edge}" for edge in _EDGES if options.has_band]
    return {"h2omega_total": "h2omega", "rel_error": "rel_error"} | {name: name for name in band}


def number_columns(options: Options) -> list[tuple[str, Callable[[Computed], Numbers]]]:
    """The name of each column, in the order of the output, and the function that fills it."""
    columns: list[tuple[str, Callable[[Computed], Numbers]]] = [
        (column, partial(Computed.field, name=field)) for column, field in _ALWAYS.items()
    ]
    detectors = list(zip(options.snr_names, options.detectors, strict=True))
    columns += [(snr, partial(Computed.field, name="snr", detector=one)) for snr, one in detectors]
    fields = [f"h2omega_peak_{edge}" for edge in _EDGES if options.has_band]
    fields += ["vw"] * ("vw" not in {*options.fixed, *options.columns})
    fields += ["delta_n_eff"] * options.delta_n_eff
    if options.has_band:
        columns += [
            (f"{snr}_{edge}", partial(Computed.field, name=f"snr_{edge}", detector=one))
            for snr, one in detectors
            for edge in _EDGES
        ]
    columns += [(name, partial(Computed.field, name=name)) for name in fields]
    if options.pulsars:
        columns += [(n, partial(Computed.pulsar_fit, name=n)) for n in options.pulsars.names]
    if options.compare:
        columns += [
            (f"{snr}_{name}", partial(Computed.template_snr, name=name, detector=one))
            for snr, one in detectors
            for name in _COMPARED
        ]
    return columns + [(name, partial(Computed.field, name=name)) for name in options.derived]
