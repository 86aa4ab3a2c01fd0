"""Gravitational waves from the shells that the bubble walls still drive."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from .. import _core
from .._errors import InputError
from .._inputs.arguments import real, real_array, shaped_like, text
from .eos import TabulatedEos
from .profile import Profile
from .profile import profile as solve_profile
from .sampled import SampledProfile


@dataclass(frozen=True, eq=False)
class Forced:
    """The dimensionless spectrum Delta~ of arXiv:2305.00074. Every field has the shape of `k`.

    At production, dOmega/dln k = 3/(2 pi^2) Gamma^2 (H_*/beta)^2 Delta~.
    """

    k: Any
    """The wavenumber, in units of beta."""
    single_shell: Any
    """The part from two points in the same shell."""
    double_shell: Any
    """The part from two points in different shells."""
    total: Any
    rel_error: Any
    """The estimated error of each part and of their sum, relative to the sum."""


def forced(
    k: ArrayLike,
    *,
    vw: float | None = None,
    alpha: float | None = None,
    cs2_sym: float = 1 / 3,
    cs2_brk: float = 1 / 3,
    eos: TabulatedEos | None = None,
    profile: Profile | SampledProfile | None = None,
    shape: str = "exact",
    nucleation: str = "exponential",
    rtol: float = 1e-3,
) -> Forced:
    """The forced spectrum at `k`, in units of beta: a scalar or an array of any shape and order.

    The bubble is given by `vw`, `alpha`, `cs2_sym`, `cs2_brk` and `eos`, as for
    `soundshell.profile`, or else by `profile`: a solved one, or your own as a `SampledProfile`.
    `shape` is "exact", or for a detonation the paper's straight lines: "linear", or "paper" with
    its three-term series. `nucleation` is "exponential" or "simultaneous". `rtol` holds up to
    k = 100; further out, read `rel_error`.
    """
    points = real_array("k", k).copy()
    if profile is None:
        if vw is None:
            raise InputError("vw is missing: give vw and alpha, or a profile")
        profile = solve_profile(vw=vw, alpha=alpha, cs2_sym=cs2_sym, cs2_brk=cs2_brk, eos=eos)
    elif any(x is not None for x in (vw, alpha, eos)) or (cs2_sym, cs2_brk) != (1 / 3, 1 / 3):
        raise InputError(
            "a profile stands in for vw, alpha, cs2_sym, cs2_brk and eos: give it alone"
        )

    if isinstance(profile, Profile):
        stress = _core.solved_stress(profile._core, text("shape", shape))
    elif not isinstance(profile, SampledProfile):
        raise InputError(
            f"profile = {profile!r:.60} is not allowed: it must be a Profile or a SampledProfile"
        )
    elif shape != "exact":
        raise InputError(
            f"shape = {shape!r} is not allowed: it must be 'exact' with your own profile"
        )
    else:
        stress = profile._stress()
    parts = _core.forced(points.ravel(), stress, text("nucleation", nucleation), real("rtol", rtol))
    return Forced(*(shaped_like(points, values) for values in (points.ravel(), *parts)))
