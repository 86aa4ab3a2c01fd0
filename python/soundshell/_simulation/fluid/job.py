"""The inputs of a fluid simulation, and the running of one box."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._model.history import HISTORY_NAMES, history_options
from .ranks import Ranks

if TYPE_CHECKING:
    from .checkpoint import Checkpoint

SPECTRA = ("velocity", "vortical", "delta")
SERIES = ("kinetic", *SPECTRA, "drift", "deficit")
SLICES = ("energy", "speed", "vorticity")

#: What one box gave: every series, and for the first box the slices.
Record = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Job:
    """It pickles, to travel to a worker."""

    inputs: dict[str, Any]  #: all that the result depends on, as plain values or an ActionTable
    threads: int

    def options(self) -> _core.FluidOptions:
        own = dict(self.inputs)
        history = {name: own.pop(name) for name in HISTORY_NAMES}
        own["sites"] = own["sites"] or []
        births = _core.History(history_options(own["vw"], 1 / 3, **history))
        return _core.FluidOptions(births, **own, threads=self.threads)


def run_box(
    job: Job,
    index: int,
    ranks: Ranks | None = None,
    checkpoint: Checkpoint | None = None,
    progress: Callable[[float], None] | None = None,
) -> Record:
    """Runs box number `index` to its end, from its checkpoint if it has one."""
    ranks = ranks or Ranks()
    box = _core.FluidRun(job.options(), index, ranks.rank, ranks.size, ranks.exchange)
    if checkpoint is not None:
        checkpoint.resume(index, box)
    while box.steps_done < box.steps:
        box.advance()
        if checkpoint is not None:
            checkpoint.save_if_due(index, box)
        if progress is not None:
            progress(box.steps_done / box.steps)

    record: Record = {name: getattr(box, name)() for name in SERIES}
    times, grid = len(record["kinetic"]), job.inputs["grid"]
    record |= {name: record[name].reshape(times, -1) for name in SPECTRA}
    for name in SLICES:
        if len(view := getattr(box, name)()):
            record[name] = np.frombuffer(view, np.float32).reshape(times, grid, grid).copy()
    return ranks.from_first(record)
