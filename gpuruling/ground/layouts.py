"""The arrays that the backends work on.

Vertices are the indices 0…n−1. A set of them is a boolean array. A *rank* is a vertex's 32-bit key above its
index, in one int64, so ranks never tie; without keys it is the index alone.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from .devices import Array, extremes, is_on_device, library_of, masked, moved, to_host
from .errors import EdgesChangedError
from .sharing import cached

VertexSet = NDArray[np.bool_]
Reduction = Literal["sum", "min", "max"]

VERTEX_BITS = 31
MOST_VERTICES = 2**VERTEX_BITS - 1
NO_RANK = 2**63 - 1
IDENTITY: dict[Reduction, int] = {"sum": 0, "min": NO_RANK, "max": -(2**63)}


@dataclass(frozen=True, eq=False)
class Columns:
    """Rows of ids below `n`, in any order and direction, with loops and repeats.

    The two columns are both int32 or both int64, with any stride. They may be views of a user's array, so a
    backend checks the ids in every pass and raises `EdgesChangedError`, in `confirm` at the latest.
    """

    sources: Array
    targets: Array
    n: int

    @property
    def rows(self) -> int:
        return len(self.sources)

    @property
    def on_device(self) -> bool:
        return is_on_device(self.sources)

    def part(self, rows: slice) -> Columns:
        return Columns(self.sources[rows], self.targets[rows], self.n)

    def renumbered(self, places: Array, n: int) -> Columns:
        places = moved(places, self.on_device)
        if self.rows and any(low < 0 or high >= self.n for low, high in map(extremes, (self.sources, self.targets))):
            raise EdgesChangedError
        return Columns(places[self.sources], places[self.targets], n)

    def on_host(self) -> Columns:
        return Columns(to_host(self.sources), to_host(self.targets), self.n) if self.on_device else self


@dataclass(frozen=True, eq=False)
class Csr:
    """A simple undirected graph in CSR form, with sorted rows. Only `Backend.build` makes one."""

    offsets: Array  # int32, or int64 from 2³¹ arcs on
    neighbours: Array  # int32

    @property
    def n(self) -> int:
        return len(self.offsets) - 1

    @property
    def rows(self) -> int:
        return len(self.neighbours) // 2

    @property
    def on_device(self) -> bool:
        return is_on_device(self.offsets)

    def on_host(self) -> Csr:
        return Csr(to_host(self.offsets), to_host(self.neighbours)) if self.on_device else self

    @cached
    def degrees(self) -> Array:
        degrees: Array = (self.offsets[1:] - self.offsets[:-1]).astype(np.int32, copy=False)
        return degrees

    def columns(self) -> Columns:
        """Each edge once, the smaller end first, in sorted order."""
        tails = rows_of_entries(self.offsets, len(self.neighbours))
        forward = tails < self.neighbours
        return Columns(masked(tails, forward), masked(self.neighbours, forward), self.n)


EdgeArrays = Columns | Csr


def rows_of_entries(offsets: Array, entries: int) -> Array:
    """The int32 row of each entry of a CSR matrix."""
    xp = library_of(offsets)
    if xp is np:
        return np.repeat(np.arange(len(offsets) - 1, dtype=np.int32), np.diff(offsets))
    # CuPy's `repeat` would wait for the device.
    rows: Array = xp.searchsorted(offsets[1:], xp.arange(entries, dtype=offsets.dtype), "right")
    return rows.astype(np.int32)


def ranks_of(keys: Array | None, vertices: Array) -> Array:
    ranks = vertices.astype(np.int64)
    if keys is not None:
        ranks |= keys[vertices].astype(np.int64) << VERTEX_BITS
    return ranks


def vertices_of(ranks: Array) -> Array:
    vertices: Array = ranks & MOST_VERTICES
    return vertices
