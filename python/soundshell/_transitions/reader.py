"""Converts rows of text to the inputs of transitions, or to the reason why a row has none."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .._files.tables import PLAIN_NUMBER, NumberStyle, Row, is_missing, is_number
from .._inputs.declared import INPUTS
from .columns import Block, Value, read_inputs, read_plain_inputs, read_value
from .file_columns import file_in
from .names import FILE_OPTIONS, PER_ROW, REHEATING, STAR
from .plan import Plan, shown
from .plausible import has_plausible_range, why_implausible
from .sources import MemorySource, Source

# Above this strength, reheating raises the temperature by a fifth or more.
_STRONG_ALPHA = 1.0
# If the walls keep more than this share of the energy, the sound is weaker by several percent.
_NOTABLE_WALL_SHARE = 0.01
# Above this strength, reheating raises the temperature by 5% or more.
_NOTABLE_ALPHA = 1.05**4 - 1
# BSMPT writes the phases and, in parentheses, the blocks that lead from one to the next.
_HISTORY = re.compile(r"\d+(?:-\(\d+\)->\d+)*")
_SAME_VALUE = 1e-9
_ROWS_AT_ONCE = 128
_INTEGER = re.compile(r"-?(?:0|[1-9][0-9]{0,17})")
_WORDS = {"": math.nan, "true": True, "false": False}
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]+,[0-9]+(?:[eE][+-]?[0-9]+)?")


class Transition(NamedTuple):
    """One row of the output. It has a `status` already if there is nothing to compute.

    An input that `inputs` lacks has its default. If the user's function makes the inputs, `inputs`
    holds its argument instead: the row's values by column name.
    """

    cells: list[str]
    number: str
    inputs: dict[str, Value]
    status: str = ""
    message: str = ""
    warnings: tuple[str, ...] = ()
    files_digest: str = ""  # known once the row's files have been read


class _RowWarning(NamedTuple):
    """A code for the row's `warnings` cell, and a note for the report with {} for the row count."""

    code: str
    note: str


def _is_same(value: Value, fixed: Value) -> bool:
    if isinstance(value, float) and isinstance(fixed, float):
        return math.isclose(value, fixed, rel_tol=_SAME_VALUE)
    return bool(value == fixed)


