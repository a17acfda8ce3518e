"""The steps that run on the host, whichever backend has the edges: on files, on labels, and the loop on points."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from .arrow import pa
from .backend import Backend
from .devices import Array
from .errors import EdgesChangedError
from .geometry import Cloud
from .layouts import VERTEX_BITS, Columns, VertexSet

Keys: TypeAlias = "Array | pa.Array"
"""An array of int64, or of strings without nulls."""


class RowShape(NamedTuple):
    delimiter: str | None
    """None for runs of spaces and tabs."""
    most_fields: int | None
    wanted: list[int]
    ids: int
    """So many of the wanted fields must not be empty."""


class IdTable(ABC):
    """Numbers distinct keys, all integers or all strings, from 0 in int32: in order, if a call has no repeats."""

    @abstractmethod
    def add(self, keys: Keys) -> Array: ...

    @abstractmethod
    def find(self, keys: Keys) -> Array:
        """−1 for a key that was never added."""

    @abstractmethod
    def keys(self) -> Keys:
        """In the order of their numbers. Strings come back as `large_binary`."""

    @abstractmethod
    def __len__(self) -> int: ...

    @property
    @abstractmethod
    def nbytes(self) -> int: ...


class HostBackend(Backend):
    def read_file(self, path: str, start: int, size: int) -> bytes:
        """These bytes of a regular file, or as many as it has."""
        with open(path, "rb") as file:
            file.seek(start)
            return file.read(size)

    def count_lines(self, text: bytes) -> tuple[int, bool]:
        """Its line feeds, and whether it is ASCII with no carriage return or zero byte."""
        return text.count(b"\n"), text.isascii() and b"\r" not in text and b"\0" not in text

    @abstractmethod
    def split_fields(self, text: bytes, start: int, shape: RowShape) -> list[Keys] | None:
        """A shortcut for readers: the wanted columns, as text or as the integers that they plainly are.

        None unless the rows are so regular that a reader of one row at a time must find the same.
        """

    def parse_pairs(self, text: bytes, start: int, delimiter: str, most_fields: int) -> Array | None:
        """A shortcut for readers: the (m, 2) integers with which all lines plainly begin, or None."""
        return None

    def packed(self, chunks: Sequence[Columns]) -> Array:
        """Their rows in one (m, 2) int32 table, which passes read quickest. It raises if an id is no index."""
        tables = [np.column_stack([chunk.sources, chunk.targets]) for chunk in chunks]
        if any((table >> VERTEX_BITS).any() for table in tables):
            raise EdgesChangedError
        return np.concatenate(tables, dtype=np.int32, casting="unsafe")

    @abstractmethod
    def id_table(self) -> IdTable: ...

    def finder_of(self, distinct: Keys) -> Callable[[Keys], Array]:
        """From keys to their int32 positions among these, or −1. Threads may share it."""
        (table := self.id_table()).add(distinct)
        return table.find

    @abstractmethod
    def sort(self, keys: Keys) -> tuple[Keys, Array]:
        """The keys in order, strings by their bytes and as `large_binary`; and each one's int32 place. It is stable."""

    @abstractmethod
    def text_codes(self, strings: pa.Array) -> Array:
        """A uint64 per string: the sum of `splitmix` from key 0 at 256 · position + byte, with positions from 1."""

    def take(self, values: Array, indices: Array, out: Array) -> None:
        """`out[:] = values[indices]`, all int32. `out` may be `indices`."""
        out[:] = values[indices]

    @abstractmethod
    def spelt_codes(self, parts: Sequence[Keys], *, is_tuple: bool) -> Array:
        """`randomness.spelt_codes` of each row of these columns of integers, text or bytes; or of the only column."""

    @abstractmethod
    def sweep(self, cloud: Cloud, keys: Array | None, among: VertexSet, through: VertexSet, distance: int) -> VertexSet:
        """`greedy` on points, by the sequential loop."""
