"""From rows of text to transitions: their inputs as numbers, or the reason they have none."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from .._errors import InputError
from .._files.tables import PLAIN_NUMBER, NumberStyle, Row, is_missing
from .plan import ENERGY_UNITS, Block, Plan, flag, may_precede_reheating
from .sources import Source

# Above this strength, reheating raises the temperature by a fifth or more.
_STRONG_ALPHA = 1.0
_SAME_VALUE = 1e-9
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]+,[0-9]+(?:[eE][+-]?[0-9]+)?")


class Transition(NamedTuple):
    """One row of the output. It has a `status` already if there is nothing to compute."""

    cells: list[str]
    number: str
    inputs: dict[str, float]
    status: str = ""
    message: str = ""
    before_reheating: bool = False


class Survey(NamedTuple):
    transitions: int
    notes: list[str]


def _in_gev(value: float, unit: str) -> float:
    power = ENERGY_UNITS.get(unit.strip('"').lower())
    if power is None:
        raise ValueError(f"is in {unit!r:.30}, which is not a unit of energy such as GeV")
    return value * 10.0**power if power >= 0 else value / 10.0**-power


def _read_value(cells: list[str], block: Block, role: str, style: NumberStyle) -> float:
    column = block.columns[role]
    value = style.parse(cells[column.index])
    if role == "t_star":
        unit = block.columns.get("unit")
        return _in_gev(value, cells[unit.index] if unit else column.unit or "GeV")
    return value * abs(value) if block.is_speed(role) else value


def read_inputs(
    cells: list[str], block: Block, fixed: Mapping[str, float], style: NumberStyle
) -> dict[str, float]:
    """The inputs of one transition. A ValueError names the cell that has no value."""
    values = dict(fixed)
    for role, column in block.inputs.items():
        if role not in fixed or not is_missing(cells[column.index]):
            try:
                values[role] = _read_value(cells, block, role, style)
            except ValueError as cause:
                name = role if role == column.name else f"{role} (column {column.name})"
                raise ValueError(f"{name} {cause}") from None
    return values


class TransitionReader:
    """Turns rows into transitions by a plan."""

    def __init__(self, source: Source, plan: Plan) -> None:
        self._source = source
        self._plan = plan
        self._style = NumberStyle(source.delimiter)
        self._used = {c.index for block in plan.blocks for c in block.inputs.values()}

    def survey(self, reheat: bool) -> Survey:
        """Reads the whole table, so that any fault in it stops the run before the work starts."""
        count = strong = 0
        for row in self._source.rows():
            count += len(self._blocks_in(row))
            if not row.fault:
                for index in self._used:
                    self._style.observe(row.cells[index])
        if count == 0:
            raise InputError(f"{self._source.name} has no rows of data")
        early = [
            block for block in self._plan.blocks if may_precede_reheating(block) and not reheat
        ]
        for row in self._source.rows():
            for block in self._plan.blocks:
                if not row.fault and not self._reason_to_skip(row, block):
                    self._check_fixed_values(row, block)
                    strong += block in early and self._is_strong(row, block)
        notes = self._source.notes() + self._plan.notes
        if strong:
            name = early[0].columns["t_star"].name
            notes.append(
                f"alpha > 1 in {strong:,} of the transitions: if {name} is the temperature before "
                "reheating, their frequencies are too low without --reheat"
            )
        return Survey(count, notes)

    def transitions(self) -> Iterator[Transition]:
        for row in self._source.rows():
            cells = self._plain_cells(row)
            for block in self._blocks_in(row):
                yield self._transition(row, cells, block)

    def _is_strong(self, row: Row, block: Block) -> bool:
        with suppress(ValueError, KeyError):
            return _read_value(row.cells, block, "alpha", self._style) > _STRONG_ALPHA
        return self._plan.fixed.get("alpha", 0.0) > _STRONG_ALPHA

    def _check_fixed_values(self, row: Row, block: Block) -> None:
        for role, fixed in self._plan.fixed.items():
            value = fixed
            if role in block.columns:
                with suppress(ValueError):
                    value = _read_value(row.cells, block, role, self._style)
            if not math.isclose(value, fixed, rel_tol=_SAME_VALUE):
                raise InputError(
                    f"{self._source.name}: {flag(role)} {fixed!r} contradicts the column "
                    f"{block.columns[role].name!r}, which gives {value!r} in "
                    f"{self._source.row_word} {row.line}: drop the flag, or ignore the column with "
                    f"--column {role}="
                )

    def _blocks_in(self, row: Row) -> list[Block]:
        """The blocks that are not padding. A row with none still gets its row of output."""
        blocks = self._plan.blocks
        if len(blocks) == 1 or row.fault:
            return blocks[:1]
        filled = [b for b in blocks if not is_missing(row.cells[b.columns["status"].index])]
        return filled or blocks[:1]

    def _reason_to_skip(self, row: Row, block: Block) -> str:
        """Says so if the program that wrote the table marked the transition as failed."""
        if status := block.columns.get("status"):
            cell = row.cells[status.index]
            return "" if cell.lower() == "success" else f"{status.name} is {cell or 'blank'}"
        if error := block.columns.get("error"):
            cell = row.cells[error.index]
            with suppress(ValueError):
                if is_missing(cell) or self._style.parse(cell) == 0:
                    return ""
            return f"{error.name} is {cell}"
        return ""

    def _transition(self, row: Row, cells: list[str], block: Block) -> Transition:
        if row.fault:
            where = f"{self._source.row_word} {row.line}"
            return Transition(cells, block.number, {}, "invalid", f"{where}: {row.fault}")
        if reason := self._reason_to_skip(row, block):
            return Transition(cells, block.number, {}, "skipped", reason)
        try:
            inputs = read_inputs(row.cells, block, self._plan.fixed, self._style)
        except ValueError as error:
            return Transition(cells, block.number, {}, "invalid", str(error))
        early = block.before_reheating and inputs.get("alpha", 0.0) > _STRONG_ALPHA
        return Transition(cells, block.number, inputs, before_reheating=early)

    def _plain_cells(self, row: Row) -> list[str]:
        """The cells for the output, with numbers in the form that every program reads."""
        if row.fault:
            return row.cells
        cells = row.cells.copy()
        if self._style.has_decimal_commas:
            cells = [c.replace(",", ".") if _DECIMAL_COMMA.fullmatch(c) else c for c in cells]
        for index in self._used:
            cells[index] = cell = row.cells[index]
            if self._style.has_decimal_commas or not PLAIN_NUMBER.fullmatch(cell):
                with suppress(ValueError):
                    value = self._style.parse(cell)
                    plain = cell.replace(",", ".")
                    is_same = PLAIN_NUMBER.fullmatch(plain) and float(plain) == value
                    cells[index] = plain if is_same else repr(value)
        return cells
