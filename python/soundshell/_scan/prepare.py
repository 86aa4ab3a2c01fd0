"""Checks the arguments of `scan`, and makes its `Job` from them."""

import inspect
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._compat.scan import has_title_rows, unread_inputs
from .._errors import InputError
from .._files.output import (
    STANDARD_OUTPUT,
    FilePath,
    check_not_overwritten,
    check_output,
)
from .._inputs.arguments import Array, flag, listed, optional_real, real_array, text
from .._inputs.declared import INPUTS
from .._inputs.keywords import TABLE_READERS, given_keywords, plain_keywords
from .._model.likelihood import as_likelihood
from .._observe.detectors import DETECTORS, DetectorLike, as_detectors
from .._transitions.plan import Request, make_plan, plan_for_function
from .._transitions.sources import open_source
from .compute.models import ReadOptions, with_tables
from .compute.numbers import DERIVED
from .compute.physics import Physics
from .identity import function_digest
from .job import SET_BY, Job
from .model_files import files_of
from .output.spectra import check_spectra_path
from .resume.journal import journal_files
from .resume.saved_rows import header_of_another_version

# The lowest and highest frequency in Hz, and the number of them, in a file of spectra.
_USUAL_FREQUENCIES = (1e-6, 1.0, 200)


def _frequencies(spectra: FilePath | None, f: ArrayLike | None) -> Array | None:
    if spectra is None:
        if f is not None:
            raise InputError("the frequencies belong to a file of spectra: give that file too")
        return None
    check_spectra_path(spectra)
    frequencies = np.geomspace(*_USUAL_FREQUENCIES) if f is None else real_array("f", f)
    if frequencies.ndim != 1 or not frequencies.size:
        raise InputError("f must be a one-dimensional array of at least one frequency")
    return frequencies


def _read_options(keywords: Mapping[str, Any]) -> ReadOptions:
    found = {}
    for name, reader in TABLE_READERS.items():
        options = keywords[f"{name}_options"] or {}
        known = [*inspect.signature(reader).parameters][1:]
        if not isinstance(options, Mapping) or not all(key in known for key in options):
            raise InputError(
                f"{name}_options = {options!r:.60} is not allowed: it must be a dict with any of "
                f"the keys {', '.join(known)}"
            )
        given = {key: value for key, value in sorted(options.items()) if value is not None}
        found[name] = {k: tuple(v) if np.ndim(v) else v for k, v in given.items()}
    return found


def _function_version(keywords: Mapping[str, Any]) -> str:
    function, version = keywords["make_inputs"], keywords["function_version"]
    if function is None:
        if version is not None:
            raise InputError("function_version belongs to a function: give make_inputs too")
        return ""
    if not callable(function):
        raise InputError(f"make_inputs = {function!r:.60} is not allowed: it must be a function")
    return function_digest(function) if version is None else str(version)


def _derived(physics: Physics, names: list[str]) -> list[str]:
    """The quantities that the rows' tables determine. `names` are the columns of the input."""
    given = {*physics.fixed, *physics.columns, *physics.tables}
    if not physics.has_models:
        # These columns came after the releases, so they must not displace any of the user's own.
        given |= {name.lower() for name in names}
        if "action" not in physics.tables:
            return []
    kinds = [
        kind
        for kind in DERIVED
        if physics.make_inputs or kind in {*physics.columns, *physics.tables}
    ]
    wanted = dict.fromkeys(name for kind in kinds for name in DERIVED[kind])
    # A column t_nucleation is an argument of the equation of state, and the action has its own.
    return [
        n for n in wanted if n not in given or (n == "t_nucleation" and "eos" in physics.columns)
    ]


