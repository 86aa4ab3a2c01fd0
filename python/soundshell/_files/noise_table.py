"""Finds the frequency and the noise in a user's table, or says why its meaning is unclear."""

import re

from .._errors import InputError
from .._inputs.arguments import Array
from .output import FilePath
from .tables import NumericTable, Table, parse_name

_FREQUENCY = ("f", "frequency", "freq")
_HERTZ = {"nHz": 1e-9, "uHz": 1e-6, "μHz": 1e-6, "mHz": 1e-3, "Hz": 1.0, "kHz": 1e3, "MHz": 1e6}
# Keys, as `parse_name` gives them.
_QUANTITIES = {
    "asd": r"(strain)?asd|amplitudespectraldensity|sqrt(psd|s[nh]?)f?",
    "psd": r"(strain)?psd|powerspectraldensity|s[nh]f?",
    "characteristic_strain": r"char(acteristic)?strain|hc(har)?f?",
    "h2omega": r"(h2omega(n|noise|sens)?|omega(n|noise|sens)?h2)f?",
}
_UNITS = {
    "asd": r"1oversqrthz|hz1over2|hz05|1overhz1over2|1overrthz",
    "psd": r"1overhz|hz1",
}
_INTEGRATED = re.compile(r"power[\s_-]*law[\s_-]*integrated|(?<![a-z])(pls|plis?|plisc)(?![a-z])")
_ADVICE = (
    "name the noise column asd (strain per sqrt Hz), psd (strain^2 per Hz), "
    "characteristic_strain or h2omega"
)


def _quantity_of(name: str) -> str | None:
    """What a column holds, if its name says so and its unit does not say otherwise."""
    key, unit = parse_name(name)
    # The unit becomes a key too. The trailing mark keeps its "Hz" from being split off.
    unit = re.sub("^strain2?", "1", parse_name(unit.replace("√", "sqrt") + " _").key)
    for quantity, pattern in _QUANTITIES.items():
        if re.fullmatch(pattern, key) and re.fullmatch(f"|{_UNITS.get(quantity, '')}", unit):
            return quantity
    return None


def _is_known(name: str) -> bool:
    return parse_name(name).key in _FREQUENCY or _quantity_of(name) is not None


def _refuse_integrated_curve(table: NumericTable, column: int) -> None:
    for line in (table.names[column], table.path.stem, *table.comments):
        if _INTEGRATED.search(line.lower()):
            raise InputError(
                f"{table.path}: {line!r:.100} suggests a power-law-integrated curve, which is not "
                "noise: it has the observing time in it already. Give the detector's noise, in a "
                "file that does not mention such a curve"
            )


def _noise_column(table: NumericTable, quantity: str | None) -> tuple[int, str]:
    """The column of noise, and its quantity."""
    named = {i: found for i, name in enumerate(table.names) if (found := _quantity_of(name))}
    fitting = [(i, found) for i, found in named.items() if quantity in (None, found)]
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        both = " and ".join(repr(table.names[i]) for i, _ in fitting)
        raise InputError(f"{table.path}: the columns {both} could each be the noise: keep one")
    if quantity is not None and not named and len(table.names) == 2:
        return 0 if table.find(*_FREQUENCY) == 1 else 1, quantity
    if not table.has_header:
        raise InputError(
            f"{table.path} has no header to say what its numbers are: add a first line such as "
            f"'# f asd', and {_ADVICE}"
        )
    _refuse_integrated_curve(table, -1)
    raise InputError(
        f"{table.path}: none of the columns {', '.join(table.names):.300} is clearly "
        f"{quantity or 'the noise'}: {_ADVICE}. 'strain' could be any of the first three, and "
        "'omega' may or may not include h^2"
    )


def read_noise_table(path: FilePath, quantity: str | None) -> tuple[Array, Array, str]:
    """The frequencies in Hz, the noise, and the quantity that the noise is."""
    table = NumericTable(Table(path, recognise=_is_known))
    column, quantity = _noise_column(table, quantity)
    if quantity == "h2omega":
        _refuse_integrated_curve(table, column)
    f = table.column(*_FREQUENCY, units=_HERTZ) if table.has_header else table.column_at(0)
    return f, table.column_at(column), quantity
