"""From the bytes of a file to lines of text."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from ..._errors import InputError
from .limits import MAX_LINE_LENGTH, MAX_VALUES, MAX_WHOLE_BYTES

_SAMPLE_BYTES = 1 << 16
_HEAD_CHARACTERS = 1 << 14
_BLOCK_CHARACTERS = 1 << 12
_PUNCTUATION_TO_SPACES = bytes.maketrans(b",;:={}[]()", b" " * 10)

# The UTF-32 marks come first, since one of them starts with a UTF-16 mark.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = {
    b"PK\x03\x04": "an Excel workbook or a zip archive: save the table as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook: save the table as CSV",
    b"\x1f\x8b": "compressed with gzip: unpack it first",
    b"\x89HDF": "an HDF5 file, not a text table",
    b"\x93NUMPY": "a NumPy file, not a text table",
}
# The Windows code pages that have Greek letters. The stricter double-byte ones come first.
_GREEK_CODE_PAGES = ("cp932", "gbk", "cp949", "cp950", "cp1253")
_GREEK_NAME = re.compile(r"(?:^|[\s,;#\"])(?:α[\s,;_\"]|β/?H)", re.IGNORECASE)

# Python's "surrogateescape" keeps a byte b that is not UTF-8 as the character 0xDC00 + b.
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")
_WESTERN = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(0x80, 0x100)}
# Byte-order marks inside joined files, padding NULs and the end-of-file mark of DOS.
_INVISIBLE = re.compile("[\ufeff\x00\x1a]")


def _is_clean(text: str) -> bool:
    return text.isascii() and "\0" not in text and "\x1a" not in text


def _greek_code_page(sample: bytes) -> str | None:
    """The code page, if any, in which the sample has a column named α or β/H."""
    for encoding in _GREEK_CODE_PAGES:
        try:
            if _GREEK_NAME.search(codecs.getincrementaldecoder(encoding)().decode(sample)):
                return encoding
        except UnicodeDecodeError:
            continue
    return None


def _detect_encoding(path: Path) -> str:
    with path.open("rb") as file:
        sample = file.read(_SAMPLE_BYTES)
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if sample.startswith(mark):
            return encoding
    for mark, kind in _NOT_TEXT.items():
        if sample.startswith(mark):
            raise InputError(f"{path} is {kind}")
    # In UTF-16, every other byte of Latin text is zero.
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if abs(even - odd) > len(sample) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    if re.search(rb"[\x01-\x06]", sample):
        raise InputError(f"{path} holds binary data, not a text table")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(sample)
    except UnicodeDecodeError:
        return _greek_code_page(sample) or "utf-8"
    return "utf-8"


@contextmanager
def fitting_in_memory(path: Path) -> Iterator[None]:
    """Guards the loading of a whole file: one that is too large is refused before it is read."""
    size = path.stat().st_size
    cause = f"{path} has {size / 1e6:,.0f} MB, and must be read whole"
    if size > MAX_WHOLE_BYTES:
        raise InputError(f"{cause}: the limit is {MAX_WHOLE_BYTES / 1e6:.0f} MB")
    try:
        yield
    except MemoryError:
        raise InputError(f"{cause}: there is not enough memory for that") from None


class TextFile:
    """A file of text that can be read any number of times.

    Where no encoding is given or found, bytes that are not UTF-8 are read as Windows-1252, and
    `guessed_line` is the first line that had one. No code page changes a digit or a delimiter.
    """

    def __init__(self, path: Path, encoding: str | None) -> None:
        if not path.is_file():
            cause = "is not a regular file" if path.exists() else "does not exist"
            raise InputError(f"{path} {cause}")
        self.path = path
        self.guessed_line: int | None = None
        self._encoding = encoding or _detect_encoding(path)
        self._may_guess = not encoding and self._encoding == "utf-8"

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line without its end, with its number."""
        first = 1
        with self._opened() as file:
            while block := file.read(_BLOCK_CHARACTERS) + file.readline(MAX_LINE_LENGTH + 1):
                lines = block.removesuffix("\n").split("\n")
                numbered = enumerate(lines, first)
                first += len(lines)
                if len(block) <= MAX_LINE_LENGTH and _is_clean(block):
                    yield from numbered
                    continue
                for number, line in numbered:
                    if len(line) > MAX_LINE_LENGTH:
                        raise InputError(
                            f"{self.path}, line {number}: longer than the limit of "
                            f"{MAX_LINE_LENGTH:,} characters"
                        )
                    yield number, self._cleaned(number, line)

    def head(self) -> str:
        """The beginning, from the first line that is not a `#` comment."""
        with self._opened() as file:
            line = "#"
            while line.lstrip("\ufeff \t").startswith(("#", "\n")):
                line = file.readline(_HEAD_CHARACTERS)
            return _INVISIBLE.sub("", line + file.read(_HEAD_CHARACTERS))

    def text(self) -> str:
        """The whole text, with lines of any length. It first checks the number of values."""
        self._check_count()
        with self._opened() as file:
            return "".join(self._cleaned(number, line) for number, line in enumerate(file, 1))

    def _check_count(self) -> None:
        count = 0
        with self._opened() as file:
            while block := file.read(_SAMPLE_BYTES).encode(errors="replace"):
                words = len(block.translate(_PUNCTUATION_TO_SPACES).split())
                count += max(words, sum(map(block.count, b"{[(")), *map(block.count, b",;\n"))
                if count > MAX_VALUES:
                    raise InputError(
                        f"{self.path} has more names and values than the limit of {MAX_VALUES:,} "
                        "for a file that must be read whole: save the table as CSV"
                    )

    @contextmanager
    def _opened(self) -> Iterator[TextIO]:
        errors = "surrogateescape" if self._may_guess else "strict"
        try:
            with self.path.open(encoding=self._encoding, errors=errors) as file:
                yield file
        except UnicodeError as error:
            raise InputError(f"{self.path} is not valid {self._encoding} text: {error}") from None
        except LookupError:
            raise InputError(f"encoding = {self._encoding!r} is not a text encoding") from None

    def _cleaned(self, number: int, line: str) -> str:
        if _is_clean(line):
            return line
        if _ESCAPED_BYTE.search(line):
            self.guessed_line = self.guessed_line or number
            line = line.translate(_WESTERN)
        if _INVISIBLE.search(line):
            # A NUL between two digits is damage, which must not join them into another number.
            line = _INVISIBLE.sub("", re.sub(r"(?<=[\d.])\x00+(?=[\d.])", "\ufffd", line))
        return line
