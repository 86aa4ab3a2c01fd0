"""From a caller's keywords to what the core takes, by the declaration of the inputs."""

import inspect
import textwrap
from collections.abc import Callable, Collection, Mapping
from difflib import get_close_matches
from typing import Any, TypeVar

from .. import _core
from .._errors import InputError, KeywordError
from .arguments import flag, real, text
from .declared import INPUTS, Input

Function = TypeVar("Function", bound=Callable[..., Any])


def _table(declared: Input, value: Any) -> Any:
    if isinstance(getattr(value, "_core", None), getattr(_core, declared.table_class)):
        return value
    raise InputError(
        f"{declared.name} = {value!r:.60} is not allowed: it must be a {declared.table_class}, "
        f"such as {declared.table_class}.read(path) gives. `inputs` holds only a table's name: "
        "to repeat a spectrum s, with or without changes, call s.replace(...)"
    )


def plain_value(declared: Input, value: Any) -> Any:
    """The value as a float, a truth value, a name or a table: one that the caller cannot change."""
    if declared.kind == "number":
        return real(declared.name, value, unit=declared.unit)
    if declared.kind == "table":
        return _table(declared, value)
    return (flag if declared.kind == "switch" else text)(declared.name, value)


def _unknown(name: str, known: Collection[str]) -> KeywordError:
    if name in INPUTS:
        return KeywordError(
            f"{name} is an input of the stage {INPUTS[name].stage!r}, not of this call"
        )
    close = get_close_matches(name.lower(), known, n=1)
    advice = f"did you mean {close[0]}?" if close else f"the inputs are {', '.join(known)}"
    return KeywordError(f"there is no input named {name!r:.60}: {advice}")


def given_keywords(keywords: Mapping[str, Any], known: Collection[str] = INPUTS) -> dict[str, Any]:
    """The keywords without those that None leaves out. One that is not `known` is an error."""
    if unknown := [name for name in keywords if name not in known]:
        # Where `inputs` was passed back, the table's name says more than the key beside it.
        for name, value in keywords.items():
            if name in known and INPUTS[name].kind == "table" and value is not None:
                _table(INPUTS[name], value)
        raise _unknown(unknown[0], known)
    return {
        name: value
        for name, value in keywords.items()
        if value is not None or INPUTS[name].default is not None
    }


def plain_keywords(keywords: Mapping[str, Any], known: Collection[str] = INPUTS) -> dict[str, Any]:
    """The `given_keywords`, each as its `plain_value`."""
    given = given_keywords(keywords, known)
    return {name: plain_value(INPUTS[name], value) for name, value in given.items()}


_REQUIRED = [(name, *declared.stand_ins) for name, declared in INPUTS.items() if declared.required]


def require_complete(given: Collection[str], known: Collection[str] = INPUTS) -> None:
    """Refuses the `given` names if they lack an input that is required and `known`."""
    for ways in _REQUIRED:
        if ways[0] not in given and ways[0] in known and not any(way in given for way in ways):
            raise KeywordError(f"{ways[0]} is missing: give {' or '.join(ways)}")


def with_defaults(plain: Mapping[str, Any], names: Collection[str] = INPUTS) -> dict[str, Any]:
    """The value of each of these inputs, in their order: None where it has no default either."""
    return {name: plain.get(name, INPUTS[name].default) for name in names}


def takes_inputs(
    names: Collection[str], *, arrays: bool = False, defaults: bool = True
) -> Callable[[Function], Function]:
    """Spells out a function's `**inputs` in its signature, and in place of {inputs} in its help.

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
                default=one.default if defaults else None,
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
            lines = (f"{one.name}: {one.description}." for one in declared)
            listing = "\n".join(textwrap.fill(line, 96, subsequent_indent="    ") for line in lines)
            function.__doc__ = inspect.cleandoc(function.__doc__).replace("{inputs}", listing)
        return function

    return spell_out
