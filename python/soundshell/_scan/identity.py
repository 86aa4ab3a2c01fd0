"""What a scan was asked to compute, as data that a later scan can compare with its own.

The request is a flat mapping of names to text, stored as a URL query string in the header line
`request`. That encoding is standard, and has no character at which a spreadsheet would split the
line. An input at its default is left out, so a release can add inputs without changing any request.
A user's table is identified by a digest of its numbers, so its file may be moved or renamed.
"""

import hashlib
import pickle
from collections.abc import Iterable, Mapping
from functools import partial
from types import CodeType
from typing import Any
from urllib.parse import parse_qsl, urlencode

import numpy as np

from .._compat import pickle_digests
from .._compat.scan import request_of
from .._inputs.declared import INPUTS
from .._model.eos import TabulatedEos
from .._observe.detectors import Detector
from .._observe.pulsars import PulsarData
from .compute.numbers import Options
from .output.rows import as_stored


def _short_hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _digest(parts: Iterable[Any]) -> str:
    """A digest of arrays, numbers and words. It must be the same on every machine and release."""
    data = (p.encode() if isinstance(p, str) else np.asarray(p, "<f8").tobytes() for p in parts)
    return _short_hash(b"".join(len(one).to_bytes(8, "little") + one for one in data))


def table_digest(table: Any) -> str:
    """A digest of the numbers from which the table's pickle rebuilds it."""
    if isinstance(table, PulsarData):
        return _digest([table.f, table.grid, table.ln_density])
    arguments: Any
    if isinstance(table, TabulatedEos):
        arguments, keywords = table._core.__reduce__()[1], {}
    else:
        _, (_, _, arguments, keywords) = table.__reduce__()  # as `_pickles.versioned` gives it
    parts = (*arguments, *keywords.values())
    return _digest(part for part in parts if not isinstance(part, str | None))


def noise_digest(detector: Detector) -> str | None:
    """A digest of a noise table and of its meaning, or None for a built-in detector."""
    _, *table = detector._state
    return _digest(table) if table else None


def frequencies_digest(f: Any) -> str:
    """It uses single precision, since the last digits of a grid differ between machines."""
    return _short_hash(pickle.dumps(np.asarray(f, "f4").tolist(), protocol=4))


def _code_text(value: Any) -> str:
    """Code and constants as text that is the same in every process. Other objects give ""."""
    if isinstance(value, partial):
        return _code_text((value.func, value.args, value.keywords))
    if isinstance(value, CodeType):
        return _code_text((value.co_code, value.co_consts, value.co_names))
    if isinstance(value, tuple | dict | frozenset):
        parts = [*map(_code_text, value.items() if isinstance(value, dict) else value)]
        return f"({', '.join(parts if isinstance(value, tuple) else sorted(parts))})"
    if hasattr(value, "__code__"):
        return _code_text((value.__code__, value.__defaults__, value.__kwdefaults__))
    if callable(value) and hasattr(value.__call__, "__code__"):
        return _code_text(value.__call__)
    return repr(value) if isinstance(value, str | bytes | int | float | complex | None) else ""


def function_digest(function: Any) -> str:
    """A digest of a function's own bytecode, constants and default arguments.

    It does not cover the functions that it calls, its global variables or the files that it reads.
    """
    return _short_hash(_code_text(function).encode())


def model_options(options: Options) -> dict[str, str]:
    """The user's function and the options for reading each row's files, as header lines."""
    lines = {"make_inputs": f"version {options.function_version}"} if options.make_inputs else {}
    for name, keywords in options.read_options.items() if options.has_models else ():
        lines |= {f"{name}.{key}": str(value) for key, value in keywords.items()}
    return lines


def _text(value: Any) -> str:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    return as_stored(" ".join(text.splitlines()))


def make_request(options: Options, columns: Mapping[str, str]) -> dict[str, str]:
    """`columns` has the name of the column of each input that comes from the table."""
    request: dict[str, Any] = {f"{name}.column": column for name, column in columns.items()}
    for name, value in options.fixed.items():
        if name in columns:
            request[f"{name}_where_blank"] = value
        elif value != INPUTS[name].default:
            request[name] = value
    request |= {name: table_digest(table) for name, table in options.tables.items()}
    request |= model_options(options)
    for name, detector in zip(options.snr_names, options.detectors, strict=True):
        request[name] = noise_digest(detector) or "built-in"
        request[f"{name}.years"] = options.years(detector)
    request |= {name: options.observation[name] for name in ("convention", "foregrounds")}
    if options.pulsars is not None:
        request |= {"pulsars": table_digest(options.pulsars.data), **options.pulsars.changed}
    if options.f is not None:
        request["spectra_frequencies"] = frequencies_digest(options.f)
    return {_text(name): _text(value) for name, value in request.items()}


def encode_request(request: Mapping[str, str]) -> str:
    return urlencode(sorted(request.items()))


def stored_request(
    header: Mapping[str, str], options: Options, now: Mapping[str, str]
) -> dict[str, str]:
    """The request in the header of an earlier scan, to be compared with `now`."""
    if "request" in header:
        return dict(parse_qsl(header["request"], keep_blank_values=True))
    current = {pickle_digests.of_detector(d): noise_digest(d) for d in options.detectors}
    if eos := options.tables.get("eos"):
        current[pickle_digests.of_eos(eos)] = table_digest(eos)
    return {name: current.get(text) or text for name, text in request_of(header, now).items()}
