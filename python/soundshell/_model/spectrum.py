"""Today's gravitational-wave spectrum of one transition."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from .. import _core
from .._core import Spectrum as CoreSpectrum
from .._inputs.arguments import real, sampled
from .._inputs.keywords import plain_keywords, spectrum_options
from .._observe.detectors import Observable
from .eos import TabulatedEos
from .profile import Profile
from .templates import TemplateSpectrum


@dataclass(frozen=True)
class ModelWarning:
    """A way in which the model is stretched at a spectrum's parameters.

    code: "slow_transition", "nonlinear", "energy_capped" or "shock_front".
    message: a sentence that explains it.
    """

    code: str
    message: str


class Spectrum(Observable):
    """Today's spectrum, from `spectrum`. Call it with frequencies in Hz for the total h^2 Omega.

    A value never depends on which other frequencies are asked for.
    """

    _core: CoreSpectrum

    def __init__(self, keywords: dict[str, Any]) -> None:
        self._keywords = plain_keywords(keywords)
        self._core = CoreSpectrum(spectrum_options(self._keywords))

    def __reduce__(self) -> tuple[Any, ...]:
        return Spectrum, (self._keywords,)

    def __repr__(self) -> str:
        return f"<Spectrum: h2omega_peak={self.h2omega_peak:.4g} at f_peak={self.f_peak:.4g} Hz>"

    def forced(self, f: ArrayLike) -> Any:
        """h^2 Omega from the shells that the walls still drive."""
        return sampled(self._core.forced, f)

    def free(self, f: ArrayLike) -> Any:
        """h^2 Omega from the sound that is left after the collisions."""
        return sampled(self._core.free, f)

    def rel_error(self, f: ArrayLike) -> Any:
        """An estimate of the total's relative numerical error. It says nothing of the model's."""
        return sampled(self._core.rel_error, f)

    def template_spectrum(self, name: str, *, kappa: float | None = None) -> TemplateSpectrum:
        """One of `TEMPLATES` for the same transition. See `soundshell.template_spectrum`."""
        return TemplateSpectrum(name, self._keywords, kappa)

    @property
    def forced_share(self) -> float:
        """The forced part over the total, at `f_peak`."""
        return self._core.forced_share

    @property
    def profile(self) -> Profile:
        """The flow around one bubble."""
        return Profile._from_core(self._core.profile)

    @property
    def warnings(self) -> list[ModelWarning]:
        """The ways in which the model is stretched here."""
        return [ModelWarning(found.code, found.message) for found in self._core.warnings()]

    @property
    def beta_over_h(self) -> float:
        """The rate beta/H_*, as given or from `r_star`."""
        return self._core.beta_over_h

    @property
    def r_star(self) -> float:
        """The mean bubble separation H_* R_*, as given or from `beta_over_h`."""
        return self._core.r_star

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
        """How long the free sound lasts, H_* tau."""
        return self._core.lifetime

    @property
    def inputs(self) -> dict[str, Any]:
        """Every input as a plain value, with those that were left out filled in.

        `t_star` is as given here, since `reheat` stands beside it.
        """
        given = {name: value for name, value in self._keywords.items() if name != "eos"}
        derived = ("beta_over_h", "r_star", "g_star", "g_s", "lifetime")
        return given | self.profile.inputs | {name: getattr(self, name) for name in derived}


def spectrum(
    *,
    vw: float,
    alpha: float | None = None,
    beta_over_h: float | None = None,
    t_star: float,
    r_star: float | None = None,
    g_star: float | None = None,
    g_s: float | None = None,
    reheat: bool = False,
    dilution: float = 1.0,
    cs2_sym: float = 1 / 3,
    cs2_brk: float = 1 / 3,
    eos: TabulatedEos | None = None,
    shape: str = "exact",
    kernel: str = "full",
    nucleation: str = "exponential",
    lifetime: float | None = None,
    rtol: float = 1e-3,
) -> Spectrum:
    """Today's gravitational-wave spectrum from the sound of one transition, forced plus free.

    vw: the wall's speed, in (0, 1].
    alpha: the strength; in the bag model, the vacuum energy over the radiation's.
    beta_over_h, r_star: the rate beta/H_* and the mean bubble separation H_* R_*. Either gives the
        other, by r_star = (8 pi)^(1/3) max(vw, c_s)/beta_over_h. Given both, the forced part uses
        the first and the free part the second.
    t_star: the temperature just after the transition, in GeV.
    g_star, g_s: the degrees of freedom in energy and entropy. By default they are the Standard
        Model's at `t_star`. With `g_star` alone, `g_s` equals it.
    reheat: `t_star` is from before the transition, and is multiplied by (1 + alpha)^(1/4).
    dilution: the factor D by which the entropy grows later. It multiplies the amplitude by
        D^(-4/3) and the frequency by D^(-1/3).
    cs2_sym, cs2_brk: the squared sound speeds of the symmetric and the broken phase.
    eos: a tabulated equation of state, in place of `alpha` and the sound speeds.
    shape: the forced shells' stress: "exact", or for detonations "linear" or "paper".
    kernel: "full" for free sound of finite lifetime, or its long-lifetime limit, "resonant".
    nucleation: "exponential" or "simultaneous".
    lifetime: H_* tau of the free sound. By default r_star/sqrt(3K/4), the time that shocks take.
    rtol: the tolerance, relative to the total at each frequency, from 1e-6 to 0.1.

    Raises InputError, NoSolutionError or ConvergenceError.
    """
    return Spectrum(locals())


def degrees_of_freedom(t_star: float) -> tuple[float, float]:
    """The Standard Model's (g_star, g_s) at a temperature in GeV, from arXiv:1803.01038."""
    return _core.degrees_of_freedom(real("t_star", t_star))
