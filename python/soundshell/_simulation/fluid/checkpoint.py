"""A directory from which a killed simulation resumes, bit for bit.

    inputs.json                  the format's version, and the inputs that it belongs to
    run-R.npz                    the record of a finished box
    state-R-STEP-RANK-of-N.bin   a slab of an unfinished one: its memory, then a CRC-32 of that

Each appears whole or not at all. A state is removed only when every rank has written the next.
"""

from __future__ import annotations

import json
import sys
import time
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from ... import _core
from ..._errors import InputError
from ..._files.output import FilePath, whole_file
from .archive import plain_inputs, read_arrays, write_arrays
from .job import Job, Record
from .ranks import Ranks

_MANIFEST = "inputs.json"
_LOCK = "lock"
_TEMPORARY = ".soundshell-*.tmp"
_KIND = "fluid-checkpoint"


def _checksum(parts: list[memoryview]) -> bytes:
    value = 0
    for part in parts:
        value = zlib.crc32(part, value)
    return value.to_bytes(4, "little")


class Checkpoint:
    """Every rank must call each method, and see the same directory."""

    def __init__(self, directory: FilePath, seconds: float, job: Job, ranks: Ranks) -> None:
        self._directory = Path(directory)
        self._seconds = seconds
        self._ranks = ranks
        self._lock: BinaryIO | None = None
        self._saved = time.monotonic()
        # More runs may follow the finished ones. Another release may take other steps.
        self._identity = {
            "format": f"soundshell-{_KIND}",
            "format_version": 1,
            "soundshell_version": _core.version,
            "byte_order": sys.byteorder,
        } | {name: value for name, value in plain_inputs(job.inputs).items() if name != "runs"}

    def __enter__(self) -> Checkpoint:
        try:
            self._ranks.on_first(self._claim)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        if self._lock is not None:
            self._lock.close()

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"checkpoint = {str(self._directory)!r} is not allowed: {reason}")

    def _claim(self) -> None:
        manifest = self._directory / _MANIFEST
        try:
            self._directory.mkdir(exist_ok=True)
            ours = {self._directory / _LOCK, *self._directory.glob(_TEMPORARY)}
            if manifest.exists():
                self._require_same(manifest)
            elif set(self._directory.iterdir()) - ours:
                raise self._refusal("it holds other files; give a new or empty directory")
            self._lock = (self._directory / _LOCK).open("ab")
        except OSError as error:
            raise self._refusal(f"it must be a directory to write in ({error.strerror})") from None
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise self._refusal("another simulation is using it") from None
            except OSError:
                pass  # some cluster file systems have no locks
        for left_by_a_kill in self._directory.glob(_TEMPORARY):
            left_by_a_kill.unlink()
        if manifest.exists():
            self._require_same(manifest)  # again, now that nobody else can write it
        else:
            with whole_file(manifest) as file:
                file.write(json.dumps(self._identity, indent=1).encode())

    def _require_same(self, manifest: Path) -> None:
        found: Any = None
        with suppress(ValueError, RecursionError):
            found = json.loads(manifest.read_bytes())
        if not isinstance(found, dict) or found.get("format") != self._identity["format"]:
            raise self._refusal(f"its {_MANIFEST} is damaged, or not a checkpoint's")
        for name, value in self._identity.items():
            if found.get(name) != value:
                raise self._refusal(
                    f"it belongs to {name} = {found.get(name)!r:.60}, not {value!r:.60}; "
                    "give another directory, or remove it"
                )

    def finished(self, index: int) -> Record | None:
        """The record of a box that has run to its end."""
        path = self._directory / f"run-{index}.npz"
        return self._ranks.on_first(lambda: read_arrays(path, _KIND)[1] if path.exists() else None)

    def keep(self, index: int, record: Record) -> None:
        def write() -> None:
            write_arrays(self._directory / f"run-{index}.npz", _KIND, {}, record)
            for state in self._directory.glob(f"state-{index}-*.bin"):
                state.unlink()

        self._ranks.on_first(write)

    def _states(self, index: int) -> dict[int, Path]:
        """This rank's files, by their step."""
        pattern = f"state-{index}-*-{self._ranks.rank}-of-{self._ranks.size}.bin"
        steps = {path.name.split("-")[2]: path for path in self._directory.glob(pattern)}
        return {int(step): path for step, path in steps.items() if step.isdecimal()}

    def _require_same_ranks(self, index: int) -> None:
        for path in self._directory.glob(f"state-{index}-*-of-*.bin"):
            if (size := path.stem.rpartition("-")[2]) != str(self._ranks.size):
                raise self._refusal(f"its unfinished box needs the same number of ranks, {size}")

    def resume(self, index: int, box: _core.FluidRun) -> None:
        """Loads the latest state that every rank has, if there is one."""
        self._ranks.on_first(lambda: self._require_same_ranks(index))
        states = self._ranks.together(lambda: self._states(index))
        if not (common := set.intersection(*self._ranks.from_all(set(states)))):
            return

        def read(path: Path) -> None:
            parts = box.state()
            with path.open("rb") as file:
                whole = all(file.readinto(part) == len(part) for part in parts)
                if not whole or file.read(5) != _checksum(parts):
                    raise self._refusal(f"{path.name} is damaged; remove it to run that box anew")

        self._ranks.together(lambda: read(states[max(common)]))

    def save_if_due(self, index: int, box: _core.FluidRun) -> None:
        due = time.monotonic() - self._saved >= self._seconds and box.steps_done < box.steps
        if not self._ranks.from_first(due):
            return
        name = f"state-{index}-{box.steps_done}-{self._ranks.rank}-of-{self._ranks.size}.bin"

        def write() -> None:
            parts = box.state()
            with whole_file(self._directory / name) as file:
                file.writelines([*parts, _checksum(parts)])

        def remove_others() -> None:
            for path in self._states(index).values():
                if path.name != name:
                    path.unlink()

        self._ranks.together(write)
        self._ranks.together(remove_others)
        self._saved = time.monotonic()
