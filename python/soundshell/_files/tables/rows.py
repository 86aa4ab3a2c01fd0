"""The common result of reading any form of table: column names, and rows of text."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

#: Says whether a name is one that the caller looks for.
Recogniser = Callable[[str], bool]
#: The `fault` of a row that only repeats the header. `Table` leaves such rows out.
REPEATED_HEADER = "the row repeats the header"


@dataclass(slots=True)
class Row:
    """One cell for each column. With a `fault`, they may not be under the right columns."""

    line: int
    cells: list[str]
    fault: str = ""


def wrong_width_row(
    line: int, cells: Sequence[str], width: int, delimiter: str, advice: str = ""
) -> Row:
    """A faulty row with too few or too many cells. All of its text is kept."""
    fault = f"the row has {len(cells)} cells, but the table has {width} columns"
    if len(cells) < width:
        return Row(line, [*cells, *[""] * (width - len(cells))], fault)
    return Row(line, [*cells[: width - 1], delimiter.join(cells[width - 1 :])], fault + advice)


@dataclass
class LoadedTable:
    """A table that is held in memory. A column without a name has ""."""

    names: list[str]
    data: list[Row]
    row_word: str = "row"  # what `Row.line` counts
    comments: list[str] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # for `notes`
    delimiter: str = ","
    header_is_doubtful = False

    @property
    def has_header(self) -> bool:
        return any(self.names)

    def rows(self) -> Iterator[Row]:
        return iter(self.data)

    def notes(self) -> list[str]:
        return self.remarks
