"""Runs chunks of work on this machine's cores or on a Dask cluster, and keeps their order."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple, TypeVar

from .._errors import InputError
from .._inputs.arguments import thread_count

# A local chunk is short, since Ctrl-C waits for it. A remote one must outweigh its journey.
_LOCAL_CHUNK = 32
_REMOTE_CHUNK = 128
# Chunks in flight for each thread, so that one slow chunk does not leave the others idle.
_CHUNKS_AHEAD = 4
_CONNECT_SECONDS = 10

Tag = TypeVar("Tag")


class Workers(NamedTuple):
    submit: Callable[..., Any]  # starts a call and returns its future
    threads: Callable[[], int]  # how many calls can run now
    chunk_size: int

    def in_order(
        self, function: Callable[..., Any], jobs: Iterable[tuple[Tag, Any]]
    ) -> Iterator[tuple[Tag, Any]]:
        """Each job's tag with the function of its argument. Only a few are in memory at a time."""
        running: deque[tuple[Tag, Any]] = deque()

        def oldest() -> tuple[Tag, Any]:
            tag, future = running.popleft()
            return tag, future.result()

        for tag, argument in jobs:
            running.append((tag, self.submit(function, argument)))
            while len(running) > _CHUNKS_AHEAD * max(self.threads(), 1):
                yield oldest()
        while running:
            yield oldest()


def _available_cores() -> int:
    # A batch system gives a job only some of its node's cores.
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def local_workers(threads: int | None) -> Iterator[Workers]:
    """Threads of this process, which run side by side because the core releases the GIL."""
    count = thread_count(threads) or _available_cores()
    pool = ThreadPoolExecutor(count)
    try:
        yield Workers(pool.submit, lambda: count, _LOCAL_CHUNK)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


@contextmanager
def dask_workers(client: Any, scheduler: str | None) -> Iterator[Workers]:
    """The workers of the caller's client, or of the scheduler at an address."""
    if client is not None and scheduler is not None:
        raise InputError("give either a Dask client or a scheduler, not both")
    try:
        import distributed
    except ImportError:
        raise InputError("a scan on Dask needs: pip install 'soundshell[dask]'") from None
    with ExitStack() as stack:
        if scheduler is not None:
            try:
                client = distributed.Client(
                    scheduler, timeout=_CONNECT_SECONDS, set_as_default=False
                )
            except (OSError, ValueError) as error:
                raise InputError(f"no Dask scheduler answers at {scheduler!r}: {error}") from None
            stack.enter_context(client)
        if not isinstance(client, distributed.Client):
            raise InputError(f"client = {client!r:.60} is not allowed: it must be a Dask Client")
        try:
            yield Workers(
                lambda function, argument: client.submit(function, argument, pure=False),
                lambda: sum(client.nthreads().values()),
                _REMOTE_CHUNK,
            )
        except (CancelledError, distributed.KilledWorker) as error:
            raise ConnectionError(f"the Dask cluster failed: {error}") from error
