"""Tables in several sections, each of which repeats the header and may have a title above it."""

from collections import deque
from collections.abc import Iterable, Iterator

from .numbers import is_missing, is_number
from .rows import REPEATED_HEADER, Row

_MAX_TITLE_LINES = 5


def _may_be_title(row: Row) -> bool:
    """Whether a row reads as a phrase. Failed points such as `n/a, n/a, n/a` do not."""
    if is_number(row.cells[0]) or sum(map(is_number, row.cells)) > bool(row.fault):
        return False
    words = [cell for cell in row.cells if cell]
    return bool(row.fault) or (len(set(words)) == len(words) and not any(map(is_missing, words)))


def without_titles(rows: Iterable[Row], titles: dict[str, None]) -> Iterator[Row]:
    """The rows, less the repeated headers and the titles above them, which go into `titles`."""
    held: deque[Row] = deque()  # the latest rows, which are examined only if a header follows
    for row in rows:
        if row.fault == REPEATED_HEADER:
            while not all(map(_may_be_title, held)):
                yield held.popleft()
            titles.update(dict.fromkeys(" ".join(title.cells).strip() for title in held))
            held.clear()
        else:
            held.append(row)
            if len(held) > _MAX_TITLE_LINES:
                yield held.popleft()
    yield from held
