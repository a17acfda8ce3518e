"""A temporary binary copy of a stream. It has no name, so the system removes it however the process ends."""

from __future__ import annotations

import contextlib
import os
import tempfile
import threading
import weakref
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...ground.devices import Array, to_host
from ...ground.errors import InputError
from ...labels.ids import Pairs


class Place(NamedTuple):
    offset: int
    length: int
    dtype: np.dtype[Any]


class Spool:
    """One thread writes it. Then any may read it, as may a forked process: no reader moves the file's position."""

    def __init__(self) -> None:
        self._size, self._lock = 0, threading.Lock()
        with self._explained():
            self._file = tempfile.TemporaryFile(prefix="gpuruling-", buffering=0)  # noqa: SIM115
        self.close = weakref.finalize(self, self._file.close)

    def write(self, column: Array) -> Place:
        column = np.ascontiguousarray(to_host(column))
        place, rest = Place(self._size, len(column), column.dtype), column.view(np.uint8).data
        with self._explained():
            while rest:
                rest = rest[self._file.write(rest) :]
        self._size += column.nbytes
        return place

    def read(self, place: Place, start: int = 0, stop: int | None = None) -> Array:
        offset = place.offset + start * place.dtype.itemsize
        size = ((place.length if stop is None else stop) - start) * place.dtype.itemsize
        if hasattr(os, "pread"):
            return np.frombuffer(os.pread(self._file.fileno(), size, offset), place.dtype)
        with self._lock:  # Windows has no pread, and no fork
            self._file.seek(offset)
            return np.frombuffer(self._file.read(size), place.dtype)

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"the stream's temporary copy cannot be written in {tempfile.tempdir or 'the temporary folder'}: "
                f"{error.strerror or error}; free some space there, or set TMPDIR to another folder"
            ) from None


class PairSpool(Spool):
    def __init__(self) -> None:
        super().__init__()
        self._chunks: list[tuple[list[Place | None], bool]] = []

    def append(self, pairs: Pairs) -> None:
        """Its ids are integers."""
        self._chunks.append(([None if c is None else self.write(c) for c in pairs[:4]], pairs.are_numbers))

    def __iter__(self) -> Iterator[Pairs]:
        for places, are_numbers in self._chunks:
            sources, targets, is_edge, signs = (place and self.read(place) for place in places)
            yield Pairs(sources, targets, is_edge, signs, are_numbers)
