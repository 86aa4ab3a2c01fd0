"""What the public plotting functions read from each kind of result.

This package imports no result class, since the results call it to draw themselves. Each protocol
has the name of the class that satisfies it.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

from .._errors import InputError
from .._inputs.arguments import Array

if TYPE_CHECKING:
    from .._files.output import FilePath


def check_kind(name: str, value: object, *kinds: type) -> None:
    """Raises an InputError unless the argument `name` is of one of these kinds."""
    if not isinstance(value, kinds):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        hint = ". Its own .plot() draws it" if hasattr(value, "plot") else ""
        message = f"{name} = {value!r:.60} is not allowed: it must be a {wanted}{hint}"
        raise InputError(message, field=name)


class Detector(Protocol):
    @property
    def name(self) -> str: ...
    def band(self, years: float | None, /) -> tuple[float, float]: ...
    def is_far_from(self, f: float, /) -> bool: ...
    def describe(self) -> str: ...
    def sensitivity(self, f: Array, /, *, snr: float) -> Any: ...


if TYPE_CHECKING:
    DetectorLike = Detector | FilePath


class Signal(Protocol):
    @property
    def f_peak(self) -> float: ...
    def __call__(self, f: Array, /) -> Any: ...


@runtime_checkable
class TemplateSpectrum(Signal, Protocol):
    @property
    def name(self) -> str: ...
    def template_spectrum(self, name: str, /) -> TemplateSpectrum: ...
    def _detectors(self, detectors: Any, /) -> list[Any]: ...


@runtime_checkable
class Spectrum(Signal, Protocol):
    @property
    def has_band(self) -> bool: ...
    def band(self, f: Array, /) -> tuple[Any, Any]: ...
    def forced(self, f: Array, /) -> Any: ...
    def free(self, f: Array, /) -> Any: ...
    def replace(self, *, model: str) -> Spectrum: ...
    def template_spectrum(self, name: str, /) -> TemplateSpectrum: ...
    def _added_templates(self) -> Mapping[str, Any]: ...
    def _detectors(self, detectors: Any, /) -> list[Any]: ...


@runtime_checkable
class PulsarData(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def f(self) -> Array: ...
    @property
    def ln_density(self) -> Array: ...
    @property
    def h2omega(self) -> Array: ...


@runtime_checkable
class PulsarComparison(Protocol):
    @property
    def log_ratio_transition(self) -> float: ...
    @property
    def log_ratio_both(self) -> float: ...
    @property
    def amplitude_alone(self) -> float: ...
    @property
    def amplitude_both(self) -> float: ...
    @property
    def gamma(self) -> float: ...


@runtime_checkable
class Profile(Protocol):
    @property
    def vw(self) -> float: ...
    @property
    def alpha(self) -> float: ...
    @property
    def xi_front(self) -> float: ...
    def v(self, xi: Array, /) -> Any: ...
    def w(self, xi: Array, /) -> Any: ...


@runtime_checkable
class SampledProfile(Protocol):
    xi: Array
    v: Array
    w: Array


@runtime_checkable
class Forced(Protocol):
    @property
    def k(self) -> Any: ...
    @property
    def single_shell(self) -> Any: ...
    @property
    def double_shell(self) -> Any: ...
    @property
    def total(self) -> Any: ...


@runtime_checkable
class Free(Protocol):
    @property
    def z(self) -> Any: ...
    @property
    def omega(self) -> Any: ...
    @property
    def velocity(self) -> Any: ...


class Record(Protocol):
    """A result with many fields, of which only those that identify its kind are declared."""

    def __getattribute__(self, name: str, /) -> Any: ...


@runtime_checkable
class Spectra(Record, Protocol):
    @property
    def h2omega(self) -> Any: ...
    @property
    def status(self) -> Any: ...


@runtime_checkable
class SnrMap(Record, Protocol):
    @property
    def x_axis(self) -> Any: ...
