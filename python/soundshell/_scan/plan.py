"""Decides which column, or which fixed value, gives each input."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from .._errors import InputError
from .._files.tables import parse_name
from .forms import Candidates, recognise
from .names import CRITICAL, NAMES, NUCLEATION, PERCOLATION, REHEATING, SOUND_SPEEDS, STAR
from .sources import Source

INPUTS = tuple(name for name in NAMES if name != "unit")
ROLES = (*NAMES, "label")
# Each unit of temperature as a power of ten of a GeV.
ENERGY_UNITS = {"ev": -9, "kev": -6, "mev": -3, "gev": 0, "tev": 3, "pev": 6}
_OTHER_UNIT = re.compile(r"\b[kmt]ev\b", re.IGNORECASE)


@dataclass(frozen=True)
class Request:
    """What the user has said about the inputs."""

    fixed: Mapping[str, float]  # values for every row
    columns: Mapping[str, str | int | None]  # by name or position; "" or None for no column
    sound_speeds: bool
    reheat: bool
    has_eos: bool


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    key: str  # without the number of a BSMPT block
    unit: str


@dataclass(frozen=True)
class Block:
    """The columns of one transition in a row. `number` is "" where a row has only one."""

    number: str
    columns: dict[str, Column]
    before_reheating: bool

    @cached_property
    def inputs(self) -> dict[str, Column]:
        return {role: self.columns[role] for role in INPUTS if role in self.columns}

    def is_speed(self, role: str) -> bool:
        """Whether the column holds a sound speed, where the input is its square."""
        return self.columns[role].key in SOUND_SPEEDS.get(role, ())


@dataclass(frozen=True)
class Plan:
    form: str
    blocks: list[Block]
    fixed: Mapping[str, float]
    notes: list[str]

    @property
    def is_numbered(self) -> bool:
        return bool(self.blocks[0].number)

    def columns(self) -> dict[str, str]:
        """For each input that comes from the table, the name of its column or columns."""
        return {
            role: ", ".join(dict.fromkeys(names))
            for role in INPUTS
            if (names := [b.columns[role].name for b in self.blocks if role in b.columns])
        }

    def origins(self) -> dict[str, str]:
        """For each input that has a value, where it comes from, in words."""
        words = {role: f"{value!r} for every row" for role, value in self.fixed.items()}
        first = self.blocks[0]
        for role, names in self.columns().items():
            words[role] = f"column {names}"
            if role in first.columns and first.is_speed(role):
                words[role] += ", squared"
        if temperature := first.columns.get("t_star"):
            unit = first.columns.get("unit")
            words["t_star"] += ", in " + (
                f"the unit of column {unit.name}" if unit else temperature.unit or "GeV"
            )
        return {role: words[role] for role in INPUTS if role in words}


def flag(role: str) -> str:
    return "--" + role.replace("_", "-")


def _listed(source: Source) -> str:
    if not source.has_header:
        return f"it has {len(source.names)} columns and no header that fits them"
    return f"its columns are {', '.join(source.names):.400}"


def _named_by_user(source: Source, role: str, wanted: str | int | None, number: str) -> list[int]:
    """The columns that a name, or a position from 1, stands for."""
    if wanted is None or not (text := str(wanted).strip()):
        return []
    exact, keys = source.names, [parse_name(name).key for name in source.names]
    # In BSMPT's blocks, T_star and T_star_0 both mean each block's own T_star_i.
    in_block = re.sub(r"_\d+$", "", text) + f"_{number}" if number else text
    for name in (in_block, text):
        for known, sought in ((exact, name), (keys, parse_name(name).key)):
            if found := [i for i, each in enumerate(known) if sought and each == sought]:
                return found
    if re.fullmatch("[0-9]{1,5}", text) and 1 <= int(text) <= len(exact):
        return [int(text) - 1]
    raise InputError(f"there is no column {text!r} for {role}: {_listed(source)}")


def _column(source: Source, role: str, indices: list[int], number: str) -> Column:
    if len(indices) > 1:
        both = " and ".join(f"{source.names[i]!r} (column {i + 1})" for i in indices)
        raise InputError(
            f"{both} fit {role} equally well: choose one with --column {role}=NAME, or by number"
        )
    name = source.names[indices[0]]
    key, unit = parse_name(name)
    if role in INPUTS and re.match(r"\W*(log|lg|ln)(10|[\W_])", name, re.IGNORECASE):
        raise InputError(f"the column {name!r} holds a logarithm, but {role} itself is needed")
    if role in INPUTS and unit and (role != "t_star" or unit.lower() not in ENERGY_UNITS):
        needed = "an energy, such as GeV" if role == "t_star" else "none"
        raise InputError(f"the column {name!r} is in {unit}, but the unit of {role} is {needed}")
    return Column(indices[0], name, key.removesuffix(number), unit)


def _block(source: Source, request: Request, number: str, candidates: Candidates) -> Block:
    chosen = {r: _named_by_user(source, r, name, number) for r, name in request.columns.items()}
    taken = {i for indices in chosen.values() for i in indices}
    offered = {
        role: [i for i in indices if i not in taken]
        for role, indices in candidates.items()
        if request.sound_speeds or role not in SOUND_SPEEDS
    }
    columns = {
        role: _column(source, role, indices, number)
        for role, indices in (offered | chosen).items()
        if indices
    }
    temperature = columns.get("t_star")
    if temperature is None or temperature.unit:
        columns.pop("unit", None)
    key = temperature.key.removesuffix("sm") if temperature else ""
    if temperature and request.reheat and key in REHEATING:
        raise InputError(
            f"--reheat contradicts the column {temperature.name!r}, which is the temperature after "
            "reheating: drop the flag, or choose an earlier one with --column t_star=NAME"
        )
    early = key in PERCOLATION | NUCLEATION or (bool(number) and key in {"tstar", "transtemp"})
    return Block(number, columns, early and not request.reheat)


def _check_complete(source: Source, request: Request, block: Block) -> None:
    given = {*request.fixed, *block.columns}
    if request.has_eos:
        for role in ("alpha", *SOUND_SPEEDS):
            if role in block.columns:
                raise InputError(
                    f"--eos sets {role}, and so contradicts the column "
                    f"{block.columns[role].name!r}: ignore the column with --column {role}="
                )
        given.add("alpha")
    if "r_star" in given:
        given.add("beta_over_h")
    needed = (
        "vw",
        "alpha",
        "beta_over_h",
        "t_star",
        *(SOUND_SPEEDS if request.sound_speeds else ()),
    )
    missing = [role for role in needed if role not in given]
    if not missing:
        return
    advice = "; ".join(f"{flag(role)} VALUE or --column {role}=NAME" for role in missing)
    if "t_star" in missing and any(parse_name(name).key in CRITICAL for name in source.names):
        advice += " (the critical temperature is not that of the transition, and is not used)"
    if not source.has_header:
        advice += " (a column's number, from 1, serves as its name)"
    raise InputError(f"no column gives {', '.join(missing)}: {_listed(source)}. Give {advice}")


def _notes(source: Source, request: Request, block: Block, candidates: Candidates) -> list[str]:
    notes = []
    unused = [
        source.names[i]
        for role in SOUND_SPEEDS
        if role not in block.columns and not request.has_eos
        for i in candidates.get(role, [])
    ]
    if unused:
        notes.append(f"the sound speeds ({', '.join(unused)}) are used only with --sound-speeds")
    temperature = block.columns.get("t_star")
    above = _OTHER_UNIT.search(" ".join(source.comments + source.titles))
    if above and temperature and not temperature.unit and "unit" not in block.columns:
        notes.append(
            f"the lines above the table mention {above[0]}, but {temperature.name} is read in GeV: "
            f"if that is wrong, rename it to {temperature.name}_{above[0]}"
        )
    return notes


def may_precede_reheating(block: Block) -> bool:
    """Programs differ on whether T_star is the temperature before reheating or after."""
    temperature = block.columns.get("t_star")
    return block.before_reheating or (temperature is not None and temperature.key in STAR)


def make_plan(source: Source, request: Request) -> Plan:
    """The plan for a table, or an InputError that says what is missing or ambiguous."""
    for role in request.columns:
        if role not in ROLES:
            raise InputError(f"a column cannot give {role!r}, only {', '.join(ROLES)}")
    try:
        form = recognise(source)
        blocks = [_block(source, request, *block) for block in form.blocks.items()]
        for block in blocks:
            _check_complete(source, request, block)
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None
    notes = _notes(source, request, blocks[0], form.blocks[blocks[0].number])
    return Plan(form.name, blocks, request.fixed, notes)
