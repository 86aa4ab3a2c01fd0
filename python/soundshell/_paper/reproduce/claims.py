"""The paper's claims, each beside our value, with a verdict from a stated test."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ... import paper
from ..._errors import InputError
from .curves import EXAMPLE_ALPHA, EXAMPLE_VW, SURVEY_ALPHA, Curve, K, Parts, Survey, compute

# The paper gives its fits to one or two digits, and its slopes to the nearest half.
_FIT_TOLERANCE = 0.3
_SLOPE_TOLERANCE = 0.25
_CAUSAL_TOLERANCE = 0.01
_SERIES_TOLERANCE = 0.01

_SAMPLE_VW = (0.8, 0.9, 1.0)
_LOW_K = (0.01, 0.02)
_HIGH_K = (50.0, 100.0)
_FITTED = K <= 20
_EXAMPLE = f"vw {EXAMPLE_VW}, alpha {EXAMPLE_ALPHA}"
_SURVEY = "vw 0.8 to 1"
_FIT_TEST = f"within {_FIT_TOLERANCE:.0%}"


class Claim(NamedTuple):
    claim: str
    case: str
    paper: str
    ours: str
    test: str
    verdict: str


def _verdict(holds: object) -> str:
    return "confirmed" if holds else "not confirmed"


def _span(values: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(f"{value:.3g}" for value in (min(values), max(values))))


def _compared(claim: str, case: str, printed: Callable[[], float], ours: float) -> Claim:
    try:
        value = printed()
    except InputError:
        return Claim(claim, case, "none", f"{ours:.3g}", "a positive value", "unusable as printed")
    verdict = _verdict(abs(value / ours - 1) <= _FIT_TOLERANCE)
    return Claim(claim, case, f"{value:.3g}", f"{ours:.3g}", _FIT_TEST, verdict)


def _low_k(survey: Survey) -> Iterator[Claim]:
    for part in ("single", "double"):
        slopes = [getattr(parts, part).slope(*_LOW_K) for parts in survey.values()]
        verdict = _verdict(max(abs(slope - 3) for slope in slopes) <= _CAUSAL_TOLERANCE)
        test = f"within {_CAUSAL_TOLERANCE} at k = {_span(_LOW_K)}"
        yield Claim(f"{part}-shell slope at low k", _SURVEY, "3", _span(slopes), test, verdict)


def _example(example: Parts) -> Iterator[Claim]:
    """The fitted curves, at the k_* of each of their broken power laws."""
    for name, printed, curve, k in (
        ("single-shell", paper.single_shell, example.single, 1.0),
        ("double-shell", paper.double_shell, example.double, 0.7),
        ("double-shell", paper.double_shell, example.double, 4.0),
    ):
        yield _compared(f"{name} fit at k = {k:g}", _EXAMPLE, partial(printed, k), curve(k))


def _peaks(survey: Survey) -> Iterator[Claim]:
    counts = [len(parts.double.maxima()) for parts in survey.values()]
    verdict = _verdict(set(counts) == {2})
    yield Claim("number of double-shell peaks", _SURVEY, "2", _span(counts), "equal", verdict)
    fits: list[tuple[str, Callable[[float], float], str]] = [
        ("single-shell peak k", paper.single_k, "single_k"),
        ("single-shell peak amplitude", paper.single_amplitude, "single_amplitude"),
        (
            "the same, 5.50 and 9.96 swapped",
            partial(paper.single_amplitude, corrected=True),
            "single_amplitude",
        ),
        ("first double-shell peak k", paper.first_k, "first_k"),
        ("first double-shell peak amplitude", paper.first_amplitude, "first_amplitude"),
        ("second double-shell peak k", paper.second_k, "second_k"),
        ("second double-shell peak amplitude", paper.second_amplitude, "second_amplitude"),
    ]
    for claim, printed, name in fits:
        for vw in _SAMPLE_VW:
            ours = getattr(survey[vw].peaks(), name)
            yield _compared(claim, f"vw {vw:g}", partial(printed, vw), ours)


def _high_slope(part: str, vw: float, printed: float, curve: Curve) -> Claim:
    slope = curve.slope(*_HIGH_K)
    ours, verdict = f"{slope:.2f}", _verdict(abs(slope - printed) <= _SLOPE_TOLERANCE)
    passed = [k for k in K[_HIGH_K[0] >= K] if curve.local_slope(k) <= printed]
    if passed and slope < printed - _SLOPE_TOLERANCE:
        ours, verdict = f"{ours} ({printed:g} at k = {passed[0]:.0f})", "a local slope"
    test = f"within {_SLOPE_TOLERANCE} at k = {_span(_HIGH_K)}"
    return Claim(f"{part}-shell slope at high k", f"vw {vw:g}", f"{printed:g}", ours, test, verdict)


def _high_slopes(survey: Survey) -> Iterator[Claim]:
    yield _high_slope("single", 0.8, -2, survey[0.8].single)
    yield _high_slope("single", 1, -1, survey[1].single)
    yield _high_slope("double", 0.8, -2.5, survey[0.8].double)
    yield _high_slope("double", 1, -3, survey[1].double)


def _dominance(survey: Survey) -> Iterator[Claim]:
    low, high = (
        [parts.double(k) / parts.single(k) for parts in survey.values()]
        for k in (_LOW_K[0], _HIGH_K[0])
    )
    yield Claim(
        "double shell dominates at low k",
        _SURVEY,
        "double/single > 1",
        _span(low),
        f"above 1 at k = {_LOW_K[0]:g}",
        _verdict(min(low) > 1),
    )
    yield Claim(
        "single shell gains at high k",
        _SURVEY,
        "double/single falls",
        f"{high[0]:.2g} to {high[-1]:.2g}",
        f"falls at each step, to below 1, at k = {_HIGH_K[0]:g}",
        _verdict(np.all(np.diff(high) < 0) and high[-1] < 1),
    )


def _dome(survey: Survey) -> Iterator[Claim]:
    for percent in (80, 50):
        slow, fast = (survey[vw].total.width(percent / 100) for vw in (0.8, 1))
        yield Claim(
            f"width of the dome at {percent}% height",
            "vw 1 to 0.8",
            "grows",
            f"{fast:.3g} to {slow:.3g}",
            "the ratio of the k at its two ends grows",
            _verdict(slow > fast),
        )


def _approximations(example: Parts, survey: Survey) -> Iterator[Claim]:
    printed = paper.alpha_scaling(EXAMPLE_VW, EXAMPLE_ALPHA, alpha_from=SURVEY_ALPHA)
    ratios = (example.total.values / survey[EXAMPLE_VW].total.values)[_FITTED]
    yield Claim(
        f"total at alpha {EXAMPLE_ALPHA} over that at {SURVEY_ALPHA}",
        f"vw {EXAMPLE_VW}",
        f"{printed:.3g}",
        _span(ratios.tolist()),
        f"{_FIT_TEST} up to k = 20",
        _verdict(np.max(np.abs(printed / ratios - 1)) <= _FIT_TOLERANCE),
    )
    summed = compute(EXAMPLE_VW, EXAMPLE_ALPHA, "linear")
    change = np.max(np.abs(example.total.values / summed.total.values - 1))
    yield Claim(
        "error from three terms of the series",
        _EXAMPLE,
        "negligible",
        f"{change:.2g}",
        f"under {_SERIES_TOLERANCE} of the total at every k",
        _verdict(change <= _SERIES_TOLERANCE),
    )


def claims(example: Parts, survey: Survey) -> list[Claim]:
    return [
        *_low_k(survey),
        *_example(example),
        *_peaks(survey),
        *_high_slopes(survey),
        *_dominance(survey),
        *_dome(survey),
        *_approximations(example, survey),
    ]
