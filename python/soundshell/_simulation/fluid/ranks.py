"""The processes that share one box: this one alone, or those of an MPI communicator."""

from __future__ import annotations

import os
import platform
from collections.abc import Callable
from typing import Any, TypeVar

from ..._errors import InputError, SoundShellError

Value = TypeVar("Value")

_LONGEST_MESSAGE = 2**30  # bytes; MPI counts in 32 bits


def _mpi() -> Any:
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise InputError(
            f"MPI needs a library such as Open MPI, and: pip install 'soundshell[mpi]' ({error})"
        ) from None
    return MPI


def world() -> Any:
    """The communicator of every process that mpirun started."""
    return _mpi().COMM_WORLD


def _own_cores() -> set[int]:
    if hasattr(os, "sched_getaffinity"):
        return os.sched_getaffinity(0)
    return set(range(os.cpu_count() or 1))


class Ranks:
    """Every rank must call each method, in the same order."""

    def __init__(self, comm: Any = None) -> None:
        if comm is not None and not isinstance(comm, _mpi().Intracomm):
            raise InputError(
                f"comm = {comm!r:.60} is not allowed: it must be a communicator of mpi4py, "
                "such as MPI.COMM_WORLD"
            )
        self._comm = None if comm is None else comm.Dup()  # apart from the caller's messages
        self.rank: int = 0 if comm is None else comm.rank
        self.size: int = 1 if comm is None else comm.size

    def close(self) -> None:
        if self._comm is not None:
            self._comm.Free()

    def exchange(self, sent: memoryview, to: int, received: memoryview, source: int) -> None:
        assert self._comm is not None

        def pieces(message: memoryview) -> list[memoryview]:
            starts = range(0, len(message), _LONGEST_MESSAGE)
            return [message[start : start + _LONGEST_MESSAGE] for start in starts]

        requests = [self._comm.Irecv(piece, source) for piece in pieces(received)]
        requests += [self._comm.Isend(piece, to) for piece in pieces(sent)]
        _mpi().Request.Waitall(requests)

    def from_all(self, value: Value) -> list[Value]:
        return [value] if self._comm is None else list(self._comm.allgather(value))

    def from_first(self, value: Value) -> Value:
        first: Value = value if self._comm is None else self._comm.bcast(value)
        return first

    def together(self, work: Callable[[], Value]) -> Value:
        """What `work` returns here. If it fails on one rank it fails on all, so that none hangs."""
        failure: Exception | None = None
        try:
            value = work()
        except (SoundShellError, OSError) as error:
            failure = error
        for found in self.from_all(failure):
            if found is not None:
                raise found
        return value

    def on_first(self, work: Callable[[], Value]) -> Value:
        """What `work` returns on rank 0, where alone it is called."""
        value: Any = self.together(lambda: work() if self.rank == 0 else None)
        first: Value = self.from_first(value)
        return first

    def neighbours(self) -> tuple[int, int]:
        """How many ranks are on this machine, and this one's fair share of the cores."""
        machine, cores = platform.node(), _own_cores()
        here = [theirs for name, theirs in self.from_all((machine, cores)) if name == machine]
        return len(here), max(1, len(cores) // sum(bool(cores & theirs) for theirs in here))
