"""Refuses work that cannot fit in memory, before any is allocated."""

from .. import _core
from .._errors import InputError

_ALWAYS_FITS = 50_000_000  # bytes; asking the system would cost more than a small call


def require_memory(size: float, what: str, advice: str) -> None:
    """`what` needs `size` bytes. If it is refused, `advice` says what to do instead."""
    if size > _ALWAYS_FITS and size > (available := _core.available_memory()):
        raise InputError(
            f"{what} would take {size / 1e9:,.1f} GB of memory, and {available / 1e9:,.1f} GB "
            f"can be had: {advice}"
        )
