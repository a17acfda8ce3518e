"""Points, of which those within a radius are neighbours. Their steps walk a k-d tree."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..ground.arrays import bounds_of, distinct, ends_of, without
from ..ground.backend import Backend
from ..ground.devices import Array, to_host
from ..ground.errors import InputError
from ..ground.geometry import Cloud
from ..ground.layouts import IDENTITY, NO_RANK, Columns, Reduction, VertexSet, ranks_of
from ..ground.loading import host_beside
from .implied import Implied
from .source import Source

FEWEST_PAIRS_AT_ONCE = 2**20
# A round takes a step per hop, so beyond this distance the sweep does everything.
FARTHEST_ROUND = 16


@dataclass(eq=False)
class Points(Implied):
    """There is at least one."""

    cloud: Cloud
    memory: int | None = None
    kind = "points"

    def __post_init__(self) -> None:
        self.n = len(self.cloud.points)

    @property
    def rows(self) -> int:
        return self.n * (self.n - 1) // 2

    def stored(self) -> dict[str, object]:
        return self.cloud.stored()

    def renumbered(self, backend: Backend, places: Array, n: int) -> Source:
        raise InputError(f"items: the items of points are their rows, 0 to {self.n - 1:,}, and it names others")

    def placed(self, backend: Backend) -> Source:
        return replace(self, cloud=self.cloud.moved(backend.asarray))

    def _walk(self, backend: Backend, step: str, count: int, *arguments: Array | int | None) -> None:
        tree, (_, scale, limit) = self.cloud.tree(backend.halve), self.cloud.radius
        shape = tree.points.shape[1], len(tree.points) // tree.leaves
        backend.each(f"points.{step}", count, tree.points.ravel(), tree.boxes.ravel(), *shape, scale, limit, *arguments)

    def _hear(self, backend: Backend, how: Reduction, values: Array, senders: VertexSet, receivers: VertexSet) -> Array:
        xp, tree = backend.xp, self.cloud.tree(backend.halve)
        sent, listens = tree.placed(xp.where(senders, values, IDENTITY[how]), IDENTITY[how]), tree.placed(receivers, 0)
        heard, by_vertex = xp.empty(len(sent), np.int64), backend.zeros(self.n + 1, np.int64)
        self._walk(backend, "hear", len(sent), int(how == "sum"), sent, tree.folded(how, sent), listens, heard)
        by_vertex[tree.vertices] = heard
        return by_vertex[:-1]

    def least(self, backend: Backend, values: Array, senders: VertexSet, receivers: VertexSet) -> Array:
        return self._hear(backend, "min", values, senders, receivers)

    def total(self, backend: Backend, values: Array, senders: VertexSet, receivers: VertexSet) -> Array:
        return self._hear(backend, "sum", values, senders, receivers)

    def pairs(self, backend: Backend, among: VertexSet) -> Columns:
        return self._joined(backend, list(self._edges_between(backend, among, backend.xp.arange(self.n))))

    def contracted(self, backend: Backend, among: VertexSet, groups: Array) -> Columns:
        return self._joined(backend, [distinct(keys) for keys in self._edges_between(backend, among, groups)])

    def _joined(self, backend: Backend, chunks: list[Array]) -> Columns:
        ends = ([end.astype(np.int32) for end in ends_of(chunks.pop())] for _ in range(len(chunks)))
        sources, targets = map(backend.xp.concatenate, zip(*ends, strict=True))
        return Columns(sources, targets, self.n)

    def _edges_between(self, backend: Backend, among: VertexSet, groups: Array) -> Iterator[Array]:
        """As keys, a chunk at a time."""
        xp, tree = backend.xp, self.cloud.tree(backend.halve)
        placed = tree.placed(xp.where(among, groups.astype(np.int64), -1), -1)
        known = placed, tree.folded("min", xp.where(placed < 0, NO_RANK, placed)), tree.folded("max", placed)
        self._walk(backend, "pairs", len(placed), 0, *known, counts := xp.empty(len(placed), np.int64), None)
        bounds, first = to_host(bounds_of(counts)), 0
        while first < len(placed):  # no point has n pairs, so each chunk has a point
            end = int(np.searchsorted(bounds, bounds[first] + max(self.n, FEWEST_PAIRS_AT_ONCE), "right")) - 1
            slots = backend.asarray(bounds[first:end] - bounds[first])
            if len(keys := xp.empty(int(bounds[end] - bounds[first]), np.int64)):
                self._walk(backend, "pairs", end - first, first, *known, slots, keys)
            yield keys
            first = end

    def greedy(
        self, backend: Backend, keys: Array | None, among: VertexSet, through: VertexSet, distance: int
    ) -> VertexSet:
        """On a GPU, local minima join while that makes headway. The host's loop takes what is left."""
        members, live, host = backend.zeros(self.n, bool), among, host_beside(backend)
        left, goes_on = int(backend.xp.count_nonzero(live)), host is not backend and distance <= FARTHEST_ROUND
        while left and goes_on:
            winners = self._minima(backend, ranks_of(keys, backend.xp.arange(self.n)), live, through, distance)
            members |= winners
            live = without(live, self.nearest(backend, None, winners, through, distance)[1] >= 0)
            before, left = left, int(backend.xp.count_nonzero(live))
            goes_on = left <= before - before // 8 - 1
        if left:
            sets = to_host(live), to_host(through)
            members |= backend.asarray(host.sweep(self.cloud.moved(to_host), to_host(keys), *sets, distance))
        return members

    def _minima(self, backend: Backend, own: Array, live: VertexSet, through: VertexSet, distance: int) -> VertexSet:
        lowest = backend.xp.where(live, own, NO_RANK)
        for hops_left in reversed(range(distance)):
            lowest = backend.xp.minimum(lowest, self.least(backend, lowest, through, through if hops_left else live))
        minima: VertexSet = live & (lowest == own)
        return minima
