"""A file's content as UTF-8 with plain line ends, however it was compressed and saved."""

from __future__ import annotations

import codecs
import re
from dataclasses import dataclass, replace

import numpy as np

from ...ground.errors import InputError
from ...ground.strings import strings_of

LONGEST_LINE = 2**24
# UTF-32 comes first: its little-endian mark begins with UTF-16's.
WIDE_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
# Signs of a Cyrillic or East Asian code page, which Western text does not have.
OTHER_CODE_PAGE = re.compile(
    rb"[\x81\x83\x8d\x8f\x90\x9d]"  # unassigned, or all but unused
    rb"|[\x80-\x9f\xa1-\xff]{4}"  # a long run of accents
    rb"|[\xa4\xa6\xa8\xac\xaf\xb8\xbc-\xbe][\xa1-\xaf\xb1-\xba\xbc-\xd6\xd8-\xff]"  # a rare sign before one
)


class CutShortError(InputError):
    """A block ends within quotes."""

    def __init__(self, row_offset: int) -> None:
        super().__init__(row_offset)
        self.row_offset = row_offset


@dataclass(frozen=True)
class Text:
    name: str
    data: bytes
    encoding: str = "utf-8"
    first_line: int = 1
    is_last: bool = True
    """Whether the file ends with it."""

    def error(self, problem: str, offset: int | None = None) -> InputError:
        """An error that names the file, and the line at this byte offset."""
        line = "" if offset is None else f", line {self.line_at(offset)}"
        return InputError(f"{self.name}{line}: {problem}")

    def line_at(self, offset: int) -> int:
        return self.data.count(b"\n", 0, offset) + self.first_line

    def refuse_long_lines(self) -> None:
        start = 0
        while len(self.data) - start > LONGEST_LINE:
            end = self.data.rfind(b"\n", start, start + LONGEST_LINE + 1)
            if end < 0:
                raise self.error(f"the line is longer than the limit of {LONGEST_LINE:,} bytes", start)
            start = end + 1


def cleaned(text: Text) -> Text:
    """From whole lines in UTF-8 or Windows-1252."""
    data = with_plain_line_ends(text.data)
    is_ascii = data.isascii()
    if not is_ascii:
        # Files that were joined have a mark at the start of each part.
        data = data.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")
    text = replace(text, data=data.removesuffix(b"\x1a"))  # DOS ended files with Ctrl-Z
    if b"\0" in data:
        raise text.error("not a text file: it has a zero byte", data.index(b"\0"))
    return text if is_ascii or _is_utf8(data) else _from_windows_1252(text)


def with_plain_line_ends(data: bytes) -> bytes:
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def recoded(name: str, decoder: codecs.IncrementalDecoder, data: bytes, is_last: bool) -> bytes:
    try:
        return decoder.decode(data, is_last).encode()
    except UnicodeError:
        raise InputError(f"{name}: not a text file, or damaged UTF-16 or UTF-32") from None


def wide_encoding(data: bytes) -> str | None:
    for mark, encoding in WIDE_ENCODINGS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of its digits, separators and line ends.
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if 8 * max(even, odd) > min(len(data), 4096) and 8 * min(even, odd) < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        strings_of(np.array([0, len(data)]), np.frombuffer(data, np.uint8)).validate(full=True)
    except ValueError:
        return False
    return True


def _from_windows_1252(text: Text) -> Text:
    """Recodes only the bytes that are not UTF-8, so that a stray one garbles nothing else."""

    def recode(line: re.Match[bytes]) -> bytes:
        if _is_utf8(line[0]):
            return line[0]
        if OTHER_CODE_PAGE.search(line[0]) and not re.match(rb"[#%]+\s", line[0]):
            raise text.error("neither UTF-8 nor Windows-1252; save the file as UTF-8", line.start())
        return line[0].decode(errors="surrogateescape").translate(WINDOWS_1252).encode()

    data = re.sub(rb"(?m)^[^\n\x80-\xff]*+[^\n]+", recode, text.data)
    return replace(text, data=data, encoding="windows-1252")
