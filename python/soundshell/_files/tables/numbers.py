"""Numbers as C, Fortran, Mathematica and the spreadsheets of any country write them."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

from .names import is_unit

_LONGEST_NUMBER = 400
_ASCII = {0xFF01 + i: 0x21 + i for i in range(94)} | {ord("−"): ord("-"), ord("–"): ord("-")}
_MISSING = {"", *"- -- na n/a #n/a <na> nan -nan none null indeterminate missing[] $failed".split()}  # noqa: SIM905
PLAIN_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_PLAIN_CHARACTERS = b"0123456789+-.eE"
NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity)", re.IGNORECASE)
_WITH_UNIT = re.compile(r"(.*?[\d.])[ *\xa0]*[\[(]?([^\W\d_]{2,3}(?:\^?\d)?)[\])]?")
_FRACTION = re.compile(r"([+-]?\d+)/([1-9]\d*)")
# Mathematica may put a precision after a backtick.
_NUMBER = re.compile(
    r"(?P<sign>[+-]?)(?P<digits>[.,]?\d(?:[\d.,'’ \xa0\u2009\u202f]*\d)?\.?)(?:`[\d.]*)?"
    r"(?:(?:[eEdD]|\*\^| ?[*x×] ?10\^)(?P<exponent>[+-]?\d+))?"
)


def _digits_pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{other}'’ \xa0\u2009\u202f])\d{{3}}(?:(?P=group)\d{{3}})*"
    return re.compile(rf"(?P<whole>\d*|{grouped})(?:[{mark}](?P<fraction>\d*))?")


_DIGITS = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}


def _readings(cell: str) -> dict[str, float]:
    """The value of a cell under each decimal mark with which it is a number."""
    if len(cell) > _LONGEST_NUMBER:
        return {}
    text = cell if cell.isascii() else cell.translate(_ASCII)
    number = _NUMBER.fullmatch(text)
    if number is None:
        if fraction := _FRACTION.fullmatch(text):
            return dict.fromkeys(_DIGITS, float(fraction[1]) / float(fraction[2]))
        return dict.fromkeys(_DIGITS, float(text)) if NOT_FINITE.fullmatch(text) else {}
    readings = {}
    for mark, pattern in _DIGITS.items():
        digits = pattern.fullmatch(number["digits"])
        if digits and not (digits["group"] and number["exponent"]):
            whole = digits["whole"].replace(digits["group"] or " ", "")
            readings[mark] = float(
                f"{number['sign']}{whole}.{digits['fraction'] or 0}e{number['exponent'] or 0}"
            )
    return readings


def is_number(cell: str) -> bool:
    """Whether the cell is a number, with either decimal mark. `nan` and `inf` count."""
    return bool(PLAIN_NUMBER.fullmatch(cell) or _readings(cell))


def plain_numbers(cells: Sequence[str]) -> list[float | None]:
    """The value of each cell that matches `PLAIN_NUMBER`, and None for the others."""
    with suppress(ValueError):
        # Among cells with only these characters, `float` accepts exactly the plain numbers.
        if not "".join(cells).encode().translate(None, _PLAIN_CHARACTERS):
            return list(map(float, cells))
    return [float(cell) if PLAIN_NUMBER.fullmatch(cell) else None for cell in cells]


def split_unit(cell: str) -> tuple[str, str]:
    """A number and its unit of energy or frequency, as in `90 GeV`. Other cells have no unit."""
    if len(cell) > _LONGEST_NUMBER or ("v" not in cell.lower() and "z" not in cell.lower()):
        return cell, ""
    match = _WITH_UNIT.fullmatch(cell)
    if match and is_unit(match[2]) and is_number(match[1]):
        return match[1], match[2]
    return cell, ""


def is_missing(cell: str) -> bool:
    """Whether the cell says that it has no value."""
    return cell.lower() in _MISSING


class NumberStyle:
    """Parses the numbers of one table. It infers the meaning of 1,234 and 1.234 from all cells."""

    def __init__(self, delimiter: str = "") -> None:
        self._decimal_marks: set[str] = set()
        self.has_decimal_commas = False
        self.has_seen_commas = False  # or other signs that a point may not be the decimal mark
        # Between commas, only a spreadsheet's quoted thousands put a comma beside decimal points.
        self._thousands_marks = {","} if delimiter == "," else set()

    @property
    def has_decimal_points(self) -> bool:
        """Once this is true, there is nothing more to learn from plain numbers."""
        return "." in self._decimal_marks

    def observe(self, cell: str) -> None:
        """Learns the decimal mark from a cell that can be read in one way only."""
        if "," not in cell and "." in self._decimal_marks and cell.count(".") < 2:
            return
        if cell.isdecimal():
            return
        readings = _readings(cell)
        if len(readings) == 1:
            (mark,) = readings
            self._decimal_marks.add(mark)
            self._thousands_marks.update({".", ","}.intersection(cell) - {mark})
            self.has_decimal_commas = "," in self._decimal_marks
        self.has_seen_commas |= self.has_decimal_commas or bool(readings and "," in cell)

    def parse(self, cell: str) -> float:
        """The value of a cell. A ValueError's message continues after the column's name."""
        if not self.has_decimal_commas and PLAIN_NUMBER.fullmatch(cell):
            return float(cell)
        if is_missing(cell):
            raise ValueError(f"is missing ({cell})" if cell else "is blank")
        readings = _readings(cell)
        if not readings:
            raise ValueError(f"= {cell!r:.60} is not a number")
        values = set(readings.values())
        if len(values) == 1 or any(map(math.isnan, values)):
            return values.pop()
        marks = self._decimal_marks or {"."}
        for mark in marks:
            if len(marks) == 1 and (mark in cell or self._groups_thousands(cell)):
                return readings[mark]
        raise ValueError(
            f"= {cell!r} could be {min(values):g} or {max(values):g}: write the table with one "
            "decimal mark and no thousands separators"
        )

    def _groups_thousands(self, cell: str) -> bool:
        return bool(self._decimal_marks) and any(mark in cell for mark in self._thousands_marks)