def _physics(keywords: Mapping[str, Any], detectors: list[DetectorLike]) -> Physics:
    given_keywords(keywords["inputs"])  # an unknown name is an error, even with None
    read_options = _read_options(keywords)
    given = plain_keywords(with_tables(keywords["inputs"], read_options))
    for name in SET_BY["eos"]:
        if name in given and "eos" in given:
            raise InputError(f"--eos sets {name}: give one or the other")
    return Physics(
        fixed={name: v for name, v in given.items() if INPUTS[name].kind != "table"},
        tables={name: v for name, v in given.items() if INPUTS[name].kind == "table"},
        detectors=as_detectors(detectors),
        observation={
            "years": optional_real("years", keywords["years"]),
            "convention": text("convention", keywords["convention"]),
            "foregrounds": flag("foregrounds", keywords["foregrounds"]),
        },
        f=_frequencies(keywords["spectra"], keywords["f"]),
        pulsars=as_likelihood(*(keywords[n] for n in ("pulsars", "band", "binaries", "gamma"))),
        compare=flag("compare", keywords["compare"]),
        delta_n_eff=flag("delta_n_eff", keywords["delta_n_eff"]),
        make_inputs=keywords["make_inputs"],
        function_version=_function_version(keywords),
        read_options=read_options,
    )


def prepare(keywords: Mapping[str, Any]) -> Job:
    """Checks every option, and reads the whole table once to check it too."""
    output, spectra, detectors = (keywords[name] for name in ("output", "spectra", "detectors"))
    written = [output, spectra]
    if output not in (None, STANDARD_OUTPUT):
        check_output("output", output, (".csv",))
        written += journal_files(Path(os.path.realpath(output)))
    elif keywords["resume"]:
        raise InputError("only a scan with an output file can be resumed")
    detectors = listed(detectors)
    check_not_overwritten(
        [keywords["table"], *detectors, *map(keywords["inputs"].get, TABLE_READERS)], written
    )

    named = [one for one in detectors if not (isinstance(one, str) and one.lower() == "auto")]
    auto = len(named) < len(detectors)
    # A scan that another version began keeps that version's choice of detectors and of columns.
    earlier = (
        header_of_another_version(Path(os.path.realpath(output))) if keywords["resume"] else {}
    )
    physics = _physics(keywords, named)
    if auto and earlier:
        lines = [name for name in earlier if name.startswith("snr_")]
        chosen = [name.removeprefix("snr_") for name in lines if name not in physics.snr_names]
        detectors = as_detectors([*physics.detectors, *(n for n in chosen if n in DETECTORS)])
        physics, auto = replace(physics, detectors=detectors), False
    if physics.compare and not (physics.detectors or auto):
        raise InputError("compare adds the templates' SNRs, so it needs a detector")
    columns = keywords["columns"] or {}
    if not isinstance(columns, Mapping):
        raise InputError(f"columns = {columns!r:.60} is not allowed: it must be a dict")
    sound_speeds = flag("sound_speeds", keywords["sound_speeds"])
    columns = {**dict.fromkeys(unread_inputs(earlier, INPUTS)), **columns}
    request = Request(physics.fixed, columns, sound_speeds=sound_speeds, tables=set(physics.tables))
    source = open_source(keywords["table"], keywords["encoding"], not has_title_rows(earlier))
    plan = (plan_for_function if physics.make_inputs else make_plan)(source, request)
    physics = replace(physics, columns=tuple(plan.columns()))
    physics = replace(physics, derived=_derived(physics, source.names))
    for name, options in physics.read_options.items():
        is_path = isinstance(keywords["inputs"].get(name), str | os.PathLike)
        if options and not (is_path or physics.make_inputs or name in physics.columns):
            raise InputError(
                f"the option {next(iter(options))} belongs to a file: give --{name} too, or a "
                f"column of {name} files"
            )
    if physics.pulsars:
        physics.pulsars.check_model(physics.has_band)
    physics.check()
    job = Job(source, plan, physics, auto=auto)
    if plan.has_files and any(path and Path(path).exists() for path in written):
        check_not_overwritten(
            {file for row in job.transitions() for file in files_of(row)}, written
        )
    return job
