"""Finds the frequency and the noise in a user's table, or says why its meaning is unclear."""

import re
import warnings

import numpy as np

from .._errors import InputError
from .._inputs.arguments import Array
from .output import FilePath
from .tables import NumericTable, is_missing, parse_name, read_numbers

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
_INTEGRATED = re.compile(
    r"(?i:(power[\s_-]*law|peak)[\s_-]*(integrated|sensitivit)|pls(?!r)"
    r"|((?<![a-z])|omega|gw|strain)(plis?|plisc|pisc)(?![a-z])|(?<![a-z])pi[\s_-]*(curve|sens))"
    r"|(?<![A-Z])PLI(?!T)"
)
_BLIND = re.compile(r"\+?(inf|infinity|∞)", re.IGNORECASE)
_SAME_NOISE = 0.05  # where two grids are joined
_SAME_TOTAL = 0.02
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
    for line in (table.names[column], table.path.stem, *table.comments, *table.titles):
        if _INTEGRATED.search(line):
            raise InputError(
                f"{table.path}: {line!r:.100} suggests a power-law-integrated curve, which is not "
                "noise: it has the observing time in it already. Give the detector's noise, in a "
                "file that does not mention such a curve"
            )


def _total_column(table: NumericTable) -> int:
    """The column that combines all the others: a budget's sum, or ET's two interferometers."""
    frequency = table.find(*_FREQUENCY) or 0
    indices = [i for i in range(len(table.names)) if i != frequency]
    if len(indices) > 2:
        columns = np.array([table.column_at(i) for i in indices])
        with np.errstate(all="ignore"):
            for power in (2, -2, 1, -1):
                # A total is half of the sum of all columns, which includes it.
                ratios = 2 * columns**power / np.sum(columns**power, axis=0)
                for i in np.flatnonzero(np.all(abs(ratios - 1) < _SAME_TOTAL, axis=1)):
                    return indices[i]
    raise InputError(
        f"{table.path} must have a column of frequencies and one of noise, or else one that is the "
        f"total of the others, but it has {len(table.names)}: in a header, {_ADVICE}"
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
    if len(table.names) > 1:
        _refuse_integrated_curve(table, 0 if table.find(*_FREQUENCY) == 1 else -1)
    if quantity is not None and not named:
        if len(table.names) == 2:
            return 0 if table.find(*_FREQUENCY) == 1 else 1, quantity
        return _total_column(table), quantity
    if not table.has_header:
        raise InputError(
            f"{table.path} has no header to say what its numbers are: give --noise-quantity "
            "(quantity= in Detector.read) as asd, which is what LIGO, Virgo and ET publish, or as "
            "psd, characteristic_strain or h2omega"
        )
    raise InputError(
        f"{table.path}: none of the columns {', '.join(table.names):.300} is clearly "
        f"{quantity or 'the noise'}: {_ADVICE}. 'strain' could be any of the first three, and "
        "'omega' may or may not include h^2. --noise-quantity (quantity= in Detector.read) "
        "settles it too"
    )


def _frequencies(table: NumericTable) -> Array:
    return table.column(*_FREQUENCY, units=_HERTZ) if table.has_header else table.column_at(0)


def _without_padding(table: NumericTable, column: int) -> NumericTable:
    """Drops a row at f = 0, and those at either end whose noise is infinite, 0 or missing."""
    table = table.part(_frequencies(table) != 0)
    cells = table.cells(column)
    blind = np.array([_BLIND.fullmatch(cell) is not None for cell in cells], bool)
    has_noise = ~blind & ~np.array([is_missing(cell) for cell in cells], bool)
    has_noise[has_noise] = table.part(has_noise).column_at(column) != 0
    if not has_noise.any():
        raise InputError(f"{table.path} has no row with a frequency and a noise above 0")
    in_band = np.maximum.accumulate(has_noise) & np.maximum.accumulate(has_noise[::-1])[::-1]
    for i in np.flatnonzero(in_band & ~has_noise)[:1]:
        raise InputError(
            f"{table.place(table.lines[i])}: the noise is {cells[i] or 'blank'} inside the band: "
            "it must be finite and above 0"
        )
    if padded := np.count_nonzero(~in_band & ~blind):
        warnings.warn(
            f"{table.path}: dropped {padded:,} of the rows at the ends, whose noise is 0 or "
            "missing: the detector is blind there",
            stacklevel=4,
        )
    return table.part(in_band)


def _without_repeats(table: NumericTable, f: Array, noise: Array) -> tuple[Array, Array]:
    """Keeps the first of the rows with one frequency, if they agree."""
    repeats = np.flatnonzero(f[1:] == f[:-1]) + 1
    for i in repeats[~np.isclose(noise[repeats], noise[repeats - 1], _SAME_NOISE, 0)][:1]:
        raise InputError(
            f"{table.place(table.lines[i])}: f = {f[i]:g} Hz is there twice, with the noise "
            f"{noise[i - 1]:g} and {noise[i]:g}: keep one"
        )
    return np.delete(f, repeats), np.delete(noise, repeats)


def read_noise_table(path: FilePath, quantity: str | None) -> tuple[Array, Array, str]:
    """The frequencies in Hz, the noise, and the quantity that the noise is."""
    if quantity is not None and not (isinstance(quantity, str) and quantity in _QUANTITIES):
        raise InputError(
            f"quantity = {quantity!r:.60} is not allowed: it must be one of "
            + ", ".join(_QUANTITIES)
        )
    table = read_numbers(path, recognise=_is_known)
    column, quantity = _noise_column(table, quantity)
    _refuse_integrated_curve(table, column)
    table = _without_padding(table, column)
    return *_without_repeats(table, _frequencies(table), table.column_at(column)), quantity
