"""The bulk steps that a backend provides, the data that they work on, and how a backend is chosen.

Vertices are the indices 0…n−1. A set of them is a boolean array. A *rank* is a vertex's 32-bit key above its
index, in one int64, so ranks never tie; without keys it is the index alone. All backends give the same
results bit for bit, apart from the order of the rows that `gather` returns. No step modifies its arguments.
"""

from __future__ import annotations

import functools
import os
import warnings
from abc import ABC, abstractmethod
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .arguments import known_name, whole_number
from .devices import is_on_device, library_of, to_host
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

    def on_host(self) -> EdgeList:
        return EdgeList(to_host(self.sources), to_host(self.targets), self.n) if self.on_device else self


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

    @property
    def on_device(self) -> bool:
        return is_on_device(self.offsets)

    def on_host(self) -> Adjacency:
        return Adjacency(to_host(self.offsets), to_host(self.neighbours)) if self.on_device else self

    @functools.cached_property
    def degrees(self) -> Array:
        degrees: Array = (self.offsets[1:] - self.offsets[:-1]).astype(np.int32, copy=False)
        return degrees

    def edge_list(self) -> EdgeList:
        """Each edge once, the smaller end first, in sorted order."""
        tails = rows_of_entries(self.offsets, len(self.neighbours))
        forward = tails < self.neighbours
        return EdgeList(tails[forward], self.neighbours[forward], self.n)


Source = EdgeList | Adjacency


def rows_of_entries(offsets: Array, entries: int) -> Array:
    """The int32 row of each entry of a CSR matrix."""
    xp = library_of(offsets)
    if xp is np:
        return np.repeat(np.arange(len(offsets) - 1, dtype=np.int32), np.diff(offsets))
    # CuPy 14.0 cannot repeat by an array of counts.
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


class Backend(ABC):
    """One serves one run. The steps take sets and values from `asarray`, and a source from `place`."""

    name: str

    @property
    def xp(self) -> ModuleType:
        """The array library in which sets and values live."""
        return np

    def asarray(self, array: Array) -> Array:
        return to_host(array)

    def place(self, source: Source) -> Source:
        """The same edges, where the steps read them best. An adjacency without room becomes an edge list."""
        return source.on_host()

    def confirm(self) -> None:  # noqa: B027
        """Raises what the steps so far have found. A backend that runs ahead of the host cannot at once."""

    def listed(self, vertices: VertexSet) -> Array:
        """The int64 indices of a set."""
        indices: Array = self.xp.flatnonzero(vertices)
        return indices

    def read_file(self, path: str) -> bytes:
        """All of a regular file."""
        with open(path, "rb") as file:
            return file.read()

    def parse_pairs(self, text: bytes, start: int, delimiter: str, most_fields: int) -> Array | None:
        """A shortcut for readers: the (m, 2) integers with which all lines plainly begin, or None."""
        return None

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

    def spread_and_narrow(
        self, edges: EdgeList, senders: VertexSet, receivers: VertexSet, limit: int
    ) -> tuple[VertexSet, EdgeList]:
        """`spread`, and some of the rows: at least those among the receivers that it does not reach.

        They are all the rows, unless the backend can come down to `limit` without another pass.
        """
        return self.spread(edges, senders, receivers), edges

    @abstractmethod
    def reduce(self, source: Source, how: Reduction, values: Array, senders: VertexSet, receivers: VertexSet) -> Array:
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

    @abstractmethod
    def span(self, spanner: EdgeList, offered: EdgeList, stretch: int) -> Array:
        """Which offered rows a loop adds to the spanner, if it adds each whose ends are over `stretch` hops apart."""


# `auto` takes the first that works.
BACKENDS = {
    "cuda": ("gpuruling.kernels.cuda", "load"),
    "cpu": ("gpuruling.kernels.cpu_backend", "CpuBackend"),
    "numpy": ("gpuruling.fallbacks.numpy_backend", "NumpyBackend"),
}


def load_backend(name: str = "auto", threads: int | None = None, memory: int | None = None) -> Backend:
    known_name("backend", name, ["auto", *BACKENDS])
    if threads is not None:
        threads = whole_number("threads", threads, 1, MOST_THREADS)
    module, maker = BACKENDS[automatic_choice(os.getpid()) if name == "auto" else name]
    backend: Backend = getattr(import_module(module), maker)(threads, memory)
    return backend


def load_host_backend(threads: int | None = None) -> Backend:
    return load_backend(_host_choice(), threads)


def host_backend_beside(backend: Backend) -> Backend:
    return backend if backend.xp is np else load_host_backend()


@functools.cache
def automatic_choice(process: int) -> str:
    """For each process anew: the child of a fork cannot use the GPU that its parent has used."""
    try:
        return load_backend("cuda").name
    except BackendError:
        return _host_choice()


@functools.cache
def _host_choice() -> str:
    try:
        return load_backend("cpu").name
    except BackendError as error:
        warnings.warn(f"gpuruling is running on NumPy alone, which is slower: {error}", stacklevel=1)
        return "numpy"
