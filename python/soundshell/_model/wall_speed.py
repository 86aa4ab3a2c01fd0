"""The wall's speed in local thermal equilibrium."""

from .. import _core
from .._inputs.arguments import flag, optional_real, real
from .._inputs.declared import INPUTS
from .._inputs.keywords import plain_value
from .eos import TabulatedEos


def wall_speed(
    *,
    alpha: float | None = None,
    psi: float | None = None,
    cs2_sym: float = 1 / 3,
    cs2_brk: float = 1 / 3,
    eos: TabulatedEos | None = None,
    fit: bool = False,
) -> float:
    """The speed at which entropy is conserved across the wall (arXiv:2303.10171).

    Friction out of equilibrium slows a wall, so this is an upper bound.

    alpha, cs2_sym, cs2_brk: as in `spectrum`.
    psi: the broken phase's enthalpy over the symmetric's at the nucleation temperature, in (0, 1).
    eos: a table, in place of all of these.
    fit: give that paper's fit instead of the solution. It knows nothing of a runaway.

    NoSolutionError says "static" if the bubble does not grow, and "runaway" if equilibrium cannot
    hold the wall below the Jouguet speed.
    """
    return _core.wall_speed(
        optional_real("alpha", alpha),
        optional_real("psi", psi),
        real("cs2_sym", cs2_sym),
        real("cs2_brk", cs2_brk),
        None if eos is None else plain_value(INPUTS["eos"], eos)._core,
        flag("fit", fit),
    )
