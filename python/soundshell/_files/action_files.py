"""A text table of the bounce action against temperature."""

import os

import numpy as np

from .._errors import InputError
from .._inputs.arguments import Array
from .tables import NOT_FINITE, NumericTable, among, is_missing, read_numbers

TEMPERATURE_NAMES = ("temperature", "T", "temp")
RATIO_NAMES = ("S3/T", "S3T", "S3byT", "S3(T)/T", "S/T", "SE/T", "action/T", "action")
ENERGY_NAMES = ("S3", "S3(T)")
IN_GEV = {"GeV": 1.0, "eV": 1e-9, "keV": 1e-6, "MeV": 1e-3, "TeV": 1e3, "PeV": 1e6}


def _with_gaps(table: NumericTable, index: int) -> Array:
    """A column, in GeV if it names a unit, with NaN in the rows that have no number."""
    known = [not (is_missing(cell) or NOT_FINITE.fullmatch(cell)) for cell in table.cells(index)]
    values = np.full(len(known), np.nan)
    values[known] = table.part(known).column_at(index, units=IN_GEV)
    return values


def read_action(path: str | os.PathLike[str]) -> tuple[Array, Array]:
    """The temperatures in GeV, and S_3/T."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path = {path!r:.60} is not allowed: it must name a file")
    table = read_numbers(path, recognise=among(*TEMPERATURE_NAMES, *RATIO_NAMES, *ENERGY_NAMES))
    if not table.has_header:
        if len(table.names) != 2:
            raise InputError(
                f"{table.path} has no header, so it must have two columns, T in GeV and S3/T, "
                f"not {len(table.names)}"
            )
        return table.column_at(0), _with_gaps(table, 1)

    temperature = table.column(*TEMPERATURE_NAMES, units=IN_GEV)
    # Beside a column that says "/T", one named "action" is S_3 itself.
    index = table.find(*RATIO_NAMES[:-1])
    if index is None and (index := table.find(*ENERGY_NAMES)) is not None:
        return temperature, _over_temperature(table, index, temperature)
    if index is None and (index := table.find(RATIO_NAMES[-1])) is not None and table.unit(index):
        return temperature, _over_temperature(table, index, temperature)
    if index is None:
        raise InputError(
            f"{table.path} has no column named S3/T, action or S3: its columns are "
            f"{', '.join(table.names):.300}"
        )
    if table.unit(index):
        raise InputError(f"{table.path}: {table.names[index]!r} is a ratio, and can have no unit")
    return temperature, _with_gaps(table, index)


def _over_temperature(table: NumericTable, index: int, temperature: Array) -> Array:
    """S_3/T from a column of S_3, which is in the temperature's unit unless it names its own."""
    written = temperature if table.unit(index) else table.column(*TEMPERATURE_NAMES)
    with np.errstate(all="ignore"):
        return _with_gaps(table, index) / written
