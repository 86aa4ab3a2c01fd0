"""The file forms of a tabulated equation of state: text tables, and WallGo's HDF5."""

import copy
import os
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import InputError
from .._inputs.arguments import Array, real, real_array
from .tables import NumericTable, Table, is_missing

# The temperatures and pressures of the symmetric phase, then of the broken one.
Columns = tuple[Array, Array, Array, Array]

HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
MAX_HDF5_ROWS = 10_000_000
TEMPERATURE_NAMES = ("temperature", "T", "temp")
PHASE_NAMES = (("sym", "symmetric", "high", "false"), ("brk", "broken", "low", "true"))


def read_eos(path: str | os.PathLike[str]) -> tuple[Columns, float | None]:
    """A file's columns, and its nucleation temperature if it has one."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path = {path!r:.60} is not allowed: it must name a file")
    return _read_hdf5(os.fspath(path)) if _is_hdf5(Path(path)) else (_read_text(path), None)


def _is_hdf5(path: Path) -> bool:
    try:
        if not path.is_file():  # reading would use up a pipe
            return False
        with path.open("rb") as file:
            return file.read(len(HDF5_SIGNATURE)) == HDF5_SIGNATURE
    except OSError:
        return False  # the reader of text says why


class _EosTable(NumericTable):
    def pressure_column(self, phase_names: tuple[str, ...]) -> int:
        index = self.find(*(f"{p}_{name}" for name in phase_names for p in ("p", "pressure")))
        if index is None:
            raise InputError(
                f"{self.path} needs a header with the columns temperature, p_sym and p_brk"
                + (f": its columns are {', '.join(self.names):.300}" if self.has_header else "")
            )
        return index

    def phase(self, index: int) -> tuple[Array, Array]:
        """Temperatures and pressures, without the rows in which this phase does not exist."""
        part = copy.copy(self)
        part._rows = [row for row in self._rows if not is_missing(row.cells[index])]
        return part.column(*TEMPERATURE_NAMES), part.column_at(index)


def _read_text(path: str | os.PathLike[str]) -> Columns:
    table = _EosTable(Table(path))
    symmetric, broken = map(table.pressure_column, PHASE_NAMES)
    if len({table.unit(symmetric).lower(), table.unit(broken).lower()} - {""}) > 1:
        raise InputError(
            f"{table.path}: {table.names[symmetric]!r} and {table.names[broken]!r} must have the "
            "same unit"
        )
    return (*table.phase(symmetric), *table.phase(broken))


def _read_hdf5(path: str) -> tuple[Columns, float | None]:
    try:
        import h5py
    except ImportError:
        raise InputError(f"{path} is an HDF5 file, which needs h5py: pip install h5py") from None

    def dataset(file: Any, name: str) -> Array:
        data = file.get(name)
        if not isinstance(data, h5py.Dataset):
            raise InputError(f"{path} is not an equation of state of WallGo's: it has no {name}")
        if not data.shape or data.size != max(data.shape) or data.size > MAX_HDF5_ROWS:
            raise InputError(f"{path}: {name} must be one column of at most {MAX_HDF5_ROWS:,} rows")
        return real_array(f"{path}: {name}", data[()]).ravel()

    def phase(file: Any, group: str) -> tuple[Array, Array]:
        return dataset(file, f"{group}/temperature"), dataset(file, f"{group}/pressure")

    try:
        with h5py.File(path, "r") as file:
            columns = *phase(file, "high_temperature_phase"), *phase(file, "low_temperature_phase")
            stored = file.attrs.get("nucleation_temperature")
    except (OSError, RuntimeError, KeyError) as error:
        raise InputError(f"{path} cannot be read as HDF5: {error}") from None
    if stored is None:
        return columns, None
    return columns, real(f"{path}: nucleation_temperature", np.squeeze(stored))
