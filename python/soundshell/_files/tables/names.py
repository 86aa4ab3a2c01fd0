"""Column names, reduced to what they mean."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

_LONGEST_NAME = 200
_SPELLED_OUT = {
    "α": "alpha",
    "β": "beta",
    "θ": "theta",
    "κ": "kappa",
    "ξ": "xi",
    "ψ": "psi",
    "φ": "phi",
    "ε": "epsilon",
    "ρ": "rho",
    "ω": "omega",
    "*": "star",
    "∗": "star",
    "⋆": "star",
    "★": "star",
    "/": "over",
    "%": "percent",
    "+": "plus",
    "\u0304": "bar",
}
_TEX_MARKUP = re.compile(r"\\(?:mathrm|textrm|text|rm|mathit|left|right|[,;! ])|[${}]")
_BRACKETED = re.compile(r"(.+?)\s*(?:\((.*)\)|\[(.*)\])")
_DIMENSIONLESS = {"", "-", "1", "c", "dimensionless", "none"}
_UNIT = r"(?:[kmgtp]?e ?v|[numkμ]?hz)(?:\^?\d)?"
_HAS_UNIT = re.compile(rf"(?<![a-z]){_UNIT}(?![a-z])", re.IGNORECASE)
_ENDS_IN_UNIT = re.compile(
    rf"(.+?)(?:(?:[\s_]in)?[\s_/,.-]+({_UNIT})|([kmgt]ev))", flags=re.IGNORECASE
)


class Name(NamedTuple):
    """`T_* [MeV]` has the key "tstar" and the unit "MeV". The unit is "" where none is named."""

    key: str
    unit: str


def has_unit(text: str) -> bool:
    """Whether the text names a unit of energy or frequency."""
    return _HAS_UNIT.search(text) is not None


def is_unit(text: str) -> bool:
    """Whether the text is a unit of energy or frequency, and nothing more."""
    return _HAS_UNIT.fullmatch(text.strip("[]()")) is not None


def _split_unit(name: str) -> tuple[str, str]:
    if match := _BRACKETED.fullmatch(name):
        inside = (match[2] or match[3] or "").strip()
        if inside.lower() in _DIMENSIONLESS:
            return match[1], ""
        if has_unit(inside):
            return match[1], inside.removeprefix("in ").replace(" ", "")
    elif match := _ENDS_IN_UNIT.fullmatch(name):
        return match[1], (match[2] or match[3]).replace(" ", "")
    return name, ""


@lru_cache(maxsize=1024)
def parse_name(name: str) -> Name:
    """The key under which a name is compared, and its unit. Other brackets stay in the key."""
    plain = _TEX_MARKUP.sub("", unicodedata.normalize("NFKC", name[:_LONGEST_NAME])).strip()
    stem, unit = _split_unit(plain.replace("\\ast", "*"))
    letters = unicodedata.normalize("NFD", stem.casefold())
    return Name("".join(_SPELLED_OUT.get(c, c if c.isalnum() else "") for c in letters), unit)


def among(*names: str) -> Callable[[str], bool]:
    """A test of whether a column has one of these names."""
    keys = {parse_name(name).key for name in names}
    return lambda name: parse_name(name).key in keys
