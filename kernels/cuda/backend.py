"""The `cuda` backend: decides where the edges live, and hands each step to its kernels."""

from __future__ import annotations

from collections.abc import Iterator
from types import ModuleType
from typing import cast

import cupy

from gpuruling.ground.backend import Arrays, Backend
from gpuruling.ground.devices import Array, device_view, is_on_device, to_host
from gpuruling.ground.errors import EdgesChangedError
from gpuruling.ground.layouts import Columns, Csr, EdgeArrays, Reduction, VertexSet
from gpuruling.ground.loading import load_host_backend

from . import greedy, passes, rows, sets, transfer
from .launch import launch
from .lists import EdgeBuffer, Edges

# `occurring` hopes for ids below this, and takes a second pass otherwise.
LIKELY_IDS = 2**24
# As gathered, and in the two lists of `greedy`.
BYTES_PER_SOLVED_ROW = 24


class CudaBackend(Backend):
    name = "cuda"
    light_share = 1 / 4

    def __init__(self, threads: int | None, memory: int | None) -> None:
        self.threads = threads
        self._room = transfer.Room(memory and memory // 2)  # gathers have the other half
        self._has_bad_id: Array | None = None

    @property
    def xp(self) -> ModuleType:
        module: ModuleType = cupy
        return module

    @property
    def _host(self) -> Backend:
        """It takes what is sequential: a long chain of greedy's choices or of hops, and the spanner."""
        return load_host_backend(self.threads)

    def asarray(self, array: Array) -> Array:
        return cast(Array, cupy.asarray(array)) if is_on_device(array) else transfer.upload(array)

    def place(self, edges: Arrays) -> Arrays:
        if edges.on_device:
            device_view(edges.sources if isinstance(edges, Columns) else edges.offsets, "graph")  # on this GPU?
            return edges
        if isinstance(edges, Columns):
            return transfer.upload_edges(edges, self._room) or edges
        return transfer.upload_adjacency(edges, self._room) or edges

    def confirm(self) -> None:
        flag, self._has_bad_id = self._has_bad_id, None
        if flag is not None and int(flag[0]):
            raise EdgesChangedError

    def _flagged(self, edges: Columns) -> Edges:
        if self._has_bad_id is None:
            self._has_bad_id = cupy.zeros(1, "int64")
        return Edges(edges, self._has_bad_id)

    def _chunks(self, edges: Columns) -> Iterator[Edges]:
        return map(self._flagged, [edges] if edges.on_device else transfer.chunks_of(edges, self._room))

    def rows_to_gather(self, wanted: int) -> int:
        return self._room.part_of(wanted * BYTES_PER_SOLVED_ROW) // BYTES_PER_SOLVED_ROW

    def count(self, vertices: VertexSet) -> int:
        return sets.count(vertices)

    def any(self, vertices: VertexSet) -> bool:
        return sets.count(vertices) > 0

    def listed(self, vertices: VertexSet) -> Array:
        return sets.listed(vertices)

    def sampled_rank(self, keys: Array | None, among: VertexSet, stride: int, position: int) -> int:
        return sets.sampled_rank(keys, among, stride, position)

    def up_to(self, keys: Array | None, among: VertexSet, last: int) -> VertexSet:
        return sets.up_to(keys, among, last)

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
        ids = self._room.allowed_part_of(min(edges.n, LIKELY_IDS))
        while True:
            marks, found = cupy.zeros(ids, bool), cupy.zeros(2, "int64")
            chunks = [edges] if edges.on_device else transfer.chunks_of(edges, self._room)
            passes.run("mark_ids", (Edges(chunk, found[1:]) for chunk in chunks), marks, found[:1])
            ids, has_bad_id = to_host(found).tolist()
            if has_bad_id:
                raise EdgesChangedError
            if ids <= len(marks):
                occurring: VertexSet = marks[:ids].copy()
                return occurring

    def build(self, edges: Columns, kept: VertexSet | None = None) -> Csr:
        """On the host, if the device has no room for the edges or for sorting them."""
        need = passes.BUILD_BYTES_PER_ROW * edges.rows
        if edges.on_device and need <= self._room.allowance and self._room.has(need + 32 * edges.n):
            adjacency = passes.build(self._flagged(edges), kept)
            self.confirm()
            return adjacency
        return self._host.build(edges.on_host(), to_host(kept))

    def spread(self, source: EdgeArrays, senders: VertexSet, receivers: VertexSet) -> VertexSet:
        if isinstance(source, Csr):
            return rows.spread(source, senders, receivers)
        return passes.spread(self._chunks(source), senders, receivers, EdgeBuffer.for_rows(0))

    def spread_and_narrow(
        self, edges: Columns, senders: VertexSet, receivers: VertexSet, limit: int
    ) -> tuple[VertexSet, Columns]:
        room = self.rows_to_gather(min(edges.rows, max(limit, int(self.light_share * edges.rows))))
        reached = passes.spread(self._chunks(edges), senders, receivers, unheard := EdgeBuffer.for_rows(room))
        return reached, unheard.edge_list(count, edges.n) if room and (count := unheard.size()) <= room else edges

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
        standing, is_done = among, False
        if isinstance(source, Csr) and distance != 1:
            standing, is_done = greedy.apart(source, keys, among, through, distance)
        elif isinstance(source, Csr):
            standing, is_done = greedy.on_rows(source, keys, among)
        elif distance == 1 and source.on_device:
            standing, is_done = greedy.on_edges(self._flagged(source), keys, among)
        if is_done:
            return standing
        if distance == 1 and (edges := self.gather(source, standing, self.rows_to_gather(source.rows // 4))[0]):
            source = edges  # less to copy
        source = self._host.build(source.on_host()) if isinstance(source, Columns) else source.on_host()
        return self.asarray(self._host.greedy(source, to_host(keys), to_host(standing), to_host(through), distance))

    def nearest(
        self, adjacency: Csr, keys: Array | None, sources: VertexSet, through: VertexSet, hops: int
    ) -> tuple[Array, Array]:
        ranks, distances = rows.nearest(adjacency, keys, sources, through, hops) or self._host.nearest(
            adjacency.on_host(), to_host(keys), to_host(sources), to_host(through), hops
        )
        return self.asarray(ranks), self.asarray(distances)

    def span(self, spanner: Columns, offered: Columns, stretch: int) -> Array:
        return self.asarray(self._host.span(spanner.on_host(), offered.on_host(), stretch))
