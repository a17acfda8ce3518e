"""The `cpu` backend: launches the OpenMP kernels."""

from __future__ import annotations

import weakref

import numpy as np

from gpuruling.ground.devices import Array
from gpuruling.ground.geometry import Cloud, PointTree
from gpuruling.ground.layouts import Columns, Csr, EdgeArrays, Reduction, VertexSet

from .cpu_host import CpuHostSteps


class CpuBackend(CpuHostSteps):
    name = "cpu"
    _last_series: tuple[weakref.ref[Array], tuple[int, int]] | None = None

    def listed(self, vertices: VertexSet) -> Array:
        indices: Array = self._launch("listed", vertices, len(vertices))
        return indices

    def each(self, step: str, count: int, *arguments: Array | Csr | float | None) -> None:
        self._launch("each", step, count, arguments)

    def coins(self, codes: Array | range, key: int) -> Array:
        listed, first = (None, codes.start) if isinstance(codes, range) else (codes, 0)
        coins: Array = self._launch("coins", key, listed, first, len(codes))
        if listed is None:
            # `greedy` computes such coins again sooner than it loads them.
            coins.flags.writeable = False
            self._last_series = weakref.ref(coins), (key, first)
        return coins

    def positions(self, keys: Array, ties: Array | None) -> Array:
        positions: Array = self._launch("positions", keys, ties, len(keys))
        return positions

    def occurring(self, edges: Columns) -> VertexSet:
        occurring: VertexSet = self._launch("occurring", edges)
        return occurring

    def build(self, edges: Columns, kept: VertexSet | None = None) -> Csr:
        renumbered = None if kept is None else np.cumsum(kept, dtype=np.int32) - 1
        n = edges.n if kept is None else int(np.count_nonzero(kept))
        return Csr(*self._launch("build", edges, renumbered, n))

    def spread(self, source: EdgeArrays, senders: VertexSet, receivers: VertexSet) -> VertexSet:
        reached: VertexSet = self._launch("spread", source, senders, receivers)
        return reached

    def spread_and_narrow(
        self, edges: Columns, senders: VertexSet, receivers: VertexSet, limit: int
    ) -> tuple[VertexSet, Columns]:
        reached, ends, count, _ = self._launch("spread_and_narrow", edges, senders, receivers, limit, False)
        return reached, edges if ends is None else _rows_of(ends, count, edges.n)

    def spread_with_census(
        self, edges: Columns, senders: VertexSet, receivers: VertexSet, limit: int
    ) -> tuple[VertexSet, Columns, VertexSet]:
        reached, ends, count, absent = self._launch("spread_and_narrow", edges, senders, receivers, limit, True)
        absent = self.absent(edges, senders | receivers) if absent is None else absent
        return reached, edges if ends is None else _rows_of(ends, count, edges.n), absent

    def reduce(
        self, source: EdgeArrays, how: Reduction, values: Array, senders: VertexSet, receivers: VertexSet
    ) -> Array:
        reduced: Array = self._launch("reduce", source, how, values, senders, receivers)
        return reduced

    def gather(self, source: EdgeArrays, among: VertexSet, limit: int) -> tuple[Columns | None, int]:
        ends, count = self._launch("gather", source, among, limit)
        return None if count > limit else _rows_of(ends, count, source.n), count

    def greedy(
        self, source: EdgeArrays, keys: Array | None, among: VertexSet, through: VertexSet, distance: int
    ) -> VertexSet:
        last = self._last_series
        series = last[1] if last and keys is not None and last[0]() is keys else None
        members: VertexSet = self._launch("greedy", source, keys, among, through, distance, series)
        return members

    def nearest(
        self, adjacency: Csr, keys: Array | None, sources: VertexSet, through: VertexSet, hops: int
    ) -> tuple[Array, Array]:
        ranks, distances = self._launch("nearest", adjacency, keys, sources, through, hops)
        return ranks, distances

    def span(self, spanner: Columns, offered: Columns, stretch: int) -> Array:
        is_needed: Array = self._launch("span", spanner, offered, stretch)
        return is_needed

    def shared(self, keys: Array) -> tuple[Array, Array, int]:
        shared: tuple[Array, Array, int] = self._launch("shared", np.require(keys, requirements="A"))
        return shared

    def halve(self, tree: PointTree, nodes: int) -> None:
        self._launch("halve", tree.points.ravel(), tree.vertices, tree.boxes.ravel(), tree.points.shape[1], nodes)

    def sweep(self, cloud: Cloud, keys: Array | None, among: VertexSet, through: VertexSet, distance: int) -> VertexSet:
        (n, d), radius = cloud.points.shape, cloud.radius
        if distance == 1 and d <= 3 and max(cloud.extent, 1e-250) / 2**49 < radius.length < 1e250:
            found = self._launch("sweep_grid", cloud.points.ravel(), n, d, *radius, keys, among)
        else:
            tree = (array.ravel() for array in cloud.tree(self.halve))
            found = self._launch("sweep_tree", *tree, n, d, radius.scale, radius.limit, keys, among, through, distance)
        members: VertexSet = found
        return members


def _rows_of(ends: Array, count: int, n: int) -> Columns:
    return Columns(ends[0 : 2 * count : 2], ends[1 : 2 * count : 2], n)
