"""The package's one reader of text tables, in the forms in which people save them.

It finds the encoding, the delimiter, the header (which may be a `#` line, or absent) and the way
numbers are written. It also reads JSON, Mathematica's lists, `name = value` rows and transposed
tables. An unclear file raises an InputError that names the file, the line and the cause.

A small table of numbers is read whole:

    table = read_numbers(path, recognise=among("f", "frequency"))
    table.names       # as written; column_1, column_2, ... where `table.has_header` is false
    table.comments    # the `#` lines above the data, without the `#`
    f = table.column("f", "frequency", units={"Hz": 1.0, "mHz": 1e-3})
    if table.find("rel_error") is not None: ...
    first = table.column_at(0)
    table.lines[i]    # where row i is in the file; `table.place` words it for a message

Names are compared without regard to case, punctuation, TeX, Greek script or a unit, so "f" finds
`f_hz` and `F [mHz]`. Only the columns that are asked for need to hold numbers.

A delimited table of any length is streamed: `Table(path).rows()` gives each row as text, and a
`NumberStyle` that has seen the cells of interest turns them into floats.
"""

from .limits import MAX_LINE_LENGTH
from .names import among, parse_name
from .numbers import (
    NOT_FINITE,
    PLAIN_NUMBER,
    NumberStyle,
    is_missing,
    is_number,
    plain_numbers,
    split_unit,
)
from .numeric import NumericTable, read_numbers
from .rows import Row
from .table import Table

__all__ = [
    "MAX_LINE_LENGTH",
    "NOT_FINITE",
    "PLAIN_NUMBER",
    "NumberStyle",
    "NumericTable",
    "Row",
    "Table",
    "among",
    "is_missing",
    "is_number",
    "parse_name",
    "plain_numbers",
    "read_numbers",
    "split_unit",
]
