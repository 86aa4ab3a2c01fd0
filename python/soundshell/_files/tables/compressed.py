"""The strings of Mathematica's Compress: "1:", then base64 of zlib of a binary expression.

After the mark !boR, each part of the expression is a letter and its data, with the least
significant byte first: f has a count, a head and that many arguments; s (a symbol), S (a string),
I and R (long numbers) have a length and text; i is an integer and r a double; e is an array of
doubles, with its rank and its shape.
"""

import base64
import math
import re
import struct
import zlib
from typing import Any

from .brackets import MAX_DEPTH, Value, applied, as_text, gathered, unescaped

_START = re.compile(r'\s*(?:\(\*[^\n]*\*\)\s*)?(?:Uncompress\[)?"?1:(?=eJ)')
_MAX_BYTES = 64 << 20
_ADVICE = 'in Mathematica, write it with Export["table.csv", Dataset[Uncompress[string]]]'


def is_compressed(head: str) -> bool:
    return _START.match(head) is not None


class _Reader:
    def __init__(self, data: bytes) -> None:
        if not data.startswith(b"!boR"):
            raise ValueError("it holds no expression")
        self._data = data
        self._position = 4

    def _take(self, form: str) -> tuple[Any, ...]:
        values = struct.unpack_from("<" + form, self._data, self._position)
        self._position += struct.calcsize("<" + form)
        return values

    def _count(self) -> int:
        return int(self._take("I")[0])

    def item(self, depth: int) -> tuple[str | None, Value]:
        """The next expression, with its name if it is a rule."""
        kind = self._take("c")[0]
        if kind in b"sSIR":
            return None, unescaped(self._take(f"{self._count()}s")[0].decode(errors="replace"))
        if kind in b"ir":
            return None, repr(self._take("i" if kind == b"i" else "d")[0])
        if kind == b"e":
            return None, self._array()
        if kind != b"f" or depth == MAX_DEPTH:
            raise ValueError("it holds more than numbers, text, lists and rules")
        count, head = self._count(), as_text(self.item(depth + 1)[1])
        if head == "Dataset" and depth == 0:
            return self.item(1)  # the rest describes the types
        items = [self.item(depth + 1) for _ in range(count)]
        if head in ("Rule", "RuleDelayed") and count == 2:
            return as_text(items[0][1]), items[1][1]
        return None, applied(head, gathered(items))

    def _array(self) -> Value:
        shape = self._take(f"{min(self._count(), MAX_DEPTH)}I")
        values: list[Value] = [*map(repr, self._take(f"{math.prod(shape)}d"))]
        for size in reversed(shape[1:]):
            values = [values[i : i + size] for i in range(0, len(values), size or 1)]
        return values


def uncompress(text: str) -> Value:
    """The expression in a text that `is_compressed`."""
    start = _START.match(text)
    letters = re.sub(r'[\s\\"\];]', "", text[start.end() if start else 0 :])
    try:
        unpacker = zlib.decompressobj()
        data = unpacker.decompress(base64.b64decode(letters + "=="), _MAX_BYTES)
        if not unpacker.eof:
            raise ValueError(f"it is cut short, or holds over {_MAX_BYTES >> 20} MB")
        return _Reader(data).item(0)[1]
    except (ValueError, zlib.error, struct.error) as cause:
        raise ValueError(
            f"this string of Mathematica's Compress cannot be read ({cause}): {_ADVICE}"
        ) from None
