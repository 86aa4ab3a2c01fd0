"""From lines of text to rows of cells."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from .limits import MAX_COLUMNS, MAX_LINE_LENGTH
from .numbers import is_number

_MAX_LINES_IN_CELL = 20

SPACES = " "
WIDE_SPACES = "  "  # two or more, in an aligned table whose cells hold single spaces
_PATTERNS = {
    "\t": "\t",
    ";": ";",
    ",": ",",
    SPACES: r"[ \t\xa0\u3000]+",
    WIDE_SPACES: r"[ \t]{2,}|\t",
}
DELIMITERS = tuple(_PATTERNS)
_SEPARATORS = {delimiter: re.compile(pattern) for delimiter, pattern in _PATTERNS.items()}
_QUOTED = {
    delimiter: re.compile(rf' *"([^"]*(?:""[^"]*)*)"(?: *?(?={pattern})| *\Z)')
    for delimiter, pattern in _PATTERNS.items()
}
_SPREADSHEET_ERROR = r"#(?:N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)"
_COMMENT = re.compile(rf"\s*(?!{_SPREADSHEET_ERROR})#")
_TRAILING_COMMENT = re.compile(rf"[ \t](?!{_SPREADSHEET_ERROR})#")
# Bare delimiters, a ruled line or a Markdown fence.
_EMPTY = re.compile(r'[\s,;"]*|\s*(?:```\w*\s*|[-=]{3}[-=+\s]*)')


@dataclass(slots=True)
class Record:
    """A row or a comment. `text` is the line itself, without the `#` of a comment."""

    line: int
    text: str
    cells: list[str]
    is_comment: bool
    delimiter: str


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def is_empty(line: str) -> bool:
    return _EMPTY.fullmatch(line) is not None


def looks_like_row(line: str) -> bool:
    """Whether a line has bare numbers, and more of them than a title such as `Run 3`."""
    cells = re.split(r'[\s,;"]+', line.strip())
    count = sum(map(is_number, cells))
    is_delimited = len(cells) == 1 or any(mark in line for mark in ",;\t")
    return count > (not is_delimited) and 3 * count >= len(cells) and not is_comment(line)


def _split_quoted(text: str, delimiter: str) -> tuple[list[str], bool]:
    cells: list[str] = []
    closed = True
    start = 0
    while len(cells) <= MAX_COLUMNS:
        quoted = _QUOTED[delimiter].match(text, start)
        separator = _SEPARATORS[delimiter].search(text, quoted.end() if quoted else start)
        if quoted:
            cells.append(quoted[1].replace('""', '"').strip())
        else:
            cells.append(text[start : separator.start() if separator else None].strip())
            closed = closed and not cells[-1].startswith('"')
        if separator is None:
            break
        start = separator.end()
    return cells, closed


def _split(text: str, delimiter: str) -> tuple[list[str], bool]:
    """The cells, at most one past the limit, and whether every quote was closed.

    The csv module cannot split at runs of spaces, and joins rows after a stray quote.
    """
    if delimiter in (SPACES, WIDE_SPACES):
        text = text.strip()
    if '"' in text:
        return _split_quoted(text, delimiter)
    if delimiter in ",;\t":
        return [*map(str.strip, text.split(delimiter, MAX_COLUMNS))], True
    return [*map(str.strip, _SEPARATORS[delimiter].split(text, MAX_COLUMNS))], True


def _without_comment(text: str, delimiter: str) -> str:
    """Cuts off a `#` comment that follows a number. Elsewhere a `#` may be part of a label."""
    if "#" in text and (mark := _TRAILING_COMMENT.search(text)):
        before = text[: mark.start()]
        if delimiter != "\t" or mark[0][0] != "\t":
            cells, closed = _split(before, delimiter)
            if closed and is_number(cells[-1]):
                return before
    return text


def _continued(text: str, following: Iterable[str], delimiter: str) -> tuple[list[str], int] | None:
    """The cells of a row with a line break inside quotes, and how many more lines it took."""
    for count, line in enumerate(following, 1):
        text += "\n" + line
        if len(text) > MAX_LINE_LENGTH:
            break
        if '"' in line:
            cells, closed = _split(text, delimiter)
            if closed:
                return cells, count
    return None


def records(lines: Iterable[tuple[int, str]], delimiter: str) -> Iterator[Record]:
    """The rows and comments among numbered lines. A quote that is never closed is plain text."""
    source = iter(lines)
    ahead: deque[tuple[int, str]] = deque()
    while entry := (ahead.popleft() if ahead else next(source, None)):
        number, text = entry
        if text[:1].isalnum() and '"' not in text and "#" not in text:  # the usual, fast case
            yield Record(number, text.rstrip(), _split(text, delimiter)[0], False, delimiter)
            continue
        if is_empty(text):
            continue
        if is_comment(text):
            text = text.lstrip().lstrip("#")
            yield Record(number, text.strip(), _split(text, delimiter)[0], True, delimiter)
            continue
        cells, closed = _split(_without_comment(text, delimiter), delimiter)
        if not closed:
            ahead.extend(islice(source, _MAX_LINES_IN_CELL - len(ahead)))
            if joined := _continued(text, (line for _, line in ahead), delimiter):
                cells, count = joined
                for _ in range(count):
                    ahead.popleft()
        yield Record(number, text.strip(), cells, False, delimiter)
