"""Divides the rows of a table into batches for the workers, and puts their outcomes back in order.

Rows with the same bubble share most of their work if they are in the same batch. The table is
therefore read one window of rows at a time, and the rows of a window are grouped by bubble.
"""

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, takewhile
from typing import cast

from ..._inputs.declared import names_of
from ..._parallel import Workers
from ..._transitions.reader import Transition
from .numbers import Point
from .physics import Outcome, Physics

# The inputs in which the rows of one bubble agree. The turbulence is only added to their result.
_SHARED = {*names_of("bubble", "sources"), "action"} - {"turbulence_fraction"}
# With expansion or heating, the rows of a bubble share more work if they agree in these too.
_RATE = {"beta_over_h", "r_star", "g_star"}
_WINDOW_ROWS = 8192
_WINDOW_MODELS = 256  # The files of a whole window are read before its first row is computed.
_WINDOW_BYTES = 1 << 25  # of spectra
# The largest group of rows with one bubble. A larger one gains little and leaves threads idle.
_ROWS_TOGETHER = 256
# The unit of work is one row whose bubble is already solved. A new bubble counts as this many
# units. The number can be rough, because the size of a batch follows the measured time.
_NEW_BUBBLE = 16
_FIRST_WORK = 4 * _NEW_BUBBLE
# The target CPU seconds of a batch, and its largest work in case later rows are slower. Ctrl-C
# waits for a local batch, so that is short. A remote batch must take longer than its transfer.
_LOCAL_BATCH = (0.1, 1024)
_REMOTE_BATCH = (0.5, 8192)
_TAKEN = Transition([], "", {})  # in place of a row that has been written, to free its memory


class _Window:
    """Consecutive rows, with the outcomes that are known so far."""

    def __init__(self, rows: list[Transition]) -> None:
        self.rows = rows
        self.outcomes = [Outcome(row.status, row.message) if row.status else None for row in rows]
        self._taken = 0

    def groups(self, physics: Physics) -> Iterator[list[int]]:
        """The rows to compute, by bubble, in the order in which the bubbles appear."""
        indices = [index for index, row in enumerate(self.rows) if not row.status]
        if physics.make_inputs:
            yield from ([index] for index in indices)
            return
        by_bubble: defaultdict[object, list[int]] = defaultdict(list)
        bubbles = self._keys(indices, _SHARED.intersection(physics.columns))
        for index, bubble in zip(indices, bubbles, strict=True):
            by_bubble[bubble].append(index)
        for group in by_bubble.values():
            if len(group) > _ROWS_TOGETHER:  # Each row joins the first row that has its rate.
                first: dict[object, int] = {}
                rates = self._keys(group, _RATE.intersection(physics.columns))
                places = dict(zip(group, map(first.setdefault, rates, group), strict=True))
                group.sort(key=places.__getitem__)
            for start in range(0, len(group), _ROWS_TOGETHER):
                yield group[start : start + _ROWS_TOGETHER]

    def _keys(self, indices: list[int], names: Iterable[str]) -> Iterable[object]:
        """For each of these rows, its values of these inputs."""
        columns = [[self.rows[index].inputs.get(name) for index in indices] for name in names]
        return zip(*columns, strict=True) if columns else [()] * len(indices)

    def take_ready(self) -> tuple[list[Transition], list[Outcome]]:
        """The next rows and their outcomes, up to the first row that has none yet."""
        outcomes = list(takewhile(bool, islice(self.outcomes, self._taken, None)))
        taken = slice(self._taken, self._taken + len(outcomes))
        rows, self._taken = self.rows[taken], taken.stop
        self.rows[taken], self.outcomes[taken] = [_TAKEN] * len(rows), [None] * len(rows)
        return rows, cast("list[Outcome]", outcomes)


def _timed(physics: Physics, points: Sequence[Point]) -> tuple[list[Outcome], float]:
    # The user's function may wait for another program, which takes none of this thread's time.
    clock = time.monotonic if physics.make_inputs else time.thread_time
    start = clock()
    return physics.compute(points), clock() - start


class Batches:
    """Runs the batches. The size of each is adjusted to the CPU time of the previous one."""

    def __init__(self, physics: Physics, workers: Workers) -> None:
        self._physics = physics
        self._workers = workers
        self._work = float(_NEW_BUBBLE if physics.has_models else _FIRST_WORK)

    def run(
        self, rows: Iterable[Transition]
    ) -> Iterator[tuple[list[Transition], list[Outcome], int]]:
        """After each batch: the rows to write, their outcomes, and how many rows it finished."""
        target_seconds, most_work = _REMOTE_BATCH if self._workers.is_remote else _LOCAL_BATCH
        results = self._workers.in_order(_timed, self._batches(iter(rows)))
        for (window, indices, work), (outcomes, seconds) in results:
            for index, outcome in zip(indices, outcomes, strict=True):
                window.outcomes[index] = outcome
            if indices:
                suitable = work * target_seconds / max(seconds, 1e-6)
                self._work = min(suitable, 4 * self._work, most_work)
            ready, known = window.take_ready()
            yield ready, known, len(indices) + sum(1 for row in ready if row.status)

    def _batches(
        self, rows: Iterator[Transition]
    ) -> Iterator[tuple[tuple[_Window, list[int], int], tuple[Physics, list[Point]]]]:
        size = _WINDOW_MODELS if self._physics.has_models else _WINDOW_ROWS
        size = min(size, _WINDOW_BYTES // max(self._physics.spectrum_bytes, 1))
        while (window := _Window(list(islice(rows, max(size, 1))))).rows:
            for indices, work in self._packed(window.groups(self._physics), max(size // 16, 1)):
                points: list[Point] = [window.rows[index].inputs for index in indices]
                yield (window, indices, work), (self._physics, points)

    def _packed(
        self, groups: Iterable[list[int]], most_rows: int
    ) -> Iterator[tuple[list[int], int]]:
        """At least one batch, with its work."""
        indices: list[int] = []
        work = 0
        for group in groups:
            if indices and (work >= self._work or len(indices) >= most_rows):
                yield indices, work
                indices, work = [], 0
            indices += group
            work += _NEW_BUBBLE + len(group)
        yield indices, work
