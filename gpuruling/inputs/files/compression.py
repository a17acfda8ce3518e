"""Reading and writing through gzip, bzip2, xz and zstd."""

from __future__ import annotations

import io
from importlib import import_module
from typing import Any, BinaryIO, cast

from ...ground.arrow import pa

COMPRESSIONS = {
    "gzip": rb"\x1f\x8b",
    "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    "lzma": rb"\xfd7zXZ\x00",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
}
COMPRESSED_SUFFIXES = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma", ".zst": "zstd", ".zstd": "zstd"}


def through(compression: str, file: object, mode: str) -> BinaryIO:
    if compression != "zstd":
        return cast(BinaryIO, import_module(compression).open(file, mode))

    return cast(BinaryIO, (pa.CompressedInputStream if mode == "rb" else pa.CompressedOutputStream)(file, "zstd"))


class Resumed(io.RawIOBase):
    """Some bytes that were taken from a file, and then the rest of it."""

    def __init__(self, taken: bytes, rest: BinaryIO | Resumed) -> None:
        self._taken, self._rest = memoryview(taken), rest

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        first = bytes(self._taken if size < 0 else self._taken[:size])
        self._taken = self._taken[len(first) :]
        return first if len(first) == size else first + self._rest.read(max(size - len(first), -1))


class Members(io.RawIOBase):
    """The members of a bzip2 or xz file. Python's own readers take a damaged later one, or padding, for the end."""

    def __init__(self, file: Resumed, compression: str) -> None:
        self._new = getattr(import_module(compression), f"{compression.upper()}Decompressor")
        self._file, self._member = file, self._new()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while True:
            more = b""
            if self._member.eof:
                more = self._member.unused_data.lstrip(b"\0")
                while not more and (raw := self._file.read(2**16)):
                    more = raw.lstrip(b"\0")
                if not more:
                    return 0
                self._member = self._new()
            elif self._member.needs_input and not (more := self._file.read(2**16)):
                raise EOFError("it ends within a member")
            if content := self._member.decompress(more, min(len(buffer), 2**20)):
                buffer[: len(content)] = content
                return len(content)
