"""Today's gravitational-wave spectrum of one transition."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from .. import _core, plots
from .._core import Bubble as CoreBubble
from .._core import Spectrum as CoreSpectrum
from .._display import Summarised
from .._inputs.arguments import Array, listed, real, real_array, sampled, shaped_like, text
from .._inputs.declared import INPUTS, names_of
from .._inputs.keywords import (
    given_keywords,
    plain_keywords,
    require_complete,
    takes_inputs,
    with_defaults,
)
from .._observe.detectors import DetectorLike, as_detector, snr_options
from .._observe.observable import Observable
from .._pickles import versioned
from .eos import TabulatedEos  # noqa: F401  (the signatures name it)
from .history import ActionTable, Percolation  # noqa: F401
from .profile import Profile
from .templates import TemplateSpectrum

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from typing_extensions import Unpack

    from .typed import BubbleInputs, EpochInputs, SpectrumInputs

_OF_BUBBLE = names_of("bubble", "sources")
_OF_EPOCH = names_of("sources", "epoch")
PSI_ASSUMED = "not given, so 1 is used; the band's lower edge also covers (T_N/T_c)^4 = 0.5"


@dataclass(frozen=True)
class ModelWarning:
    """An assumption of the model that fails at a spectrum's parameters.

    code: a name for it, such as "slow_transition". docs/troubleshooting.md lists them.
    message: a sentence that explains it.
    """

    code: str
    message: str


def _filled(given: dict[str, Any], names: Collection[str], profile: Profile) -> dict[str, Any]:
    """The inputs that have a value: given, by default or from the solved bubble."""
    values = with_defaults(given, names) | profile.inputs
    if "alpha" in given:
        values["alpha"] = given["alpha"]  # the profile has only the fluid's share
    if "action" in given:
        values["action"] = given["action"].name
    return {name: value for name, value in values.items() if value is not None}


class Spectrum(Observable, Summarised):
    """Today's spectrum, from `spectrum`. Call it with frequencies in Hz for the total h^2 Omega.

    A value never depends on which other frequencies are asked for.

    `snr` leaves out the astrophysical foregrounds by default, whereas `forecast` includes them, so
    the SNR of a forecast is usually the lower. Give both the same `foregrounds` to compare them.
    """

    _core: CoreSpectrum

    def __init__(self, keywords: dict[str, Any]) -> None:
        self._solve(plain_keywords(keywords), None)

    def _solve(self, plain: dict[str, Any], bubble: CoreBubble | None) -> None:
        require_complete(plain)
        self._keywords = plain
        options = _core.SpectrumOptions(plain)
        self._core = CoreSpectrum(options) if bubble is None else CoreSpectrum(bubble, options)

    def __reduce__(self) -> tuple[Any, ...]:
        return versioned(Spectrum, self._keywords)

    @takes_inputs(INPUTS, defaults=False)
    def replace(self, **changes: Unpack[SpectrumInputs]) -> Spectrum:
        """The spectrum of the inputs that this one was given, with some changed.

        None takes an input away.
        """
        kept = dict(self._keywords)
        if self.has_band and changes.get("model") == "shells":
            # The published model has no heating, and takes psi only in place of vw.
            kept |= {"heating": None} | ({"psi": None} if "vw" in kept else {})
        merged: dict[str, Any] = {**kept, **changes}
        return Spectrum({n: v for n, v in merged.items() if v is not None or n not in INPUTS})

    def __repr__(self) -> str:
        return f"<Spectrum: h2omega_peak={self.h2omega_peak:.4g} at f_peak={self.f_peak:.4g} Hz>"

    def _facts(self) -> dict[str, object]:
        return {
            "inputs": {n: v for n, v in self.inputs.items() if n in self._keywords},
            "mode": self.profile.mode,
            "peak h² Ω": self.h2omega_peak,
            "peak frequency [Hz]": self.f_peak,
            "forced share": self.forced_share,
            **({"psi": PSI_ASSUMED} if self.assumes_psi else {}),
            "SNR in LISA": super().snr(),
            "warnings": [warning.message for warning in self.warnings + self.snr_warnings()],
        }

    def plot(self, ax: Axes | None = None, **options: Any) -> Figure:
        """Draws it with `plots.spectrum`, which lists the options."""
        return plots.spectrum(self, ax, **options)

    def forced(self, f: ArrayLike) -> Any:
        """h^2 Omega from the shells that the walls still drive."""
        return sampled(self._core.forced, f)

    def free(self, f: ArrayLike) -> Any:
        """h^2 Omega from the sound that is left after the collisions."""
        return sampled(self._core.free, f)

    def turbulence(self, f: ArrayLike) -> Any:
        """h^2 Omega of the template for turbulence: 0 without `turbulence_fraction`."""
        return sampled(self._core.turbulence, f)

    def walls(self, f: ArrayLike) -> Any:
        """h^2 Omega of the template for the walls' collisions: 0 without `wall_fraction`."""
        return sampled(self._core.walls, f)

    def _added_templates(self) -> dict[str, Callable[[ArrayLike], Any]]:
        """The templates that are part of the total, by name."""
        shares = {"turbulence": "turbulence_fraction", "walls": "wall_fraction"}
        return {n: getattr(self, n) for n, share in shares.items() if self._keywords.get(share)}

    @property
    def has_band(self) -> bool:
        """Whether the model knows its own error, as the calibrated one does."""
        return self._core.has_band

    @property
    def assumes_psi(self) -> bool:
        """Whether the walls slow down in heated plasma, but no input gives `psi`.

        The spectrum then takes psi = 1, for which the walls slow down least. The lower edge of
        `band` covers a typical model, in which (T_N/T_c)^4 = 0.5.
        """
        return self._core.assumes_psi

    def band(self, f: ArrayLike) -> tuple[Any, Any]:
        """(low, high): where the total lies by the calibrated model's own error.

        It comes from the model's residuals against simulations of the fluid, and widens outside
        their range. The templates for turbulence and the walls have a wider band of their own.
        """
        points = real_array("f", f)
        low, high = self._core.band(points.ravel())
        return shaped_like(points, low), shaped_like(points, high)

    @property
    def simulated_band(self) -> tuple[float, float]:
        """The range of frequencies, in Hz, in which simulations of the fluid check the models."""
        return self._core.simulated_band

    def snr(
        self,
        detector: DetectorLike = "lisa",
        *,
        years: float | None = None,
        convention: str = "two-channel",
        foregrounds: bool = False,
    ) -> float:
        """The signal-to-noise ratio. The arguments are those of `soundshell.snr`.

        Each of `snr_warnings` is issued as a UserWarning whose text starts with its code.
        """
        core, options = as_detector(detector)._core, snr_options(years, convention, foregrounds)
        snr = self._core.snr(core, options)
        for found in self._core.snr_warnings(core, options, snr):
            warnings.warn(f"{found.code}: {found.message}", stacklevel=2)
        return snr

    def snr_warnings(
        self,
        detector: DetectorLike = "lisa",
        *,
        years: float | None = None,
        convention: str = "two-channel",
        foregrounds: bool = False,
    ) -> list[ModelWarning]:
        """The warnings about the SNR in one detector. The arguments are those of `snr`.

        "snr_extrapolated" says that most of the SNR comes from far outside `simulated_band`.
        """
        core, options = as_detector(detector)._core, snr_options(years, convention, foregrounds)
        found = self._core.snr_warnings(core, options, self._core.snr(core, options))
        return [ModelWarning(one.code, one.message) for one in found]

    def snr_range(
        self,
        detector: DetectorLike = "lisa",
        *,
        years: float | None = None,
        convention: str = "two-channel",
        foregrounds: bool = False,
    ) -> tuple[float, float]:
        """The SNRs of the two edges of `band`. The arguments are those of `snr`."""
        options = snr_options(years, convention, foregrounds)
        return self._core.snr_range(as_detector(detector)._core, options)

    def rel_error(self, f: ArrayLike) -> Any:
        """An estimate of the total's relative numerical error. It says nothing of the model's."""
        return sampled(self._core.rel_error, f)

    def log_derivatives(self, f: ArrayLike, names: str | Iterable[str]) -> Array:
        """Returns dln Omega/dln x for each named input x, to about 1e-3.

        Each derivative holds the other given inputs fixed, and those that were left out follow. At
        a kink of the spectrum, such as the Jouguet speed, or at the end of an input's range, it is
        the derivative on this spectrum's own side.

        Args:
            f: The frequencies in Hz, as a scalar or an array of any shape.
            names: Any continuous inputs that were given or have a default. `g_star`, `g_s` and the
                published model's `lifetime` may also be named if they were left out. Naming
                `r_star` where `beta_over_h` was given, or the reverse, makes it the rate that the
                other derivatives hold fixed.

        Returns:
            An array with one axis for the names, followed by the axes of `f`.

        Raises:
            InputError: A name is not a continuous input, or it follows from the other inputs.
        """
        points = real_array("f", f)
        chosen = [text("names", name) for name in listed(names)]
        given_keywords(dict.fromkeys(chosen))  # refuses an unknown name, and suggests another
        rows = self._core.log_derivatives(points.ravel(), chosen)
        return rows.reshape(len(chosen), *points.shape)

    def template_spectrum(self, name: str, *, kappa: float | None = None) -> TemplateSpectrum:
        """One of `TEMPLATES` for the same transition. See `soundshell.template_spectrum`.

        It takes the inputs that were given, and not the calibrated model's defaults: it has no
        heating, and includes the expansion only if that was asked for.
        """
        return TemplateSpectrum(name, self._keywords, kappa)

    @property
    def forced_share(self) -> float:
        """The forced part over the total, at `f_peak`."""
        return self._core.forced_share

    @property
    def profile(self) -> Profile:
        """The flow around one bubble, whose strength is (1 - wall_fraction) alpha."""
        return Profile._from_core(self._core.profile)

    @property
    def warnings(self) -> list[ModelWarning]:
        """The assumptions of the model that fail here. See also `snr_warnings`."""
        return [ModelWarning(found.code, found.message) for found in self._core.warnings()]

    @property
    def percolation(self) -> Percolation | None:
        """The temperatures and rates that the table `action` implies, if one was given."""
        found = self._core.percolation
        return None if found is None else Percolation._from_core(found, self._keywords["action"])

    @property
    def vw(self) -> float:
        """The wall's speed, as given or in local equilibrium."""
        return self._core.profile.vw

    @property
    def beta_over_h(self) -> float:
        """The rate beta/H_*, as given or from `r_star`."""
        return self._core.beta_over_h

    @property
    def r_star(self) -> float:
        """The mean bubble separation H_* R_*, as given or from `beta_over_h`."""
        return self._core.r_star

    @property
    def r_percolation(self) -> float:
        """H R when 29% of space is converted, counting only the bubbles formed by then.

        Many codes report this separation. It follows the same rule for the speed as `r_star`.
        """
        return self._core.r_percolation

    @property
    def alpha(self) -> float:
        """The strength of the transition, as given or from the tables."""
        return self._core.alpha

    @property
    def gain(self) -> float:
        """The factor by which the remaining vacuum energy raises the comoving energy of radiation.

        It divides today's amplitude, and its fourth root divides today's frequencies. It is 1
        without expansion.
        """
        return self._core.gain

    @property
    def t_star(self) -> float:
        """The temperature just after the transition, in GeV. It includes any reheating."""
        return self._core.t_star

    @property
    def g_star(self) -> float:
        """The degrees of freedom in energy that were used."""
        return self._core.g_star

    @property
    def g_s(self) -> float:
        """The degrees of freedom in entropy that were used."""
        return self._core.g_s

    @property
    def lifetime(self) -> float:
        """H_* tau: how long the sound lasts or, if it decays, takes to lose half its energy."""
        return self._core.lifetime

    @property
    def inputs(self) -> dict[str, Any]:
        """Every input as a plain value, with those that were left out filled in.

        `t_star` is from before any reheating by `reheat` or an action table. A table appears by its
        name.
        """
        used = {name: getattr(self, name) for name in ("beta_over_h", "r_star", "g_star", "g_s")}
        if (percolation := self._core.percolation) is not None:
            used |= {"t_star": percolation.t_star, "alpha": self.alpha}
        if not self.has_band:  # that sound decays, and a lifetime would cut it short
            used["lifetime"] = self.lifetime
        elif "action" not in self._keywords:
            used["expansion"] = self._core.expands
        return _filled(used | self._keywords, INPUTS, self.profile)


