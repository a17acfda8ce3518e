"""A file's bytes, decompressed. Its start can be looked at before it is read, even if it is a pipe."""

from __future__ import annotations

import contextlib
import io
import os
import re
import stat
import sys
import weakref
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import BinaryIO, cast

from ...ground.budget import Budget
from ...ground.errors import InputError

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


def through(compression: str, file: object, mode: str) -> BinaryIO:
    if compression != "zstd":
        return cast(BinaryIO, import_module(compression).open(file, mode))
    import pyarrow as pa

    return cast(BinaryIO, (pa.CompressedInputStream if mode == "rb" else pa.CompressedOutputStream)(file, "zstd"))


class _Resumed(io.RawIOBase):
    """Some bytes that were taken from a file, and then the rest of it."""

    def __init__(self, taken: bytes, rest: BinaryIO | _Resumed) -> None:
        self._taken, self._rest = memoryview(taken), rest

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        first = bytes(self._taken if size < 0 else self._taken[:size])
        self._taken = self._taken[len(first) :]
        return first if len(first) == size else first + self._rest.read(max(size - len(first), -1))


def status_of(name: str) -> os.stat_result:
    try:
        return os.stat(name)
    except (OSError, ValueError) as error:
        raise InputError(f"{name}: cannot be read: {getattr(error, 'strerror', None) or error}") from None


def is_pipe(path: FilePath) -> bool:
    """Opening a descriptor's name again need not start again."""
    name = name_of(path)
    return (
        path == "-"
        or stat.S_IFMT(status_of(name).st_mode) not in (stat.S_IFREG, stat.S_IFDIR)
        or bool(re.match("/dev/(stdin|fd/)", name))
    )


class File:
    """`-` is standard input."""

    def __init__(self, path: FilePath) -> None:
        self.name, self.is_pipe = name_of(path), is_pipe(path)
        self.path = "-" if path == "-" else os.path.abspath(self.name)
        self.compression: str | None = None
        self._start, self._is_all, self._reader = b"", False, os.getpid()
        self._pipe: BinaryIO | _Resumed | None = None
        if self.is_pipe:
            weakref.finalize(self, (stack := contextlib.ExitStack()).close)
            with self._explained():
                self._pipe = self._open(stack)
        self.head = self.start(HEAD_BYTES)
        self.binary_format = next((f for f, start in BINARY_FORMATS.items() if re.match(start, self.head)), None)

    @property
    def is_plain(self) -> bool:
        """Whether any part of it can be read where it lies."""
        return not (self.is_pipe or self.compression)

    def start(self, size: int) -> bytes:
        """The first bytes; fewer only if there are no more."""
        if len(self._start) < size and not self._is_all:
            with self._explained(), contextlib.ExitStack() as stack:
                kept, content = (self._start, self._pipe) if self._pipe else (b"", self._open(stack))
                self._start = kept + content.read(size - len(kept))
            self._is_all = len(self._start) < size
        return self._start[:size]

    def whole(self, budget: Budget, growth: int) -> bytes:
        """For a format that takes this many bytes of memory for each of its own."""
        content = self.start(size := HEAD_BYTES)
        while len(content) == size:
            budget.require(growth * size, f"{self.name} so far, whose format can only be read whole")
            content = self.start(size := 2 * size)
        return content

    def pieces(self, size: int) -> Iterator[bytes]:
        """All of it. Only the last piece is shorter than was asked."""
        if self._pipe and self._reader != os.getpid():
            raise InputError(f"{self.name}: another process has this pipe; use the stream once before the fork")
        with self._explained(), contextlib.ExitStack() as stack:
            content = _Resumed(self._start, self._pipe) if self._pipe else self._open(stack)
            while len(piece := content.read(size)) == size:
                yield piece
            yield piece

    def _open(self, stack: contextlib.ExitStack) -> BinaryIO | _Resumed:
        raw = sys.stdin.buffer if self.path == "-" else stack.enter_context(open(self.path, "rb"))  # noqa: SIM115
        content = _Resumed(head := raw.read(16), raw)
        self.compression = next((c for c, start in COMPRESSIONS.items() if re.match(start, head)), None)
        return through(self.compression, content, "rb") if self.compression else content

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except MemoryError:
            raise
        except Exception as error:  # each decompressor has its own kinds
            problem = "the compressed data is cut short or damaged" if self.compression else "cannot be read"
            raise InputError(f"{self.name}: {problem}: {getattr(error, 'strerror', None) or error}") from None

    def __getstate__(self) -> dict[str, object]:
        """Dask's workers read it for themselves."""
        return vars(self) | {"_start": b"", "_is_all": False}
