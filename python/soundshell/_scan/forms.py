"""Recognises the program that wrote a table, and offers the columns that fit each input."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice

from .._errors import InputError
from .._files.tables import is_number, parse_name
from .names import NAMES
from .sources import Source

_PTPLOT_SAMPLE_ROWS = 100

Candidates = dict[str, list[int]]  # for each input, the columns that fit it best


@dataclass(frozen=True)
class Form:
    """What a table holds. `blocks` has the candidates of each transition in a row, by its number.

    Besides the inputs, a block may name the columns `status` (BSMPT's) and `error`, which mark
    failed transitions.
    """

    name: str
    blocks: Mapping[str, Candidates]


# For each input, its keys from the best to the worst.
_BSMPT = {
    "vw": ("vwall",),
    "alpha": ("alphapt",),
    "beta_over_h": ("betaoverh",),
    "t_star": ("treh", "tstar", "transtemp"),
    "cs2_sym": ("csf",),
    "cs2_brk": ("cst",),
}
_TRANSITION_LISTENER = {
    "vw": ("vwall",),
    "alpha": ("alpha",),
    "r_star": ("rh",),
    "t_star": ("trehsm", "tpercsm", "tnucsm"),
    "g_star": ("gefftotreh",),
    "g_s": ("hefftotreh",),
    "dilution": ("d",),
    "error": ("error",),
}
# A scan's own r_star is a result. Where the scan's input had one, that is now input_r_star.
_OWN_RESULTS = ["status", "message", "mode", "kappa", "rstar"]


def _first_found(keys: list[str], wanted: tuple[str, ...]) -> list[int]:
    return next(([keys.index(key)] for key in wanted if key in keys), [])


def _by_common_names(keys: list[str]) -> Candidates:
    def best(groups: tuple[frozenset[str], ...]) -> list[int]:
        fits = ([i for i, key in enumerate(keys) if key in group] for group in groups)
        return next(filter(None, fits), [])

    return {name: best(groups) for name, groups in NAMES.items()}


def _bsmpt(keys: list[str]) -> Form:
    starts = {
        match[1]: i
        for i, key in reversed([*enumerate(keys)])
        if (match := re.fullmatch(r"statusgw([0-9]{1,4})", key))
    }
    blocks = {}
    for number in sorted(starts, key=int):
        start = starts[number]
        # Names repeat in BSMPT's files: the block's own columns follow its status.
        order = [*range(start, len(keys)), *range(start)]
        rotated = [keys[i] for i in order]
        blocks[number] = {"status": [start]} | {
            name: [order[i] for i in _first_found(rotated, tuple(s + number for s in stems))]
            for name, stems in _BSMPT.items()
        }
    if not blocks:
        raise InputError(
            "it is BSMPT's output without the strength alpha, as CalcTemps writes it (or CalcGW, "
            "where no point has a transition): scan the output of CalcGW"
        )
    return Form("BSMPT", blocks)


def _headerless(source: Source) -> Form:
    """Only PTPlot's form is known without a header: alpha, beta/H and perhaps a label."""
    width = len(source.names)
    third = [row.cells[2] for row in islice(source.rows(), _PTPLOT_SAMPLE_ROWS) if width == 3]
    is_label = not all(map(is_number, third)) or third == [str(i + 1) for i in range(len(third))]
    # A title of several cells may be a header that does not fit.
    has_names = any(source.delimiter in title.strip(",;") for title in source.titles)
    if source.delimiter in ",;\t" and width in (2, 3) and is_label and not has_names:
        candidates = {"alpha": [0], "beta_over_h": [1], "label": [2] * (width == 3)}
        return Form("PTPlot without a header", {"": candidates})
    return Form("no header", {"": {}})


def recognise(source: Source) -> Form:
    """The form of a table, from its names."""
    if not source.has_header:
        return _headerless(source)
    keys = [parse_name(name).key for name in source.names]
    if "statustracing" in keys or any(re.fullmatch(r"status(gw|crit|perc)\d+", k) for k in keys):
        return _bsmpt(keys)
    for i in range(len(keys)):
        if keys[i : i + len(_OWN_RESULTS)] == _OWN_RESULTS:
            keys = [key.removeprefix("input") for key in keys[:i]] + [""] * (len(keys) - i)
            break
    common = _by_common_names(keys)
    common["label"] = _first_found(keys, ("label", "name"))
    if {"trehsm", "betahs3", "betahrh", "gefftotreh"}.intersection(keys):
        own = {name: _first_found(keys, wanted) for name, wanted in _TRANSITION_LISTENER.items()}
        found = {name: columns for name, columns in own.items() if columns or name == "alpha"}
        return Form("TransitionListener", {"": common | {"beta_over_h": []} | found})
    if {"relativisticdof", "wallvelocity"}.issubset(keys):
        return Form("PT2GWFinder", {"": common})
    return Form("PTPlot" if keys[:2] == ["alphatheta", "betaoverh"] else "general", {"": common})
