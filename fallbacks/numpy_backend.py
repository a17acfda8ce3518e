"""The `numpy` backend."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module

import numpy as np

from gpuruling.ground.arrays import distinct
from gpuruling.ground.devices import Array
from gpuruling.ground.geometry import Cloud
from gpuruling.ground.host import HostBackend, IdTable, Keys, RowShape
from gpuruling.ground.layouts import IDENTITY, VERTEX_BITS, Columns, Csr, EdgeArrays, Reduction, VertexSet, vertices_of
from gpuruling.ground.randomness import splitmix
from gpuruling.ground.strings import buffers_of

from . import greedy, labels, points, search
from .arcs import CHUNK, arcs_from, edges_among, joined, rows_of
from .fields import split_fields
from .spanner import span

UFUNCS: dict[Reduction, np.ufunc] = {"sum": np.add, "min": np.minimum, "max": np.maximum}


class NumpyBackend(HostBackend):
    name = "numpy"

    def __init__(self, threads: int | None, memory: int | None) -> None:
        """`threads` is an upper bound, which one thread always meets."""

    def each(self, step: str, count: int, *arguments: Array | Csr | float | None) -> None:
        topic, name = step.split(".")
        getattr(import_module(f".{topic}", __package__), name)(count, *arguments)

    def coins(self, codes: Array | range, key: int) -> Array:
        coins = np.empty(len(codes), np.uint32)
        for start in range(0, len(codes), CHUNK):
            chunk = codes[start : start + CHUNK]
            if isinstance(chunk, range):
                chunk = np.arange(chunk.start, chunk.stop, dtype=np.uint64)
            coins[start : start + CHUNK] = splitmix(key, chunk) >> 32
        return coins

    def occurring(self, edges: Columns) -> VertexSet:
        occurring = np.zeros(edges.n, bool)
        n = 0
        for sources, targets in rows_of(edges):
            occurring[sources] = occurring[targets] = True
            n = max(n, sources.max() + 1, targets.max() + 1)
        return occurring[:n].copy()

    def build(self, edges: Columns, kept: VertexSet | None = None) -> Csr:
        kept = np.ones(edges.n, bool) if kept is None else kept
        renumbered = np.cumsum(kept) - 1
        chunks = [renumbered[tails] << VERTEX_BITS | renumbered[heads] for tails, heads in arcs_from(edges, kept)]
        arcs = distinct(np.concatenate([np.empty(0, np.int64), *chunks]))
        offsets = np.searchsorted(arcs, np.arange(np.count_nonzero(kept) + 1) << VERTEX_BITS)
        return Csr(offsets.astype(np.int32 if len(arcs) < 2**31 else np.int64), vertices_of(arcs).astype(np.int32))

    def spread(self, source: EdgeArrays, senders: VertexSet, receivers: VertexSet) -> VertexSet:
        reached = np.zeros(source.n, bool)
        if np.count_nonzero(senders) <= np.count_nonzero(receivers):
            for _, heads in arcs_from(source, senders):
                reached[heads] = True
        else:
            for tails, heads in arcs_from(source, receivers):
                reached[tails[senders[heads]]] = True
        return reached & receivers

    def reduce(
        self, source: EdgeArrays, how: Reduction, values: Array, senders: VertexSet, receivers: VertexSet
    ) -> Array:
        reduced = np.full(source.n, IDENTITY[how], np.int64)
        for tails, heads in arcs_from(source, senders):
            UFUNCS[how].at(reduced, heads, values[tails])
        reduced[~receivers] = IDENTITY[how]
        return reduced

    def gather(self, source: EdgeArrays, among: VertexSet, limit: int) -> tuple[Columns | None, int]:
        chunks, count = [], 0
        for chunk in edges_among(source, among):
            count += len(chunk[0])
            if count <= limit:
                chunks.append(chunk)
        return (Columns(*joined(chunks), source.n) if count <= limit else None), count

    def greedy(
        self, source: EdgeArrays, keys: Array | None, among: VertexSet, through: VertexSet, distance: int
    ) -> VertexSet:
        if isinstance(source, Csr):
            return greedy.greedy_on_rows(source, keys, among, through, distance)
        if distance != 1:
            raise ValueError("greedy cannot keep this distance on an edge list")
        return greedy.greedy_on_edges(source, keys, among)

    def nearest(
        self, adjacency: Csr, keys: Array | None, sources: VertexSet, through: VertexSet, hops: int
    ) -> tuple[Array, Array]:
        return search.nearest(adjacency, keys, np.flatnonzero(sources), through, hops)

    def span(self, spanner: Columns, offered: Columns, stretch: int) -> Array:
        return span(spanner, offered, stretch)

    def sweep(self, cloud: Cloud, keys: Array | None, among: VertexSet, through: VertexSet, distance: int) -> VertexSet:
        return points.sweep(cloud, keys, among, through, distance)

    def id_table(self) -> IdTable:
        return labels.PlainTable()

    def sort(self, keys: Keys) -> tuple[Keys, Array]:
        return labels.sort(keys)

    def text_codes(self, strings: Keys) -> Array:
        return labels.text_codes(*buffers_of(strings))

    def spelt_codes(self, parts: Sequence[Keys], *, is_tuple: bool) -> Array:
        return labels.codes_of_rows(parts, is_tuple)

    def split_fields(self, text: bytes, start: int, shape: RowShape) -> list[Keys] | None:
        return split_fields(text, start, shape)
