"""Checks and converts a caller's keywords, following the declaration of the inputs."""

import inspect
import os
import re
import textwrap
from collections.abc import Callable, Collection, Mapping
from difflib import get_close_matches
from typing import Any, TypeVar

from .. import _core
from .._errors import InputError, KeywordError
from .arguments import flag, real, text
from .declared import INPUTS, Input

Function = TypeVar("Function", bound=Callable[..., Any])


#: The function that reads each table from a path. `_model`, which has their classes, fills it in.
TABLE_READERS: dict[str, Callable[[Any], Any]] = {}

_ONLY_A_NAME = (
    "`inputs` holds only a table's name: to repeat a spectrum s, with or without changes, call "
    "s.replace(...)"
)


def _not_a_table(declared: Input, value: Any, problem: str) -> InputError:
    return InputError(
        f"{declared.name} = {value!r:.60} {problem}: give a {declared.table_class}, such as "
        f"{declared.table_class}.read(path) gives, or the path of its file. {_ONLY_A_NAME}",
        field=declared.name,
    )


def table_input(name: str, value: Any) -> Any:
    """The table for the input of this name, which is read from its file if `value` is a path."""
    declared = INPUTS[name]
    if isinstance(getattr(value, "_core", None), getattr(_core, declared.table_class)):
        return value
    if not isinstance(value, str | os.PathLike):
        raise _not_a_table(declared, value, "is not allowed")
    if not os.path.exists(value):  # noqa: PTH110  (Path.exists raises for a name that is too long)
        raise _not_a_table(declared, value, "names no file")
    try:
        return TABLE_READERS[name](value)
    except InputError as error:
        needs = ", t_nucleation=..." if name == "eos" else ", ..."
        call = f"{name}={declared.table_class}.read({os.fspath(value)!r}{needs})"
        raise InputError(
            f"{error}. To give options for the file, pass {call}", field=name
        ) from None


def plain_value(declared: Input, value: Any) -> Any:
    """The value as an immutable float, boolean, string or table."""
    if declared.kind == "number":
        return real(declared.name, value, unit=declared.unit)
    if declared.kind == "table":
        return table_input(declared.name, value)
    return (flag if declared.kind == "switch" else text)(declared.name, value)


def _unknown(name: str, known: Collection[str], keywords: Mapping[str, Any]) -> KeywordError:
    if "t_nucleation" in keywords and isinstance(keywords.get("eos"), str | os.PathLike):
        return KeywordError(
            "t_nucleation belongs to the table: pass eos=TabulatedEos.read(path, "
            f"t_nucleation=...). {_ONLY_A_NAME}",
            field="eos",
        )
    if name in INPUTS:
        return KeywordError(
            f"{name} is an input of the stage {INPUTS[name].stage!r} of a spectrum, but not of "
            f"this call, which takes {', '.join(known)}",
            field=name,
        )
    close = get_close_matches(name.lower(), known, n=1)
    advice = f"did you mean {close[0]}?" if close else f"the inputs are {', '.join(known)}"
    return KeywordError(f"there is no input named {name!r:.60}: {advice}", field=name)


def given_keywords(keywords: Mapping[str, Any], known: Collection[str] = INPUTS) -> dict[str, Any]:
    """The keywords, except optional ones that are None. A name that is not `known` is an error."""
    given = {}
    for name, value in keywords.items():
        if name not in known:
            raise _unknown(name, known, keywords)
        if value is not None or INPUTS[name].default is not None:
            given[name] = value
    return given


def plain_keywords(keywords: Mapping[str, Any], known: Collection[str] = INPUTS) -> dict[str, Any]:
    """The `given_keywords`, each as its `plain_value`."""
    plain = given_keywords(keywords, known)
    for name, value in plain.items():
        if type(value) is not float or INPUTS[name].kind != "number":
            plain[name] = plain_value(INPUTS[name], value)
    return plain


_REQUIRED = [declared for declared in INPUTS.values() if declared.required]


def require_complete(
    given: Collection[str], known: Collection[str] = INPUTS, *, stage: str | None = None
) -> None:
    """Raises KeywordError if a required input is `known` but not `given`.

    With `stage`, only the inputs of that stage are checked.
    """
    for one in _REQUIRED:
        if one.name not in given and one.name in known and stage in (None, one.stage):
            options = [name for name in (one.name, *one.stand_ins) if name in known]
            if not any(name in given for name in options):
                message = f"{one.name} is missing: give {' or '.join(options)}"
                raise KeywordError(message, field=one.name)


def call_inputs(keywords: Mapping[str, Any], known: Collection[str]) -> dict[str, Any]:
    """The `plain_keywords` of a function that needs a bubble, but no rate or temperature."""
    plain = plain_keywords(keywords, known)
    require_complete(plain, known, stage="bubble")
    return plain


def with_defaults(plain: Mapping[str, Any], names: Collection[str] = INPUTS) -> dict[str, Any]:
    """The value of each of these inputs, in their order: None where it has no default either."""
    return {name: plain.get(name, INPUTS[name].default_in(plain.get("model"))) for name in names}


def _with_listing(docstring: str, declared: Collection[Input]) -> str:
    """Replaces the line {inputs} with a Google-style entry for each input.

    An indented placeholder is inside a section already; any other gets a heading of its own.
    """
    entries = "\n".join(
        textwrap.fill(
            f"{one.name}: {one.description[0].upper() + one.description[1:]}."
            if re.match(r"(the|an?|how|let) ", one.description)  # a symbol keeps its case
            else f"{one.name}: {one.description}.",
            96,
            initial_indent=" " * 4,
            subsequent_indent=" " * 8,
            break_on_hyphens=False,
        )
        for one in declared
    )
    cleaned = inspect.cleandoc(docstring).replace("    {inputs}", entries)
    return cleaned.replace("{inputs}", f"Args:\n{entries}")


def takes_inputs(
    names: Collection[str], *, arrays: bool = False, defaults: bool = True
) -> Callable[[Function], Function]:
    """Lists the inputs in a function's signature, and in place of {inputs} in its docstring.

    Type checkers read the same names from `typed.py`. Without `defaults`, each defaults to None.
    """

    def spell_out(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
        first = [p for p in own if p.kind != p.KEYWORD_ONLY]
        declared = [INPUTS[name] for name in names]
        added = [
            inspect.Parameter(
                one.name,
                inspect.Parameter.KEYWORD_ONLY,
                default=one.default_in(INPUTS["model"].default) if defaults else None,
                annotation=one.annotation(arrays=arrays),
            )
            for one in declared
        ]
        signature = signature.replace(parameters=[*first, *added, *own[len(first) :]])
        function.__signature__ = signature  # type: ignore[attr-defined]
        function.__annotations__ = {
            **{p.name: p.annotation for p in (*own, *added) if p.annotation is not p.empty},
            "return": signature.return_annotation,
        }
        if function.__doc__ and "{inputs}" in function.__doc__:
            function.__doc__ = _with_listing(function.__doc__, declared)
        return function

    return spell_out