class Bubble(Summarised):
    """All that does not depend on the rate or the epoch. It is immutable.

    Its `spectrum` gives the very numbers of `soundshell.spectrum`, for a fraction of the work.
    """

    @takes_inputs(_OF_BUBBLE)
    def __init__(self, **inputs: Unpack[BubbleInputs]) -> None:
        """Solves for the flow around the bubble.

        {inputs}
        """
        self._keywords = plain_keywords(inputs, _OF_BUBBLE)
        require_complete(self._keywords, _OF_BUBBLE)
        self._core = CoreBubble(_core.SpectrumOptions(self._keywords))

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"a Bubble is immutable: make another to change {name}")
        super().__setattr__(name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        return versioned(Bubble, **self._keywords)

    def __repr__(self) -> str:
        return repr(self.profile).replace("Profile", "Bubble", 1)

    def _facts(self) -> dict[str, object]:
        return {"inputs": self.inputs, "mode": self.profile.mode, "kappa": self.profile.kappa}

    def plot(self, ax: Axes | None = None, **options: Any) -> Figure:
        """Draws it with `plots.profile`, which lists the options."""
        return plots.profile(self.profile, ax, **options)

    @takes_inputs(_OF_EPOCH)
    def spectrum(self, **inputs: Unpack[EpochInputs]) -> Spectrum:
        """Today's spectrum. An input that the bubble was given holds unless it is given here.

        {inputs}
        """
        result = Spectrum.__new__(Spectrum)
        result._solve(self._keywords | plain_keywords(inputs, _OF_EPOCH), self._core)
        return result

    @property
    def profile(self) -> Profile:
        """The flow around the bubble."""
        return Profile._from_core(self._core.profile)

    @property
    def inputs(self) -> dict[str, Any]:
        """Its inputs as plain values, with those that were left out filled in."""
        return _filled(self._keywords, _OF_BUBBLE, self.profile)


@takes_inputs(INPUTS)
def spectrum(**inputs: Unpack[SpectrumInputs]) -> Spectrum:
    """Today's gravitational-wave spectrum of one transition.

    It needs `vw`, `alpha`, `beta_over_h` and `t_star`, or what stands in for them.

    {inputs}

    Raises InputError, NoSolutionError or ConvergenceError.
    """
    return Spectrum(dict(inputs))


def degrees_of_freedom(t_star: float) -> tuple[float, float]:
    """The Standard Model's (g_star, g_s) at a temperature in GeV, from arXiv:1803.01038."""
    return _core.degrees_of_freedom(real("t_star", t_star))
