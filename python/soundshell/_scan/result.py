"""What a scan returns."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._files.tables import NumberStyle
from .._observe.detectors import describe_observation
from ..plots import _DETECTOR_LABELS
from .job import Finished, Job
from .output import STATUSES, TEXT_RESULTS, masked, read_rows, read_settings, typed
from .plan import Plan
from .plot import MOST_LABELS, Points, draw
from .transitions import read_inputs

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


_PICKLE_VERSION = 1


def _rate(inputs: Mapping[str, float]) -> float:
    """beta/H, for the plot, of a transition that may have only its bubble separation."""
    if "beta_over_h" in inputs:
        return inputs["beta_over_h"]
    speed = max(inputs["vw"], math.sqrt(inputs.get("cs2_sym", 1 / 3)))
    return math.pow(8 * math.pi, 1 / 3) * speed / inputs["r_star"]


class ScanResult:
    """The outcome of `scan`. `result["snr_lisa"]` is one column of `table`.

    counts: the number of rows of each status.
    columns: for each input that came from the table, the name of its column.
    notes: what deserves a look in the way that the table was read.
    """

    def __init__(self, job: Job, finished: Finished, output: Path, *, keep: bool) -> None:
        self.counts = {status: finished.counts[status] for status in STATUSES}
        self.columns = job.plan.columns()
        self.notes = job.notes
        self._plan: Plan = job.plan
        self._settings = finished.settings
        self._text_columns = job.source.text_columns
        self._eos_alpha = job.physics.eos.alpha if job.physics.eos else None
        self._output = output
        self._kept = list(read_rows(output)) if keep else None

    def __getstate__(self) -> dict[str, Any]:
        """With the rows, since the file may not be where the pickle is opened."""
        state = {name: value for name, value in vars(self).items() if name != "table"}
        return state | {"_kept": list(self._rows()), "format_version": _PICKLE_VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state.pop("format_version", 0) > _PICKLE_VERSION:
            raise InputError("this ScanResult was pickled by a later version of soundshell")
        vars(self).update(state)

    def __len__(self) -> int:
        return sum(self.counts.values())

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.table[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.table)

    def __repr__(self) -> str:
        counts = (f"{count} {status}" for status, count in self.counts.items() if count)
        return f"<ScanResult: {', '.join(counts)}>"

    @cached_property
    def table(self) -> dict[str, NDArray[Any]]:
        """The columns of the output, as `pandas.DataFrame` takes them.

        The computed numbers are masked arrays, masked where a row has no result. An output file is
        read only when this is first asked for.
        """
        names, *rows = self._rows()
        first_result = names.index("status")
        table = {}
        for i, (name, *cells) in enumerate(zip(names, *rows, strict=True)):
            if i < first_result or name == "transition":
                table[name] = typed(cells, i in self._text_columns)
            else:
                table[name] = typed(cells, True) if name in TEXT_RESULTS else masked(cells)
        return table

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draws the points in the plane of alpha and beta/H, coloured by the first detector's SNR.

        It draws onto `ax`, or else onto a new figure, and returns the figure.
        """
        name = next((name for name in self._settings if name.startswith("snr_")), None)
        if name is None:
            raise InputError("the plot is coloured by SNR, so the scan needs a detector")
        labels: list[str] = []
        numbers = np.fromiter(self._points(name, labels), np.dtype((float, 3)))
        alpha, rate, snr = numbers.T
        points = Points(alpha, rate, snr, labels if len(numbers) <= MOST_LABELS else [])
        detector = name.removeprefix("snr_")
        convention = self._settings[name].rpartition(", ")[2]
        years, foregrounds = float(self._settings["years"]), self._settings["foregrounds"] == "true"
        observation = describe_observation(years, convention, foregrounds)
        title = f"SNR in {_DETECTOR_LABELS.get(detector, detector)} ({observation})"
        return draw(points, title, ax)

    def _points(self, snr_name: str, labels: list[str]) -> Iterator[tuple[float, float, float]]:
        """(alpha, beta/H, SNR) of each valid row. The first few labels go into `labels`."""
        rows = self._rows()
        names = next(rows)
        status, snr = names.index("status"), names.index(snr_name)
        blocks = {block.number: block for block in self._plan.blocks}
        style = NumberStyle()
        for row in rows:
            if row[status] not in ("invalid", "skipped"):
                block = blocks[row[-1] if self._plan.is_numbered else ""]
                inputs = read_inputs(row, block, self._plan.fixed, style)
                if "label" in block.columns and len(labels) < MOST_LABELS:
                    labels.append(row[block.columns["label"].index])
                yield self._eos_alpha or inputs["alpha"], _rate(inputs), float(row[snr] or "nan")

    def _rows(self) -> Iterator[list[str]]:
        if self._kept is not None:
            yield from self._kept
            return
        gone = InputError(f"{self._output} no longer holds the rows of this scan")
        try:
            before = self._output.stat()
        except FileNotFoundError:
            raise gone from None
        if {**read_settings(self._output), "table": ""} != {**self._settings, "table": ""}:
            raise gone
        rows = read_rows(self._output)
        names, count = next(rows, []), 0
        if "status" not in names:
            raise gone
        yield names
        for row in rows:
            if len(row) != len(names):
                raise gone
            count += 1
            yield row
        if count != len(self) or not os.path.samestat(before, self._output.stat()):
            raise gone
