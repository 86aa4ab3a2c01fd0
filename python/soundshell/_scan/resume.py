"""Decides whether the files of an earlier scan hold what is being asked for now.

The `#` lines are compared by their meaning. The version, the names of files, lines that this
version does not know, and the way in which a default is written do not count. The rows must then
be those of the table, and a few are computed again.
"""

from __future__ import annotations

import csv
import math
import os
import re
from collections import Counter, deque
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._errors import InputError
from .._files.output import FilePath
from .._inputs.declared import INPUTS
from .digests import released_digests
from .journal import rows_path
from .output import STATUSES, read_rows, read_settings
from .spectra_file import stored_spectra
from .transitions import Transition

if TYPE_CHECKING:
    from .job import Job

#: After the name of an input, the line of the value that fills the blanks of its column.
WHERE_BLANK = "_where_blank"
_FIRST_RELEASE = "0.1.0"
_RELEASED_COLUMNS = {
    "vw",
    "alpha",
    "beta_over_h",
    "r_star",
    "t_star",
    "g_star",
    "g_s",
    "dilution",
    "cs2_sym",
    "cs2_brk",
}
# These lines say how the table was found and read, for which the rows themselves vouch.
_DESCRIPTIVE = {
    "soundshell_version",
    "started_by_version",
    "table",
    "table_form",
    "encoding",
    "pulsars_name",
}
_DIGEST = re.compile(r"(?<=table )[0-9a-f]{16}")
_RECOMPUTED_ROWS = 2
# Two versions agree within their tolerances. A model that has changed is off by more than this.
_LEAST_CHANGE = 0.01


def _meaning(name: str, text: str | None) -> Any:
    """The value on a `#` line. An input without a line has its default."""
    if text in (None, "the Standard Model's"):
        return INPUTS[name].default if name in INPUTS else None
    assert text is not None
    text = text.removesuffix(" for every row")
    with suppress(ValueError, ZeroDivisionError):
        above, _, below = text.partition("/")
        return float(above) / float(below or 1)
    return {"true": True, "false": False}.get(text, text)


def _is_same(name: str, then: Mapping[str, str], job: Job) -> bool:
    if column := job.plan.columns().get(name):
        words = " ".join(f"column {column}".splitlines())
        return f"{then.get(name)}, ".startswith(f"{words}, ")
    if name == "years" and not job.physics.detectors:
        return True
    if name.endswith(WHERE_BLANK) and name not in then:
        return then.get("soundshell_version") == _FIRST_RELEASE  # which had no such line
    return bool(_meaning(name, then.get(name)) == _meaning(name, job.settings.get(name)))


def _difference(stored: Mapping[str, str], job: Job) -> str:
    """In words, how a file's settings differ from those of the job; "" if they do not."""
    now, physics = job.settings, job.physics
    if stored.get("format") != now["format"]:
        return "it is not the output of a scan"
    if stored.get("format_version") != now["format_version"]:
        return f"its format version is not {now['format_version']}"
    if stored.get("table_sha256") != now["table_sha256"]:
        return "the input table has changed"
    today = released_digests(physics.tables.get("eos"), physics.detectors)
    then = {n: _DIGEST.sub(lambda old: today.get(old[0], old[0]), v) for n, v in stored.items()}
    known = (
        name
        for name in then
        if name.removesuffix(WHERE_BLANK) in INPUTS
        or name.startswith(("snr_", "spectra_", "pulsars"))
    )
    changes = [
        f"{name} was {then.get(name, 'not set')} and is now {now.get(name, 'not set')}"
        for name in dict.fromkeys([*now, *known])
        if name not in _DESCRIPTIVE and not _is_same(name, then, job)
    ]
    return "the options have changed: " + "; ".join(changes) if changes else ""


def _begun_by(settings: Mapping[str, str]) -> str | None:
    return settings.get("started_by_version", settings.get("soundshell_version"))


def columns_left_out_by_release(output: Path) -> list[str]:
    """If release 0.1.0 began this scan, the inputs that it could not take from a column."""
    for path in (rows_path(output), output):
        with suppress(OSError):
            then = read_settings(path)
            if _begun_by(then) != _FIRST_RELEASE:
                return []
            names = [n for n in INPUTS if n not in _RELEASED_COLUMNS and INPUTS[n].kind != "table"]
            names += ["beta_over_h"] * (then.get("table_form") == "TransitionListener")
            return [name for name in names if not then.get(name, "").startswith("column ")]
    return []


