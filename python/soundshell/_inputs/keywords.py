"""From the keywords of a spectrum or an SNR to what the core takes."""

from collections.abc import Mapping
from typing import Any

from .. import _core
from .._model.profile import profile_options
from .arguments import flag, real, text

_BUBBLE = ("vw", "alpha", "cs2_sym", "cs2_brk", "eos")
_REQUIRED = ("vw", "t_star", "dilution", "cs2_sym", "cs2_brk", "rtol")
_OPTIONAL = ("alpha", "beta_over_h", "r_star", "g_star", "g_s", "lifetime")
_CHOICES = {"shape": "exact", "kernel": "full", "nucleation": "exponential"}


def given_numbers(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The numeric inputs of a transition, without the optional ones that are None."""
    return {
        name: value
        for name, value in keywords.items()
        if name in _REQUIRED or (name in _OPTIONAL and value is not None)
    }


def plain_keywords(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """A copy in which every number is a float, so that the caller's arrays cannot change it."""
    numbers = {name: real(name, value) for name, value in given_numbers(keywords).items()}
    return {**keywords, **numbers, "reheat": flag("reheat", keywords["reheat"])}


def spectrum_options(plain: Mapping[str, Any]) -> _core.SpectrumOptions:
    """The options of one transition, from `plain_keywords`. A template's have no choices."""
    return _core.SpectrumOptions(
        profile_options(*(plain[name] for name in _BUBBLE)),
        given_numbers(plain),
        plain["reheat"],
        *(text(name, plain.get(name, default)) for name, default in _CHOICES.items()),
    )
