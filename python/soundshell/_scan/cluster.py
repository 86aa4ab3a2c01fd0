"""Runs batches of work on a Dask cluster.

A scheduler or a worker that cannot import what a task names fails out of sight. So calls and
results travel as plain bytes, the scheduler needs no soundshell, and a worker says what it lacks.
"""

import asyncio
import pickle
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

from .._core import version
from .._errors import InputError
from .workers import Workers

# A remote batch must outweigh its journey.
_BATCH_SECONDS = 0.5
_MOST_WORK = 8192
_CONNECT_SECONDS = 10
_SECONDS_BETWEEN_COUNTS = 1.0


def _remote_call() -> Callable[[str, bytes], tuple[str, bytes]]:
    """A local function, since Dask sends that whole and not by the name of its module."""

    def call(wanted: str, task: bytes) -> tuple[str, bytes]:
        """What this worker lacks, or else the pickle of the task's result and its error."""
        import pickle

        try:
            from soundshell import __version__
        except ImportError as error:
            return f"cannot import soundshell ({error})", b""
        if __version__ != wanted:
            return f"has soundshell {__version__}", b""
        try:
            function, *arguments = pickle.loads(task)
            return "", pickle.dumps((function(*arguments), None))
        except Exception as error:
            return "", pickle.dumps((None, error))

    return call


def _unfit(worker: str, lack: str) -> InputError:
    return InputError(f"the Dask worker {worker} {lack}: every worker needs soundshell {version}")


class _Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._call = _remote_call()
        self._threads: int | None = None
        self._counted_at = -_SECONDS_BETWEEN_COUNTS

    def check_workers(self) -> None:
        """Those that are there now. One that joins later is found out by its first task."""
        answers = self._client.run(self._call, version, pickle.dumps([int]), on_error="ignore")
        for worker, (lack, _) in answers.items():
            if lack:
                raise _unfit(worker, lack)

    def threads(self) -> int:
        """It says so when there are none, and waits: a batch system may yet start some."""
        if self._threads is None or time.monotonic() > self._counted_at + _SECONDS_BETWEEN_COUNTS:
            before, self._threads = self._threads, sum(self._client.nthreads().values())
            self._counted_at = time.monotonic()
            if not self._threads and before != 0 and sys.stderr:
                start = "no worker is left: " if before else ""
                print(f"{start}waiting for a worker to join the Dask cluster", file=sys.stderr)
        return self._threads

    def submit(self, *call: Any) -> Callable[[], Any]:
        future = self._client.submit(self._call, version, pickle.dumps(call), pure=False)
        return partial(self._result, future)

    def _result(self, future: Any) -> Any:
        while True:
            with suppress(asyncio.TimeoutError):
                lack, answer = future.result(_SECONDS_BETWEEN_COUNTS)
                break
            self.threads()
        if lack:
            raise _unfit(", ".join(self._client.who_has([future]).get(future.key, ())), lack)
        result, error = pickle.loads(answer)
        if error is not None:
            raise error
        return result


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
            cluster = _Cluster(client)
            cluster.check_workers()
            yield Workers(cluster.submit, cluster.threads, _BATCH_SECONDS, _MOST_WORK)
        except (CancelledError, distributed.KilledWorker) as error:
            raise ConnectionError(f"the Dask cluster failed: {error}") from error