class TransitionReader:
    """Converts the rows of a table to transitions, with the columns that a plan has chosen."""

    def __init__(self, source: Source, plan: Plan) -> None:
        self._source = source
        self._plan = plan
        self._style = NumberStyle(source.delimiter)
        self._numeric = {
            column.index
            for block in plan.blocks
            for role, column in block.inputs.items()
            if INPUTS[role].kind == "number"
        }
        columns = plan.blocks[0].columns
        self._numeric |= {columns[n].index for n, _ in FILE_OPTIONS.values() if n in columns}
        self._observed = range(len(source.names)) if plan.has_parameters else self._numeric
        self._range_checked = [n for n in plan.columns() if n in INPUTS and has_plausible_range(n)]
        # Whether the table has only inputs and labels, so that its rows can be plain.
        self._is_simple = not (plan.is_numbered or plan.has_parameters) and all(
            role in ("label", "unit") or (role in PER_ROW and role != "reheat") for role in columns
        )

    def survey(self) -> tuple[int, list[str]]:
        """The number of transitions, and notes. It reads the whole table, to fail early."""
        count, note_counts, fault = self._read_all()
        if self._style.has_seen_commas:  # what 1,500 and 1.500 mean is known only now
            count, note_counts, fault = self._read_all()
        if fault:
            raise fault
        if count == 0:
            raise InputError(f"{self._source.name} has no rows of data")
        counted = [note.replace("{}", f"{rows:,}", 1) for note, rows in note_counts.items()]
        return count, self._source.notes() + self._plan.notes + counted

    def _read_all(self) -> tuple[int, Counter[str], InputError | None]:
        """The number of transitions, how many have each note, and the first contradiction."""
        count, fault = 0, None
        note_counts: Counter[str] = Counter()
        first = self._plan.blocks[0]
        may_contradict = not self._plan.fixed.keys().isdisjoint(first.columns)
        for row, inputs in self._rows():
            if inputs and self._style.has_decimal_points and not may_contradict:
                count += 1
                if self._may_warn(inputs):
                    for warning in self._warnings(row, first, inputs):
                        note_counts[warning.note] += 1
                continue
            blocks = self._blocks_in(row)
            count += len(blocks)
            if not self._is_readable(row):
                continue
            for index in self._observed:
                self._style.observe(row.cells[index])
            for block in () if self._plan.has_parameters else blocks:
                if self._reason_to_skip(row, block):
                    continue
                fault = fault or self._contradiction(row, block)
                try:
                    for warning in self._warnings(row, block, self._inputs(row, block)):
                        note_counts[warning.note] += 1
                except ValueError:
                    pass  # the row is reported as invalid later
        return count, note_counts, fault

    def transitions(self) -> Iterator[Transition]:
        first = self._plan.blocks[0]
        for row, inputs in self._rows():
            if inputs:
                codes = self._codes(row, first, inputs) if self._may_warn(inputs) else ()
                yield Transition(row.cells, first.number, inputs, "", "", codes)
                continue
            cells = self._plain_cells(row)
            for block in self._blocks_in(row):
                yield self._transition(row, cells, block)

    def _rows(self) -> Iterator[tuple[Row, dict[str, Value] | None]]:
        """Each row, with its inputs if it is plain. Such rows are read together, which is faster.

        A plain row is one transition, and has only cells that need no repair or explanation.
        """
        rows, plan = self._source.rows(), self._plan
        while some := list(islice(rows, _ROWS_AT_ONCE)):
            found: list[dict[str, Value] | None] = [None] * len(some)
            if self._is_simple and not self._style.has_decimal_commas:
                cells = [row.cells for row in some]
                found = read_plain_inputs(cells, plan.blocks[0], plan.fixed, self._style)
            yield from [(r, None if r.fault else one) for r, one in zip(some, found, strict=True)]

    def _may_warn(self, inputs: Mapping[str, Value]) -> bool:
        """Whether `_warnings` can find anything in a plain row."""
        return bool(self._range_checked) or inputs.get("alpha", 0.0) > _STRONG_ALPHA

    def _codes(self, row: Row, block: Block, inputs: Mapping[str, Value]) -> tuple[str, ...]:
        return tuple(code for code, _ in self._warnings(row, block, inputs) if code)

    def _is_readable(self, row: Row) -> bool:
        """Whether the cells that the scan uses are under their own columns.

        A row of TransitionListener may have more or fewer true-or-false flags than the header. The
        cells before the flags are in place if the row's first flag is where the header has it.
        """
        columns = self._plan.blocks[0].columns
        if not row.fault or "flags" not in columns:
            return not row.fault
        first = next((i for i, cell in enumerate(row.cells) if cell in ("True", "False")), None)
        return first == columns["flags"].index == max(c.index for c in columns.values())

    def _inputs(self, row: Row, block: Block) -> dict[str, Value]:
        inputs = read_inputs(row.cells, block, self._plan.fixed, self._style)
        temperature = block.columns.get("t_star")
        if inputs.get("reheat") and temperature and temperature.key.removesuffix("sm") in REHEATING:
            raise ValueError(f"reheat is true, but {temperature.name} is from after reheating")
        for role, (option, _) in FILE_OPTIONS.items():
            if column := block.columns.get(role):
                if not (cell := row.cells[column.index]):
                    raise ValueError(f"{role} is blank, but must name a file")
                inputs[role] = file_in(self._source, row.line, column.index, cell)
            if (column := block.columns.get(option)) and not is_missing(row.cells[column.index]):
                inputs[option] = self._number(row, column.index)
        return inputs

    def _number(self, row: Row, index: int) -> float:
        try:
            return self._style.parse(row.cells[index])
        except ValueError as cause:
            raise ValueError(f"{self._source.names[index]} {cause}") from None

    def _parameter(self, row: Row, index: int) -> Value:
        """A cell as the user's function gets it. A column in memory keeps its objects."""
        cell = row.cells[index]
        if isinstance(self._source, MemorySource):
            value = self._source.value(row.line, index)
            return value.item() if isinstance(value, np.generic) else value
        if _INTEGER.fullmatch(cell):
            return int(cell)
        if is_number(cell):
            return self._number(row, index)
        return _WORDS.get(cell.lower(), cell)

    def _warnings(
        self, row: Row, block: Block, inputs: Mapping[str, Value]
    ) -> Iterator[_RowWarning]:
        if row.fault:
            yield _RowWarning(
                "shifted_columns",
                "in {} of the transitions, the row has more or fewer cells than the header: the "
                "inputs are read correctly, but the copied cells from "
                f"{block.columns['flags'].name} onwards may be under the wrong names",
            )
        if history := block.columns.get("history"):
            cell = row.cells[history.index]
            if _HISTORY.fullmatch(cell) and f"({block.number})" not in cell:
                yield _RowWarning(
                    "not_in_history",
                    f"{{}} of the transitions are not in their row's {history.name}, so the "
                    "universe does not complete them: their rows have the warning not_in_history",
                )
        for role in self._range_checked:
            value, column = inputs.get(role), block.columns.get(role)
            if (
                column
                and value
                and why_implausible(role, column, value, inputs)
                and value in INPUTS[role].allowed
            ):
                yield _RowWarning(
                    f"implausible_{role}",
                    f"in {{}} of the transitions, {column.name} is not plausible as {role}: if the "
                    f"column means something else, ignore it with --column {role}=",
                )
        if (walls := block.columns.get("walls")) and "wall_fraction" not in inputs:
            with suppress(ValueError):
                if _NOTABLE_WALL_SHARE < self._style.parse(row.cells[walls.index]) <= 1:
                    name = walls.name.removesuffix(f"_{block.number}")
                    yield _RowWarning(
                        f"kappa_{walls.key.removeprefix('kappa')}_given_to_fluid",
                        f"in {{}} of the transitions, {name} says that the walls keep over "
                        f"{_NOTABLE_WALL_SHARE:.0%} of the energy, but all of it is given to the "
                        f"fluid: share it with --column wall_fraction={name}",
                    )
        temperature = block.columns.get("t_star")
        alpha = float(inputs.get("alpha", 0.0))
        is_bsmpt_t_reh = temperature and temperature.key == "treh" and "t_before" in block.columns
        if is_bsmpt_t_reh and _NOTABLE_ALPHA < alpha < 1:
            yield _RowWarning(
                "",
                "BSMPT's T_reh is not reheated where alpha < 1, which makes the frequencies of {} "
                "of the transitions over 5% too low: --reheat uses T_star and reheats every row",
            )
        is_strong = alpha > _STRONG_ALPHA and not inputs.get("reheat")
        # Programs differ on whether T_star is from before reheating: it gets only the note.
        if is_strong and temperature and (block.before_reheating or temperature.key in STAR):
            name = self._plan.blocks[0].columns.get("t_star", temperature).name
            yield _RowWarning(
                "before_reheating" * block.before_reheating,
                f"alpha > 1 in {{}} of the transitions: if {name} is the temperature before "
                "reheating, their frequencies are too low without --reheat",
            )

    def _contradiction(self, row: Row, block: Block) -> InputError | None:
        for role, fixed in self._plan.fixed.items():
            if role not in block.columns:
                continue
            try:
                value = read_value(row.cells, block, role, self._style)
            except ValueError:
                continue
            if not _is_same(value, fixed):
                given = INPUTS[role].flag + ("" if fixed is True else f" {shown(fixed)}")
                return InputError(
                    f"{self._source.name}: {given} contradicts the column "
                    f"{block.columns[role].name!r}, which gives {shown(value)} in "
                    f"{self._source.row_word} {row.line}: drop the flag, or ignore the column with "
                    f"--column {role}=",
                    field=role,
                )
        return None

    def _blocks_in(self, row: Row) -> list[Block]:
        """The blocks that are not padding. A row with none still gets its row of output."""
        blocks = self._plan.blocks
        if len(blocks) == 1 or row.fault:
            return blocks[:1]
        filled = [b for b in blocks if not is_missing(row.cells[b.columns["status"].index])]
        return filled or blocks[:1]

    def _reason_to_skip(self, row: Row, block: Block) -> str:
        """Why the program that wrote the table marked the transition as failed, or ""."""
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
        if not self._is_readable(row):
            where = f"{self._source.row_word} {row.line}"
            return Transition(cells, block.number, {}, "invalid", f"{where}: {row.fault}")
        if reason := self._reason_to_skip(row, block):
            return Transition(cells, block.number, {}, "skipped", reason)
        try:
            if self._plan.has_parameters:
                values = {n: self._parameter(row, i) for i, n in enumerate(self._source.names)}
                return Transition(cells, "", values)
            inputs = self._inputs(row, block)
        except ValueError as error:
            return Transition(cells, block.number, {}, "invalid", str(error))
        return Transition(cells, block.number, inputs, warnings=self._codes(row, block, inputs))

    def _plain_cells(self, row: Row) -> list[str]:
        """The cells for the output, with numbers in the form that every program reads."""
        if row.fault:
            return row.cells
        cells = row.cells.copy()
        if self._style.has_decimal_commas:
            cells = [c.replace(",", ".") if _DECIMAL_COMMA.fullmatch(c) else c for c in cells]
        for index in self._numeric:
            cells[index] = cell = row.cells[index]
            if self._style.has_decimal_commas or not PLAIN_NUMBER.fullmatch(cell):
                with suppress(ValueError):
                    value = self._style.parse(cell)
                    plain = cell.replace(",", ".")
                    is_same = PLAIN_NUMBER.fullmatch(plain) and float(plain) == value
                    cells[index] = plain if is_same else repr(value)
        return cells
