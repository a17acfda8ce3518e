"""The bulk steps that a backend provides.

All backends give the same results bit for bit, apart from the order of the rows that `gather` returns. No step but
`each` and `halve` modifies its arguments.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from types import ModuleType
from typing import TypeVar

import numpy as np

from .arrays import is_first_of_run
from .devices import Array, to_host
from .geometry import PointTree
from .layouts import MOST_VERTICES, NO_RANK, VERTEX_BITS, Columns, Csr, EdgeArrays, Reduction, VertexSet, ranks_of

Arrays = TypeVar("Arrays", Columns, Csr)


class Backend(ABC):
    """One serves one run. The steps take sets and values from `asarray`, and a source from `place`."""

    name: str
    threads: int | None = None
    """The most that may run on the host."""
    light_share = 0.0
    """The share of an edge list that is better copied, and solved at once, than cut down by further steps."""

    @property
    def xp(self) -> ModuleType:
        """The array library in which sets and values live."""
        return np

    def zeros(self, shape: int | tuple[int, ...], dtype: type) -> Array:
        zeros: Array = self.xp.zeros(shape, dtype)
        return zeros

    def asarray(self, array: Array) -> Array:
        return to_host(array)

    def place(self, edges: Arrays) -> Arrays:
        """The same edges, where the steps read them best; or where they are, if there is no room."""
        return edges.on_host()

    def holds(self, edges: EdgeArrays) -> bool:
        """The steps take a `Csr` only if so."""
        return edges.on_device == (self.xp is not np)

    def confirm(self) -> None:  # noqa: B027
        """Raises what the steps so far have found. A backend that runs ahead of the host cannot at once."""

    def rows_to_gather(self, wanted: int) -> int:
        """Fewer, if there is no room to gather and solve so many."""
        return wanted

    def count(self, vertices: VertexSet) -> int:
        return int(np.count_nonzero(vertices))

    def any(self, vertices: VertexSet) -> bool:
        return bool(vertices.any())

    def listed(self, vertices: VertexSet) -> Array:
        """The int64 indices of a set."""
        return np.flatnonzero(vertices)

    def sampled_rank(self, keys: Array | None, among: VertexSet, stride: int, position: int) -> int:
        """The rank at this position among the set's multiples of `stride`, or `NO_RANK` if they are too few."""
        ranks = ranks_of(keys, np.flatnonzero(among[::stride]) * stride)
        return int(np.partition(ranks, position)[position]) if position < len(ranks) else NO_RANK

    def up_to(self, keys: Array | None, among: VertexSet, last: int) -> VertexSet:
        """Those of the set whose rank is at most `last`."""
        key, vertex = divmod(last, 2**VERTEX_BITS)
        if keys is not None and vertex == MOST_VERTICES:
            prefix: VertexSet = keys <= key
        else:
            prefix = np.zeros(len(among), bool) if keys is None else keys < key
            prefix[: vertex + 1] = True if keys is None else keys[: vertex + 1] <= key
        prefix &= among
        return prefix

    def positions(self, keys: Array, ties: Array | None) -> Array:
        """Each vertex's uint32 place in the order of the int64 keys, then of the uint32 ties, then of the vertices."""
        order = self.xp.lexsort(self.xp.stack([keys] if ties is None else [ties.astype(np.int64), keys]))
        positions = self.zeros(len(keys), np.uint32)
        positions[order] = self.xp.arange(len(keys), dtype=np.uint32)
        return positions

    def shared(self, keys: Array) -> tuple[Array, Array, int]:
        """The int32 rows whose int64 key occurs again, in any order; their keys' int32 numbers; how many those are."""
        order = self.xp.argsort(keys)
        is_first = is_first_of_run(keys[order])
        is_shared = ~is_first
        is_shared[:-1] |= ~is_first[1:]
        numbers = self.xp.cumsum(is_first[places := self.xp.flatnonzero(is_shared)], dtype=np.int32) - 1
        return order[places].astype(np.int32), numbers, int(numbers[-1]) + 1 if len(numbers) else 0

    def halve(self, tree: PointTree, nodes: int) -> None:
        """Fills the boxes of the tree's level of so many nodes, and splits each along its widest axis, in place."""
        xp, points = self.xp, tree.points.reshape(nodes, -1, tree.points.shape[1])
        low, high = tree.boxes[nodes : 2 * nodes].swapaxes(0, 1)
        low[:], high[:] = points.min(axis=1), points.max(axis=1)
        if nodes < tree.leaves:
            along = points[xp.arange(nodes), :, (high / 2 - low / 2).argmax(axis=1)]
            order = (xp.argpartition(along, along.shape[1] // 2) + xp.arange(nodes)[:, None] * along.shape[1]).ravel()
            tree.points[:], tree.vertices[:] = tree.points[order], tree.vertices[order]

    @abstractmethod
    def each(self, step: str, count: int, *arguments: Array | Csr | float | None) -> None:
        """Runs a step of `kernels/each`, named "topic.name", for the items below `count`. It fills its flat arrays."""

    @abstractmethod
    def coins(self, codes: Array | range, key: int) -> Array:
        """A uint32 per uint64 code: the high half of `randomness.splitmix`."""

    @abstractmethod
    def occurring(self, edges: Columns) -> VertexSet:
        """Which ids occur, from 0 to the largest."""

    @abstractmethod
    def build(self, edges: Columns, kept: VertexSet | None = None) -> Csr:
        """The simple graph of the edges. `kept`, which holds every id that occurs, is renumbered from 0."""

    @abstractmethod
    def spread(self, source: EdgeArrays, senders: VertexSet, receivers: VertexSet) -> VertexSet:
        """The receivers that have a sender as a neighbour."""

    def spread_and_narrow(
        self, edges: Columns, senders: VertexSet, receivers: VertexSet, limit: int
    ) -> tuple[VertexSet, Columns]:
        """`spread`, and some of the rows: at least those among the receivers that it does not reach.

        They are all the rows, unless the backend can come down to `limit` or its `light_share` in the same pass.
        """
        return self.spread(edges, senders, receivers), edges

    def spread_with_census(
        self, edges: Columns, senders: VertexSet, receivers: VertexSet, limit: int
    ) -> tuple[VertexSet, Columns, VertexSet]:
        """`spread_and_narrow`, and which senders and receivers are `absent`."""
        return *self.spread_and_narrow(edges, senders, receivers, limit), self.absent(edges, senders | receivers)

    def absent(self, edges: Columns, among: VertexSet) -> VertexSet:
        """Those that no row names."""
        absent, occurring = among.copy(), self.occurring(edges)
        absent[: len(occurring)] &= ~occurring
        return absent

    @abstractmethod
    def reduce(
        self, source: EdgeArrays, how: Reduction, values: Array, senders: VertexSet, receivers: VertexSet
    ) -> Array:
        """For each receiver, the int64 values of its sending neighbours, reduced; elsewhere `IDENTITY`.

        A sum over an edge list counts a repeated row each time.
        """

    @abstractmethod
    def gather(self, source: EdgeArrays, among: VertexSet, limit: int) -> tuple[Columns | None, int]:
        """The rows with two different ends in the set, or None if more than `limit`; and their number."""

    @abstractmethod
    def greedy(
        self, source: EdgeArrays, keys: Array | None, among: VertexSet, through: VertexSet, distance: int
    ) -> VertexSet:
        """What a loop over `among` by rank takes, if it takes each vertex with no member within `distance`.

        Paths stay within `through`, which contains `among`. On the host, an edge list allows only the distance 1.
        """

    @abstractmethod
    def nearest(
        self, adjacency: Csr, keys: Array | None, sources: VertexSet, through: VertexSet, hops: int
    ) -> tuple[Array, Array]:
        """For each vertex, the lowest rank among its nearest sources and the int32 distance to them.

        Paths stay within `through`. Beyond `hops` the results are `NO_RANK` and −1. The time is linear.
        """

    @abstractmethod
    def span(self, spanner: Columns, offered: Columns, stretch: int) -> Array:
        """Which offered rows a loop adds to the spanner, if it adds each whose ends are over `stretch` hops apart."""
