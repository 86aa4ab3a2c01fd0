"""Pickles that carry a version, so that a later release can migrate them."""

from collections.abc import Callable
from typing import Any

from ._errors import InputError

# Those of release 0.1.0 have none: they call the constructors, which still take their arguments.
PICKLE_VERSION = 2


def versioned(make: Callable[..., Any], /, *args: Any, **keywords: Any) -> tuple[Any, ...]:
    """What `__reduce__` returns for an object that `make(*args, **keywords)` gives again."""
    return restore, (PICKLE_VERSION, make, args, keywords)


def restore(
    version: int, make: Callable[..., Any], args: tuple[Any, ...], keywords: dict[str, Any]
) -> Any:
    """Pickles name this function, so it must stay here."""
    if version > PICKLE_VERSION:
        raise InputError(f"this pickle has version {version}: it needs a newer soundshell")
    return make(*args, **keywords)
