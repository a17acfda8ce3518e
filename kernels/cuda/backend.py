"""The `cuda` backend: decides where the edges live, and hands each step to its kernels."""

from __future__ import annotations

from collections.abc import Iterator
from types import ModuleType

import cupy

from gpuruling.ground.backend import Arrays, Backend
from gpuruling.ground.devices import Array, is_on_device, to_host
from gpuruling.ground.errors import EdgesChangedError
from gpuruling.ground.layouts import Columns, Csr, EdgeArrays, Reduction, VertexSet
from gpuruling.ground.loading import load_host_backend

from . import greedy, passes, rows, transfer
from .launch import launch
from .lists import EdgeBuffer, Edges

# `occurring` hopes for ids below this, and takes a second pass otherwise.
LIKELY_IDS = 2**24


class CudaBackend(Backend):
    name = "cuda"

    def __init__(self, threads: int | None, memory: int | None) -> None:
        self.threads = threads
        self._allowance = None if memory is None else memory // 2  # gathers have the other half
        self._has_bad_id: Array | None = None

    @property
    def xp(self) -> ModuleType:
        module: ModuleType = cupy
        return module

    def asarray(self, array: Array) -> Array:
        return array if is_on_device(array) else transfer.upload(array)

    def place(self, edges: Arrays) -> Arrays:
        if edges.on_device:
            return edges
        if isinstance(edges, Columns):
            return transfer.upload_edges(edges, self._allowance) or edges
        return transfer.upload_adjacency(edges, self._allowance) or edges

    def confirm(self) -> None:
        flag, self._has_bad_id = self._has_bad_id, None
        if flag is not None and int(flag[0]):
            raise EdgesChangedError

    def _flagged(self, edges: Columns) -> Edges:
        if self._has_bad_id is None:
            self._has_bad_id = cupy.zeros(1, "int64")
        return Edges(edges, self._has_bad_id)

    def _chunks(self, edges: Columns) -> Iterator[Edges]:
        return map(self._flagged, [edges] if edges.on_device else transfer.chunks_of(edges, self._allowance))

    def each(self, step: str, count: int, *arguments: Array | Csr | float | None) -> None:
        n = next((argument.n for argument in arguments if isinstance(argument, Csr)), 0)
        if count:
            launch(step, n, count, *arguments, threads=count)

    def coins(self, codes: Array | range, key: int) -> Array:
        listed, first = (None, codes.start) if isinstance(codes, range) else (codes, 0)
        coins: Array = cupy.empty(len(codes), "uint32")
        launch("draw_coins", len(codes), key, listed, first, coins, threads=len(codes))
        return coins

    def occurring(self, edges: Columns) -> VertexSet:
        ids = transfer.size_that_fits(min(edges.n, LIKELY_IDS), self._allowance)
        while True:
            marks, found = cupy.zeros(ids, bool), cupy.zeros(2, "int64")
            chunks = [edges] if edges.on_device else transfer.chunks_of(edges, self._allowance)
            passes.run("mark_ids", (Edges(chunk, found[1:]) for chunk in chunks), marks, found[:1])
            ids, has_bad_id = to_host(found).tolist()
            if has_bad_id:
                raise EdgesChangedError
            if ids <= len(marks):
                occurring: VertexSet = marks[:ids].copy()
                return occurring

    def build(self, edges: Columns, kept: VertexSet | None = None) -> Csr:
        """On the host, if the edges had no room on the device or `memory` leaves none for sorting them."""
        need = passes.BUILD_BYTES_PER_ROW * edges.rows
        if edges.on_device and (self._allowance is None or need <= self._allowance):
            adjacency = passes.build(self._flagged(edges), kept)
            self.confirm()
            return adjacency
        host = load_host_backend(self.threads)
        return host.build(edges.on_host(), None if kept is None else to_host(kept))

    def spread(self, source: EdgeArrays, senders: VertexSet, receivers: VertexSet) -> VertexSet:
        if isinstance(source, Csr):
            return rows.spread(source, senders, receivers)
        return passes.spread(self._chunks(source), senders, receivers)

    def reduce(
        self, source: EdgeArrays, how: Reduction, values: Array, senders: VertexSet, receivers: VertexSet
    ) -> Array:
        if isinstance(source, Csr):
            return rows.reduce(source, how, values, senders, receivers)
        return passes.reduce(self._chunks(source), how, values, senders, receivers)

    def gather(self, source: EdgeArrays, among: VertexSet, limit: int) -> tuple[Columns | None, int]:
        gathered = EdgeBuffer.for_rows(limit)
        if isinstance(source, Csr):
            rows.gather(source, among, gathered)
        else:
            passes.gather(self._chunks(source), among, gathered)
        count = gathered.size()
        return (gathered.edge_list(count, source.n) if count <= limit else None), count

    def greedy(
        self, source: EdgeArrays, keys: Array | None, among: VertexSet, through: VertexSet, distance: int
    ) -> VertexSet:
        if isinstance(source, Columns):
            if distance != 1:
                raise ValueError("greedy cannot keep this distance on an edge list")
            return greedy.independent_on_edges(self._flagged(source), keys, among)
        if distance == 1 and source.n:
            return greedy.independent_on_rows(source, keys, among)
        return greedy.apart(source, keys, among, through, distance)

    def nearest(
        self, adjacency: Csr, keys: Array | None, sources: VertexSet, through: VertexSet, hops: int
    ) -> tuple[Array, Array]:
        return rows.nearest(adjacency, keys, sources, through, hops)

    def span(self, spanner: Columns, offered: Columns, stretch: int) -> Array:
        """Each row depends on all before it, so this one step is the host's."""
        return self.asarray(load_host_backend(self.threads).span(spanner.on_host(), offered.on_host(), stretch))
