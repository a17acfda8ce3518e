"""The two sources that the kernels read as they are: an edge list and an adjacency."""

from __future__ import annotations

from typing import Generic

from ..ground.arrays import without
from ..ground.backend import Arrays, Backend
from ..ground.devices import Array, to_host
from ..ground.layouts import Columns, Csr, Reduction, VertexSet
from .source import Source

SAMPLED_ROWS = 2**13
# Narrowing may keep a row for each vertex, and so many more.
SPARE_ROWS = 2**19


class InMemory(Source, Generic[Arrays]):
    def __init__(self, arrays: Arrays) -> None:
        self.arrays: Arrays = arrays
        self.n = arrays.n

    @property
    def rows(self) -> int:
        return self.arrays.rows

    @property
    def known_size(self) -> int:
        return self.rows

    def renumbered(self, backend: Backend, places: Array, n: int) -> Source:
        return EdgeList(self.columns(backend).renumbered(places, n))

    def spread(self, backend: Backend, senders: VertexSet, receivers: VertexSet) -> VertexSet:
        return backend.spread(self.arrays, senders, receivers)

    def reduce(
        self, backend: Backend, how: Reduction, values: Array, senders: VertexSet, receivers: VertexSet
    ) -> Array:
        return backend.reduce(self.arrays, how, values, senders, receivers)

    def gather(self, backend: Backend, among: VertexSet, limit: int) -> tuple[Columns | None, int]:
        return backend.gather(self.arrays, among, limit)

    def greedy(
        self, backend: Backend, keys: Array | None, among: VertexSet, through: VertexSet, distance: int
    ) -> VertexSet:
        return backend.greedy(self.arrays, keys, among, through, distance)


class EdgeList(InMemory[Columns]):
    def columns(self, backend: Backend) -> Columns:
        return self.arrays

    def stored(self) -> dict[str, object]:
        return {"sources": to_host(self.arrays.sources), "targets": to_host(self.arrays.targets)}

    def placed(self, backend: Backend) -> Source:
        return EdgeList(backend.place(self.arrays))

    def has_cheap_passes(self, backend: Backend) -> bool:
        return backend.holds(self.arrays)

    def estimate_rows(self, backend: Backend, among: VertexSet) -> int | None:
        if not self.has_cheap_passes(backend) or self.rows < 16 * SAMPLED_ROWS:
            return None
        stride = self.rows // SAMPLED_ROWS | 1
        return (backend.gather(self.arrays.part(slice(None, None, stride)), among, 0)[1] + 1) * stride

    def spread_and_narrow(self, backend: Backend, senders: VertexSet, receivers: VertexSet) -> tuple[VertexSet, Source]:
        reached, narrowed = backend.spread_and_narrow(self.arrays, senders, receivers, self.n + SPARE_ROWS)
        return reached, EdgeList(narrowed)


class Uncounted(EdgeList):
    """Which of its indices no row names is not known yet. The first spread finds that out on its way."""

    _asked: VertexSet | None = None
    _absent: VertexSet

    def placed(self, backend: Backend) -> Source:
        return Uncounted(backend.place(self.arrays))

    def spread(self, backend: Backend, senders: VertexSet, receivers: VertexSet) -> VertexSet:
        return self._spread(backend, senders, receivers, 0)[0]

    def spread_and_narrow(self, backend: Backend, senders: VertexSet, receivers: VertexSet) -> tuple[VertexSet, Source]:
        return self._spread(backend, senders, receivers, self.n + SPARE_ROWS)

    def _spread(
        self, backend: Backend, senders: VertexSet, receivers: VertexSet, limit: int
    ) -> tuple[VertexSet, Source]:
        if self._asked is None:
            reached, narrowed, self._absent = backend.spread_with_census(self.arrays, senders, receivers, limit)
            self._asked = senders | receivers
        else:
            reached, narrowed = backend.spread_and_narrow(self.arrays, senders, receivers, limit)
        return reached, EdgeList(narrowed)

    def absent(self, backend: Backend, among: VertexSet) -> VertexSet:
        """At least those of the set that no row names, and no vertex."""
        is_known = self._asked is not None and not backend.any(without(among, self._asked))
        return self._absent if is_known else backend.absent(self.arrays, among)


class Adjacency(InMemory[Csr]):
    has_neighbour_lists = True

    @property
    def csr(self) -> Csr:
        return self.arrays

    def columns(self, backend: Backend) -> Columns:
        return self.arrays.columns()

    def stored(self) -> dict[str, object]:
        return {"offsets": to_host(self.arrays.offsets), "neighbours": to_host(self.arrays.neighbours)}

    def placed(self, backend: Backend) -> Source:
        """Without room on a GPU it becomes an edge list, which can go through in chunks."""
        placed = backend.place(self.arrays)
        return Adjacency(placed) if backend.holds(placed) else OversizedAdjacency(placed.columns())

    def nearest(
        self, backend: Backend, keys: Array | None, centres: VertexSet, through: VertexSet, hops: int
    ) -> tuple[Array, Array]:
        return backend.nearest(self.arrays, keys, centres, through, hops)


class OversizedAdjacency(EdgeList):
    """The edges of one that the GPU has no room for."""

    may_finish_greedy = True
