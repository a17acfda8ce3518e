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
from pathlib import Path
from typing import BinaryIO, cast

from ...ground.budget import Budget
from ...ground.errors import InputError
from .compression import COMPRESSED_SUFFIXES, COMPRESSIONS, Members, Resumed, through

FilePath = str | os.PathLike[str]

BINARY_FORMATS = {
    "parquet": rb"PAR1[\x00-\x08\x15\x19]",
    "npy": rb"\x93NUMPY",
    "npz": rb"PK\x03\x04",
    "arrow": rb"ARROW1\0\0|FEA1\0|\xff{4}.{3}\0",
}
HEAD_BYTES = 4096


def format_suffix(name: str) -> str:
    """The suffix that tells the format: `.csv` for `pairs.CSV.gz`."""
    path = Path(name.lower())
    return Path(path.stem).suffix if path.suffix in COMPRESSED_SUFFIXES else path.suffix


def name_of(path: FilePath) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file's path, not {type(path).__name__}")
    return "standard input" if path == "-" else os.fsdecode(path)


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

    def __init__(self, path: FilePath, content: bytes | None = None) -> None:
        """With `content`, that stands for what the file holds."""
        self.name, self.is_pipe = name_of(path), content is None and is_pipe(path)
        self.path = "-" if path == "-" else os.path.abspath(self.name)
        self.compression: str | None = None
        self._start, self._is_all, self._reader = content or b"", content is not None, os.getpid()
        self._pipe: BinaryIO | Resumed | None = None
        if self.is_pipe:
            weakref.finalize(self, (stack := contextlib.ExitStack()).close)
            with self._explained():
                self._pipe = self._open(stack)
        self.head = self.start(HEAD_BYTES)
        self.binary_format = next((f for f, start in BINARY_FORMATS.items() if re.match(start, self.head, re.S)), None)

    @property
    def is_plain(self) -> bool:
        """Whether any part of it can be read where it lies."""
        return not (self.is_pipe or self.compression or self._is_all)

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
        most = (budget.memory + budget.slack) // growth if budget.memory else sys.maxsize
        content = self.start(size := 2**16)
        while len(content) == size:
            content = self.start(size := min(8 * size, max(most + 1, size + 1)))
            budget.require(growth * len(content), f"{self.name} so far, whose format can only be read whole")
        return content

    def pieces(self, size: int) -> Iterator[bytes]:
        """All of it. Only the last piece is shorter than was asked."""
        if self._is_all:
            yield from (self._start[first : first + size] for first in range(0, len(self._start) + 1, size))
            return
        if self._pipe and self._reader != os.getpid():
            raise InputError(f"{self.name}: another process has this pipe; use the stream once before the fork")
        with self._explained(), contextlib.ExitStack() as stack:
            content = Resumed(self._start, self._pipe) if self._pipe else self._open(stack)
            while len(piece := content.read(size)) == size:
                yield piece
            yield piece

    def _open(self, stack: contextlib.ExitStack) -> BinaryIO | Resumed:
        raw = sys.stdin.buffer if self.path == "-" else stack.enter_context(open(self.path, "rb"))  # noqa: SIM115
        content = Resumed(head := raw.read(16), raw)
        self.compression = next((c for c, start in COMPRESSIONS.items() if re.match(start, head)), None)
        if self.compression in ("bz2", "lzma"):
            return cast(BinaryIO, io.BufferedReader(Members(content, self.compression)))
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
        return vars(self) if self._is_all else vars(self) | {"_start": b""}