def _as_read(cells: list[str]) -> list[str]:
    return [cell.encode(errors="backslashreplace").decode() for cell in cells]


def _ends_a_line(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(-1, os.SEEK_END)
        return file.read() == b"\n"


class EarlierScan:
    """A file of rows whose settings are those of `job`. Messages call it `shown`."""

    def __init__(self, job: Job, path: Path, shown: Path) -> None:
        self._job, self._path, self._shown = job, path, shown
        self._ok = bytearray()
        self.settings = read_settings(path)
        if cause := _difference(self.settings, job):
            raise self._refusal(cause)

    @property
    def other_version(self) -> str | None:
        """The version that began it, unless that is this one."""
        version = _begun_by(self.settings)
        return None if version == self._job.settings["soundshell_version"] else version

    def check_rows(self, saved: Counter[str] | None) -> Counter[str]:
        """Counts the rows by status. They must be those `saved`, or with None the whole table."""
        try:
            counts = self._count_rows()
        except csv.Error:
            raise self._refusal("it has been edited") from None
        if saved is not None and counts != saved:
            raise self._refusal("its state file does not agree with its rows")
        if saved is None and (counts.total() < self._job.size or not _ends_a_line(self._path)):
            whole = counts.total() - (not _ends_a_line(self._path))
            raise self._refusal(f"it has been cut to {whole:,} of its {self._job.size:,} rows")
        return counts

    def has_spectra(self, path: FilePath) -> bool:
        """Whether the file is whole. That of another scan is refused, and so is not lost."""
        stored = stored_spectra(path, self._job.physics.parts)
        if stored is None:
            return False
        if cause := _difference(stored.settings, self._job):
            raise InputError(
                f"cannot resume {self._shown}: {path} holds the spectra of another scan ({cause}). "
                "Name another file, or run without --resume to replace it"
            )
        return bool(stored.ok.tolist() == list(self._ok))

    def _count_rows(self) -> Counter[str]:
        names, rows = self._job.names, read_rows(self._path)
        if next(rows, None) != _as_read(names):
            raise self._refusal("its columns are not those of this scan")
        status, peak = names.index("status"), names.index("h2omega_peak")
        transitions = self._job.transitions()
        counts: Counter[str] = Counter()
        first: list[tuple[int, Transition, str]] = []
        last = deque(first, _RECOMPUTED_ROWS)
        for number, row in enumerate(rows, 1):
            asked = next(transitions, None)
            if (
                asked is None
                or len(row) != len(names)
                or (row[:status] != asked.cells and row[:status] != _as_read(asked.cells))
                or row[status] not in ((asked.status,) if asked.status else STATUSES)
                or (row[status] == "ok") != all(row[status + 2 : peak + 1])
            ):
                raise self._refusal(f"its row {number:,} is not what this scan would write")
            counts[row[status]] += 1
            self._ok.append(row[status] == "ok")
            if row[status] == "ok":
                (first if len(first) < _RECOMPUTED_ROWS else last).append(
                    (number, asked, row[peak])
                )
        for number, asked, cell in (*first, *last):
            self._check_peak(number, asked, cell)
        return counts

    def _check_peak(self, number: int, asked: Transition, cell: str) -> None:
        physics = self._job.physics
        (outcome,) = physics.compute([asked.inputs])
        found = physics.number(outcome, "h2omega_peak") or 0.0
        rtol = float((physics.fixed | asked.inputs).get("rtol", 0.0))
        with suppress(ValueError):
            if math.isclose(float(cell), found, rel_tol=max(_LEAST_CHANGE, 2 * rtol)):
                return
        raise self._refusal(
            f"its row {number:,} has h2omega_peak = {cell:.30}, but this scan gives "
            f"{outcome.message or found}"
        )

    def _refusal(self, cause: str) -> InputError:
        return InputError(
            f"cannot resume {self._shown}: {cause}. Run without --resume to start again"
        )
