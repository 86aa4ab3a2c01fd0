"""The names of logarithms of inputs, such as ln_alpha and log10_t_star."""

import math

from .declared import INPUTS

#: The natural logarithm of each logarithm's base, by its prefix.
LN_BASES = {"ln": 1.0, "log10": math.log(10)}


def split_logarithm(name: str) -> tuple[str, str]:
    """The prefix and the input of a logarithm's name, or "" and the name itself."""
    prefix, _, rest = name.partition("_")
    return (prefix, rest) if prefix in LN_BASES and rest in INPUTS else ("", name)
