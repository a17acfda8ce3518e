"""A file's content as UTF-8 with plain line ends, however it was compressed and saved."""

from __future__ import annotations

import codecs
import os
import re
import sys
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from ..errors import InputError

FilePath = str | os.PathLike[str]

COMPRESSIONS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)", "lzma": rb"\xfd7zXZ\x00"}
COMPRESSED_SUFFIXES = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
BINARY_KINDS = {
    b"PAR1\x15": "a Parquet file",
    b"\x93NUMPY": "a NumPy file",
    b"PK\x03\x04": "a zip archive or a workbook",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
}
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


@dataclass(frozen=True)
class Text:
    name: str
    data: bytes
    encoding: str = "utf-8"

    def error(self, problem: str, offset: int | None = None) -> InputError:
        """An error that names the file, and the line at this byte offset."""
        line = "" if offset is None else f", line {self.line_at(offset)}"
        return InputError(f"{self.name}{line}: {problem}")

    def line_at(self, offset: int) -> int:
        return self.data.count(b"\n", 0, offset) + 1


def format_suffix(name: str) -> str:
    """The suffix that tells the format: `.csv` for `pairs.CSV.gz`."""
    path = Path(name.lower())
    return Path(path.stem).suffix if path.suffix in COMPRESSED_SUFFIXES else path.suffix


def _load_bytes(path: FilePath) -> tuple[str, bytes]:
    """The file's name for messages, and its decompressed content. `-` is standard input."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file's path, not {type(path).__name__}")
    name = "standard input" if path == "-" else os.fsdecode(path)
    try:
        data = sys.stdin.buffer.read() if path == "-" else Path(name).read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"{name}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
    for module, signature in COMPRESSIONS.items():
        if re.match(signature, data):
            try:
                return name, import_module(module).decompress(data)
            except MemoryError:
                raise
            except Exception as error:  # each module has its own kinds
                raise InputError(f"{name}: the compressed data is cut short or damaged ({error})") from None
    return name, data


def load_text(path: FilePath) -> Text:
    name, data = _load_bytes(path)
    for signature, kind in BINARY_KINDS.items():
        if data.startswith(signature):
            raise InputError(f"{name}: this is {kind}; gpuruling reads edge lists, CSV and Matrix Market text")
    encoding = _wide_encoding(data) or "utf-8"
    if encoding != "utf-8":
        try:
            data = data.decode(encoding).encode()
        except UnicodeError:
            raise InputError(f"{name}: not a text file, or damaged {encoding}") from None
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not data.isascii():
        # Files that were joined have a mark at the start of each part.
        data = data.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")
    text = Text(name, data.removesuffix(b"\x1a"), encoding)  # DOS ended files with Ctrl-Z
    if b"\0" in data:
        raise text.error("not a text file: it has a zero byte", data.index(b"\0"))
    return text if data.isascii() or _is_utf8(data) else _from_windows_1252(text)


def _wide_encoding(data: bytes) -> str | None:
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
        data.decode()
    except UnicodeDecodeError:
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

    recoded = re.sub(rb"(?m)^[^\n\x80-\xff]*+[^\n]+", recode, text.data)
    return Text(text.name, recoded, "windows-1252")
