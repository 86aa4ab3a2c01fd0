"""The names under which people and programs write each input, as keys of `parse_name`."""

from itertools import product

from .._files.tables import parse_name


def _spellings(*parts: str) -> frozenset[str]:
    """Every way to join one alternative from each part. Alternatives are set off by `|`."""
    return frozenset(map("".join, product(*(part.split("|") for part in parts))))


_WHEN = "|star|n|nuc|nucl|p|perc|tstar|tn|tp"

REHEATING = _spellings("t|temp", "reh|rh|r|reheat|reheating") | {"reheatingtemperature"}
STAR = _spellings("t|temp|temperature", "star")
PERCOLATION = _spellings("t|temp", "p|per|perc|percolation") | {"percolationtemperature"}
NUCLEATION = _spellings("t|temp", "n|nuc|nucl|nucleation") | {"nucleationtemperature"}
CRITICAL = _spellings("t|temp", "c|crit|critical") | {"criticaltemperature"}

_SYMMETRIC = "sym|symmetric|f|false|s|plus"
_BROKEN = "brk|bro|broken|t|true|b|minus"
# Columns of the sound speed itself, where the input is its square.
SOUND_SPEEDS = {"cs2_sym": _spellings("cs", _SYMMETRIC), "cs2_brk": _spellings("cs", _BROKEN)}

# For each input, groups of names from the best to the worst. Names in one group fit equally.
# A bare beta, v or g is left out: in a table of model parameters it is an angle, a vev or a
# coupling. So may alpha be, which is why it does not outrank alpha_PT.
NAMES: dict[str, tuple[frozenset[str], ...]] = {
    "vw": (_spellings("v|xi", "w|wall") | _spellings("wall", "velocity|speed"),),
    "alpha": (_spellings("alpha", _WHEN + "|pt|gw|theta|thetabar|bartheta"),),
    "beta_over_h": (_spellings("beta", "h|overh|onh|byh|toh", _WHEN) | {"betatilde", "tildebeta"},),
    "r_star": (
        _spellings("h", "|star|n", "r", "|star")
        | _spellings("r", "|star", "h", "|star")
        | {"rstar"},
    ),
    "t_star": (REHEATING, STAR | PERCOLATION, NUCLEATION, frozenset({"t", "temp", "temperature"})),
    "g_star": (_spellings("g", "star|eff|rho|starrho|effstar") | {"relativisticdof", "dof"},),
    "g_s": (_spellings("g", "s|stars|sstar|effs") | {"heff"},),
    "dilution": (frozenset({"dilution", "dilutionfactor"}),),
    "cs2_sym": (_spellings("cs2|csq", _SYMMETRIC), SOUND_SPEEDS["cs2_sym"]),
    "cs2_brk": (_spellings("cs2|csq", _BROKEN) | {"cb2"}, SOUND_SPEEDS["cs2_brk"]),
    "unit": (frozenset({"unit", "units"}),),
}
_ALL_KEYS = frozenset().union(*(group for groups in NAMES.values() for group in groups))


def is_known(name: str) -> bool:
    """Whether a column of this name would be taken for an input."""
    return parse_name(name).key in _ALL_KEYS
