"""A file's bytes from start to end, decompressed. It may be a pipe, so nothing is read twice."""

from __future__ import annotations

import contextlib
import io
import os
import re
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from ..backend import Backend
from ..errors import InputError

FilePath = str | os.PathLike[str]

COMPRESSIONS = {
    "gzip": rb"\x1f\x8b",
    "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    "lzma": rb"\xfd7zXZ\x00",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
}
COMPRESSED_SUFFIXES = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma", ".zst": "zstd", ".zstd": "zstd"}
BINARY_FORMATS = {"parquet": rb"PAR1[\x00-\x08\x15\x19]", "npy": rb"\x93NUMPY", "npz": rb"PK\x03\x04"}
HEAD_BYTES = 4096


def format_suffix(name: str) -> str:
    """The suffix that tells the format: `.csv` for `pairs.CSV.gz`."""
    path = Path(name.lower())
    return Path(path.stem).suffix if path.suffix in COMPRESSED_SUFFIXES else path.suffix


def name_of(path: FilePath) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file's path, not {type(path).__name__}")
    return "standard input" if path == "-" else os.fsdecode(path)


def through(compression: str, file: Any, mode: str) -> Any:
    if compression != "zstd":
        return import_module(compression).open(file, mode)
    import pyarrow as pa

    return (pa.CompressedInputStream if mode == "rb" else pa.CompressedOutputStream)(file, "zstd")


class _Peeked(io.RawIOBase):
    def __init__(self, file: Any) -> None:
        self._file = file
        self.head = self._unread = bytes(file.read(HEAD_BYTES))

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        if size < 0:
            first, self._unread = self._unread, b""
            return first + bytes(self._file.read())
        first, self._unread = self._unread[:size], self._unread[size:]
        return first + bytes(self._file.read(size - len(first))) if len(first) < size else first


class Input:
    """`head` is the start of the content, which `read` still gives."""

    def __init__(self, name: str, file: Any, is_regular: bool) -> None:
        self.name, self.compression, self._file = name, None, file
        with self._explained():
            self._content = _Peeked(file)
            self.compression = next(
                (c for c, start in COMPRESSIONS.items() if re.match(start, self._content.head)), None
            )
            if self.compression:
                self._content = _Peeked(through(self.compression, self._content, "rb"))
        self.head = self._content.head
        self.is_plain_file = is_regular and not self.compression
        self.binary_format = next((f for f, start in BINARY_FORMATS.items() if re.match(start, self.head)), None)

    def read(self, size: int = -1) -> bytes:
        with self._explained():
            return self._content.read(size)

    def read_all(self, backend: Backend) -> bytes:
        """As `read`, but quicker on a plain file."""
        with self._explained():
            return backend.read_file(self.name) if self.is_plain_file else self._content.read()

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except MemoryError:
            raise
        except Exception as error:  # each decompressor has its own kinds
            problem = "the compressed data is cut short or damaged" if self.compression else "cannot be read"
            raise InputError(f"{self.name}: {problem} ({error})") from None


@contextlib.contextmanager
def opened(path: FilePath) -> Iterator[Input]:
    """`-` is standard input."""
    name = name_of(path)
    with contextlib.ExitStack() as stack:
        try:
            file = sys.stdin.buffer if path == "-" else stack.enter_context(open(name, "rb"))
        except (OSError, ValueError) as error:
            raise InputError(f"{name}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
        yield Input(name, file, is_regular=path != "-" and os.path.isfile(name) and not name.startswith("/dev/"))
