"""The bulk steps that a backend provides, the data that they work on, and how a backend is chosen.

Vertices are the indices 0…n−1. A set of them is a boolean array. A *rank* is a vertex's 32-bit key above its
index, in one int64, so ranks never tie; without keys it is the index alone. All backends give the same
results bit for bit, apart from the order of the rows that `gather` returns. No step modifies its arguments.
"""

from __future__ import annotations

import functools
import warnings
from abc import ABC, abstractmethod
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .arguments import known_name, whole_number
from .errors import BackendError

Array = NDArray[Any]
VertexSet = NDArray[np.bool_]
Reduction = Literal["sum", "min", "max"]

VERTEX_BITS = 31
MOST_VERTICES = 2**VERTEX_BITS - 1
MOST_THREADS = 1024
NO_RANK = 2**63 - 1
IDENTITY: dict[Reduction, int] = {"sum": 0, "min": NO_RANK, "max": -(2**63)}


@dataclass(frozen=True, eq=False)
class EdgeList:
    """Rows of ids below `n`, in any order and direction, with loops and repeats.

    The two columns are both int32 or both int64, with any stride. They may be views of a user's array, so a
    backend checks the ids in every pass and raises `EdgesChangedError`.
    """

    sources: Array
    targets: Array
    n: int

    @property
    def rows(self) -> int:
        return len(self.sources)


@dataclass(frozen=True, eq=False)
class Adjacency:
    """A simple undirected graph in CSR form, with sorted rows. Only `Backend.build` makes one."""

    offsets: Array  # int32, or int64 from 2³¹ arcs on
    neighbours: Array  # int32

    @property
    def n(self) -> int:
        return len(self.offsets) - 1

    @property
    def rows(self) -> int:
        return len(self.neighbours) // 2


Source = EdgeList | Adjacency


def ranks_of(keys: Array | None, vertices: Array) -> Array:
    ranks = vertices.astype(np.int64)
    if keys is not None:
        ranks |= keys[vertices].astype(np.int64) << VERTEX_BITS
    return ranks


def vertices_of(ranks: Array) -> Array:
    vertices: Array = ranks & MOST_VERTICES
    return vertices


class Backend(ABC):
    name: str
    xp: ModuleType = np
    """The array library in which sets and values live."""

    @abstractmethod
    def coins(self, codes: Array | range, key: int) -> Array:
        """A uint32 per uint64 code: the high half of `randomness.splitmix`."""

    @abstractmethod
    def occurring(self, edges: EdgeList) -> VertexSet:
        """Which ids occur, from 0 to the largest."""

    @abstractmethod
    def build(self, edges: EdgeList, kept: VertexSet | None = None) -> Adjacency:
        """The simple graph of the edges. `kept`, which holds every id that occurs, is renumbered from 0."""

    @abstractmethod
    def spread(self, source: Source, senders: VertexSet, receivers: VertexSet) -> VertexSet:
        """The receivers that have a sender as a neighbour."""

    @abstractmethod
    def reduce(
        self, source: Source, how: Reduction, values: Array, senders: VertexSet, receivers: VertexSet
    ) -> Array:
        """For each receiver, the int64 values of its sending neighbours, reduced; elsewhere `IDENTITY`.

        A sum over an edge list counts a repeated row each time.
        """

    @abstractmethod
    def gather(self, source: Source, among: VertexSet, limit: int) -> tuple[EdgeList | None, int]:
        """The rows with two different ends in the set, or None if more than `limit`; and their number."""

    @abstractmethod
    def greedy(
        self, source: Source, keys: Array | None, among: VertexSet, through: VertexSet, distance: int
    ) -> VertexSet:
        """What a loop over `among` by rank takes, if it takes each vertex with no member within `distance`.

        Paths stay within `through`, which contains `among`. On an edge list the distance must be 1.
        """

    @abstractmethod
    def nearest(
        self, adjacency: Adjacency, keys: Array | None, sources: VertexSet, through: VertexSet, hops: int
    ) -> tuple[Array, Array]:
        """For each vertex, the lowest rank among its nearest sources and the int32 distance to them.

        Paths stay within `through`. Beyond `hops` the results are `NO_RANK` and −1. The time is linear.
        """


# `auto` takes the first that works.
BACKENDS = {
    "cpu": ("gpuruling.kernels.cpu_backend", "CpuBackend"),
    "numpy": ("gpuruling.fallbacks.numpy_backend", "NumpyBackend"),
}


def load_backend(name: str = "auto", threads: int | None = None) -> Backend:
    known_name("backend", name, ["auto", *BACKENDS])
    if threads is not None:
        threads = whole_number("threads", threads, 1, MOST_THREADS)
    module, class_name = BACKENDS[_automatic_choice() if name == "auto" else name]
    backend: Backend = getattr(import_module(module), class_name)(threads)
    return backend


@functools.cache
def _automatic_choice() -> str:
    try:
        return load_backend("cpu").name
    except BackendError as error:
        warnings.warn(f"gpuruling is running on NumPy alone, which is slower: {error}", stacklevel=1)
        return "numpy"
