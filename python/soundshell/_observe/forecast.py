"""How well LISA could measure a signal's parameters."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._display import Summarised
from .._errors import InputError, SoundShellError
from .._inputs.arguments import Array, flag, listed, real, text
from .._inputs.declared import INPUTS
from .._inputs.logarithms import LN_BASES, split_logarithm
from .._pickles import versioned
from ..plots._forecast import Parameter, corner
from .detectors import DetectorLike, as_detector
from .signal import CoreSignal, as_signal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DEFAULT_PARAMETERS = ("vw", "alpha", "beta_over_h", "t_star")

_WEAKEST_SNR = 10
_LINEAR_LIMIT = 0.5  # the largest relative error for which a spectrum may count as linear


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Summarised):
    """The Fisher errors from `forecast`. Each is in the unit of its parameter.

    Attributes:
        values: The parameters that were varied, by name.
        nuisances: The names of the noise and foreground levels that were fitted with them, whose
            true values are 1. They may follow "band", the model's own error, whose true value is 0.
        fisher: The Fisher matrix of the parameters followed by the nuisances.
        full_covariance: The covariance matrix, in the same order.
        degenerate: The parameters and nuisances that can change, alone or together, with no effect
            on the data. Each has an infinite variance, and zero covariance with the others.
        snr: The signal-to-noise ratio within the band, against the noise and any foregrounds.
        settings: The detector, the observing time, the frequencies, the priors and the switches.
        warnings: Reasons why these errors may differ from those of a full fit.
        allowed: The allowed range of each parameter that is an input of a spectrum, or the
            logarithm of one.
    """

    values: dict[str, float]
    nuisances: tuple[str, ...]
    fisher: Array
    full_covariance: Array
    degenerate: tuple[str, ...]
    snr: float
    settings: dict[str, Any]
    warnings: tuple[str, ...]
    allowed: dict[str, tuple[float, float]] = field(default_factory=dict)

    def __reduce__(self) -> tuple[Any, ...]:
        return versioned(Forecast, **vars(self))

    def __repr__(self) -> str:
        return f"<Forecast: {', '.join(f'{n} = {self._estimate(n)}' for n in self.names)}>"

    def _estimate(self, name: str) -> str:
        error = "(degenerate)" if name in self.degenerate else f"+- {self.sigma[name]:.2g}"
        return f"{self.values[name]:.6g} {error}"

    def _facts(self) -> dict[str, object]:
        estimates = {name: self._estimate(name) for name in self.names}
        return {**estimates, "SNR": self.snr, "settings": self.settings, "warnings": self.warnings}

    @property
    def names(self) -> tuple[str, ...]:
        """The parameters, in the order of `covariance`."""
        return tuple(self.values)

    @property
    def covariance(self) -> Array:
        """The parameters' covariance matrix, marginalised over the nuisances."""
        return self.full_covariance[: len(self.values), : len(self.values)]

    @property
    def correlation(self) -> Array:
        """The covariance scaled to a unit diagonal."""
        sigma = np.sqrt(np.diag(self.covariance))
        others = ~np.eye(sigma.size, dtype=bool)
        return np.where(others, np.where(others, self.covariance, 0) / sigma / sigma[:, None], 1.0)

    @property
    def sigma(self) -> dict[str, float]:
        """Each parameter's standard error, with all the others free."""
        return dict(zip(self.names, np.sqrt(np.diag(self.covariance)).tolist(), strict=True))

    @property
    def nuisance_sigma(self) -> dict[str, float]:
        """Each nuisance's standard error."""
        variances = np.diag(self.full_covariance)[len(self.values) :]
        return dict(zip(self.nuisances, np.sqrt(variances).tolist(), strict=True))

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draws a corner plot of the 68% and 95% regions, in the place of ``ax`` if it is given."""
        parameters = [
            Parameter(name, value, self.sigma[name], *self.allowed.get(name, ()))
            for name, value in self.values.items()
        ]
        settings = self.settings
        title = (
            f"Fisher forecast at SNR {self.snr:.3g}\n"
            f"LISA, {settings['years']:g} yr, {'with' if settings['foregrounds'] else 'no'} "
            f"foregrounds, noise levels {'fitted' if settings['nuisances'] else 'known'}"
            + "\nincluding the model's error band"
            * ("band" in self.nuisances)
        )
        return corner(parameters, self.correlation, title, ax)


def relative_error(name: str, value: float, sigma: float) -> float:
    """The relative error of the input behind a parameter, or at a value of 0 the absolute one."""
    logarithm, _ = split_logarithm(name)
    return sigma * LN_BASES[logarithm] if logarithm else sigma / (abs(value) or 1)


def _allowed(name: str) -> tuple[float, float]:
    logarithm, input_name = split_logarithm(name)
    ends = INPUTS[input_name].allowed.min, INPUTS[input_name].allowed.max
    if not logarithm:
        return ends
    low, high = (math.log(end) / LN_BASES[logarithm] if end else -math.inf for end in ends)
    return low, high


def _result(found: _core.Forecast, count: int, settings: dict[str, Any], inputs: bool) -> Forecast:
    """`inputs` says that the parameters are inputs of a spectrum, which are positive."""
    values = {parameter.name: parameter.value for parameter in found.parameters[:count]}
    covariance = np.array(found.covariance)
    errors = zip(values.items(), np.sqrt(np.diag(covariance)), strict=False)
    unconstrained = [
        name
        for (name, value), error in errors
        if inputs and _LINEAR_LIMIT < relative_error(name, value, error) < np.inf
    ]
    warnings = []
    if found.degenerate:
        warnings.append(
            f"The data cannot fix {', '.join(found.degenerate)}: vary fewer, or give a prior."
        )
    if unconstrained:
        warnings.append(
            f"The error is over half the value for {', '.join(unconstrained)}. The spectrum is "
            "not linear over such a range, so treat those parameters as unconstrained, and the "
            "other errors as rough estimates."
        )
    if found.snr < _WEAKEST_SNR:
        warnings.append(f"The SNR is below {_WEAKEST_SNR}, where Fisher errors are unreliable.")
    return Forecast(
        values=values,
        nuisances=tuple(parameter.name for parameter in found.parameters[count:]),
        fisher=np.array(found.fisher),
        full_covariance=covariance,
        degenerate=tuple(found.degenerate),
        snr=found.snr,
        settings=settings,
        warnings=tuple(warnings),
        allowed={name: _allowed(name) for name in values if inputs},
    )


def _named_numbers(argument: str, given: Any, *, units: bool) -> dict[str, float]:
    if not isinstance(given, Mapping):
        raise InputError(f"{argument} = {given!r:.60} is not allowed: it must map names to numbers")
    return {
        text(argument, name): real(
            f"{argument}[{name!r}]", x, unit=INPUTS[name].unit if units and name in INPUTS else ""
        )
        for name, x in given.items()
    }


def forecast(
    signal: CoreSignal | Callable[..., ArrayLike],
    detector: DetectorLike = "lisa",
    *,
    vary: str | Iterable[str] | Mapping[str, float] | None = None,
    years: float | None = None,
    foregrounds: bool = True,
    nuisances: bool = True,
    f_min: float = 1e-4,
    f_max: float = 0.1,
    priors: Mapping[str, float] | None = None,
    band: bool = False,
) -> Forecast:
    """Returns the Fisher errors with which LISA could measure a signal's parameters.

    Args:
        signal: A spectrum, a template, or any function `signal(f, **vary)` that gives h^2 Omega.
        detector: Only "lisa" is possible, since a forecast needs the components of the noise.
        vary: For a spectrum, the names of the inputs to vary. The default is vw (or psi), alpha,
            the rate and t_star. A name such as "ln_alpha" or "log10_t_star" makes the logarithm of
            that input the parameter. For a function, the values of its parameters by name.
        years: The observing time. The default is 3.
        foregrounds: Whether the Galactic and extragalactic binaries add to the noise. By default
            they do, unlike in `snr`, so a forecast's SNR is lower than the default one of `snr`.
        nuisances: Whether the levels of the two noises and of any foregrounds (a_acc, a_oms, a_gal
            and a_ext) are fitted too, rather than known.
        f_min: The lower end of the band, in Hz.
        f_max: The upper end of the band, in Hz.
        priors: The standard deviations of Gaussian priors by name, each in its parameter's unit.
        band: Whether to marginalise over the calibrated model's own error. It adds the nuisance
            "band", which has a standard normal prior, and which at -2 and 2 moves the whole
            spectrum to an edge of `Spectrum.band`.
    """
    lisa = as_detector(detector)
    if lisa.name != "lisa" or lisa.kind is not None:
        raise InputError(
            f"detector = {lisa.name!r} is not allowed: a forecast needs the components of the "
            "noise, which only lisa has",
            field="detector",
        )
    of_inputs = isinstance(signal, CoreSignal)
    settings: dict[str, Any] = {
        "years": lisa.years if years is None else real("years", years),
        "foregrounds": flag("foregrounds", foregrounds),
        "nuisances": flag("nuisances", nuisances),
        "f_min": real("f_min", f_min),
        "f_max": real("f_max", f_max),
        "priors": _named_numbers("priors", {} if priors is None else priors, units=of_inputs),
        "band": flag("band", band),
    }
    options = _core.ForecastOptions(**settings)
    if isinstance(signal, CoreSignal):
        if isinstance(vary, Mapping):
            raise InputError(
                "vary must list names only: a spectrum supplies the values", field="vary"
            )
        names = (
            _default_parameters(signal)
            if vary is None
            else [text("vary", name) for name in listed(vary)]
        )
        found = _core.forecast(signal._core, names, options)
    else:
        values = _named_numbers("vary", vary, units=False)
        names = list(values)
        found = _core.forecast_model(_model(signal, names), list(values.items()), options)
    return _result(found, len(names), {"detector": lisa.name, **settings}, of_inputs)


def _default_parameters(spectrum: CoreSignal) -> list[str]:
    """Each default parameter that the spectrum was given, or else the input that replaced it."""
    given = [name for name in spectrum._keywords if INPUTS[name].kind == "number"]
    if "psi" in given and "vw" in given and spectrum._keywords.get("model") != "calibrated":
        given.remove("vw")
    ways = [(name, *INPUTS[name].stand_ins) for name in _DEFAULT_PARAMETERS]
    return [name for one in ways if (name := next((way for way in one if way in given), None))]


def _model(
    signal: Callable[..., ArrayLike], names: list[str]
) -> Callable[[Sequence[float], Array], str | Array]:
    as_signal(signal)

    def model(values: Sequence[float], f: Array) -> str | Array:
        try:
            return as_signal(lambda f: signal(f, **dict(zip(names, values, strict=True))))(f)
        except SoundShellError as error:
            return str(error)

    return model
