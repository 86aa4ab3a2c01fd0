"""Describes the columns of a transition, and converts their cells to the values of inputs.

A column's role is the name of the input that it gives, or another use such as "label" or "unit".
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .._files.tables import (
    PLAIN_NUMBER,
    NumberStyle,
    is_missing,
    parse_name,
    plain_numbers,
    split_unit,
)
from .._inputs.declared import INPUTS
from .names import PER_ROW, SOUND_SPEEDS

Value = Any  # a float, a truth value or a name, by the kind of the input

# Each unit of temperature as a power of ten of a GeV.
ENERGY_UNITS = {"ev": -9, "kev": -6, "mev": -3, "gev": 0, "tev": 3, "pev": 6}
_SWITCH = dict.fromkeys(("true", "t", "yes", "y", "on"), True)
_SWITCH |= dict.fromkeys(("false", "f", "no", "n", "off"), False)


@dataclass(frozen=True)
class Request:
    """What the user has specified about the inputs."""

    fixed: Mapping[str, Value]  # the numbers, switches and choices that were given for every row
    columns: Mapping[str, str | int | None]  # by name or position; "" or None for no column
    sound_speeds: bool = False
    tables: Collection[str] = ()  # the inputs that were given as tables, such as "eos"


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    key: str  # without the number of a BSMPT block
    unit: str
    may_be_blank: bool = False  # the input then has its default


@dataclass(frozen=True)
class Block:
    """The columns of one transition in a row. `number` is "" where a row has only one."""

    number: str
    columns: dict[str, Column]
    before_reheating: bool

    @cached_property
    def inputs(self) -> dict[str, Column]:
        return {role: self.columns[role] for role in PER_ROW if role in self.columns}

    @cached_property
    def unconverted(self) -> frozenset[str]:
        """The inputs whose value is a cell's plain number, with nothing to convert."""
        return frozenset(
            role
            for role, column in self.inputs.items()
            if INPUTS[role].kind == "number" and not self.is_speed(role)
            if not INPUTS[role].unit or (column.unit in ("", "GeV") and "unit" not in self.columns)
        )

    def is_speed(self, role: str) -> bool:
        """Whether the column holds a sound speed, where the input is its square."""
        return self.columns[role].key in SOUND_SPEEDS.get(role, ())


def _in_gev(value: float, unit: str) -> float:
    power = ENERGY_UNITS.get(unit.strip('"').lower())
    if power is None:
        raise ValueError(f"is in {unit!r:.30}, which is not a unit of energy such as GeV")
    return value * 10.0**power if power >= 0 else value / 10.0**-power


def converted_energy(value: float, unit: str, wanted: str) -> float:
    """An energy in the unit `wanted`. It is unchanged if that is not a known unit."""
    if wanted.lower() not in ENERGY_UNITS:
        return value
    return value * 10.0 ** (ENERGY_UNITS[unit.lower()] - ENERGY_UNITS[wanted.lower()])


def _energy(cell: str, unit: str, style: NumberStyle) -> float:
    """In GeV. The cell may have a unit of its own, which must not contradict the column's."""
    number, own = split_unit(cell)
    value = style.parse(number)
    if own and unit and own.lower() != unit.lower():
        raise ValueError(f"= {cell!r} contradicts the column's unit, {unit:.30}")
    return _in_gev(value, own or unit or "GeV")


def _switch(cell: str) -> bool:
    word = cell.lower().strip(".")
    if word in _SWITCH:
        return _SWITCH[word]
    if re.fullmatch("[01](?:[.,]0*(?:e[+-]?0+)?)?", word):
        return word[0] == "1"
    raise ValueError(f"= {cell!r:.60} is not allowed: it must be true or false")


def _choice(cell: str, choices: tuple[str, ...]) -> str:
    for choice in choices:
        if cell == choice or parse_name(cell).key == parse_name(choice).key:
            return choice
    raise ValueError(f"= {cell!r:.60} is not allowed: it must be one of {', '.join(choices)}")


def read_value(cells: list[str], block: Block, role: str, style: NumberStyle) -> Value:
    """One input. The message of a ValueError continues a sentence that starts with its name."""
    column, declared = block.columns[role], INPUTS[role]
    cell = cells[column.index]
    if declared.kind != "number":
        return _switch(cell) if declared.kind == "switch" else _choice(cell, declared.choices)
    if declared.unit == "GeV":
        unit = block.columns.get("unit")
        return _energy(cell, (cells[unit.index] or "blank") if unit else column.unit, style)
    value = style.parse(cell)
    return value * abs(value) if role in SOUND_SPEEDS and block.is_speed(role) else value


def read_inputs(
    cells: list[str], block: Block, fixed: Mapping[str, Value], style: NumberStyle
) -> dict[str, Value]:
    """The inputs of one transition. A ValueError names the cell that has no value."""
    values = dict(fixed)
    unconverted = () if style.has_decimal_commas else block.unconverted
    for role, column in block.inputs.items():
        cell = cells[column.index]
        if role in unconverted and PLAIN_NUMBER.fullmatch(cell):
            values[role] = float(cell)
            continue
        if (role in fixed or column.may_be_blank) and is_missing(cell):
            continue
        try:
            values[role] = read_value(cells, block, role, style)
        except ValueError as cause:
            name = role if role == column.name else f"{role} (column {column.name})"
            raise ValueError(f"{name} {cause}") from None
    return values


def read_plain_inputs(
    rows: Sequence[list[str]], block: Block, fixed: Mapping[str, Value], style: NumberStyle
) -> list[dict[str, Value] | None]:
    """`read_inputs` for many rows, a column at a time, in a table without decimal commas.

    A row gets None unless all of its inputs can be read, and all of its numbers are plain.
    """

    def converted(cells: list[str], role: str) -> Value:
        try:
            return read_value(cells, block, role, style)
        except ValueError:
            return None

    found = [dict(fixed) for _ in rows]
    unread: set[int] = set()
    for role, column in block.inputs.items():
        values: list[Value] = [cells[column.index] for cells in rows]
        if INPUTS[role].kind == "number":
            values = plain_numbers(values)
        if role not in block.unconverted:
            pairs = zip(rows, values, strict=True)
            values = [None if value is None else converted(cells, role) for cells, value in pairs]
        for inputs, value in zip(found, values, strict=True):
            inputs[role] = value
        if None in values:
            unread.update(i for i, value in enumerate(values) if value is None)
    return [None if i in unread else inputs for i, inputs in enumerate(found)]
