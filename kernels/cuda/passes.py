"""The bulk steps as passes over the chunks of an edge list. None waits, unless it must learn a size."""

from __future__ import annotations

from collections.abc import Iterable
from typing import get_args

import cupy

from gpuruling.ground.devices import Array
from gpuruling.ground.layouts import IDENTITY, VERTEX_BITS, Csr, Reduction, VertexSet, vertices_of

from . import sets
from .launch import launch
from .lists import EdgeBuffer, Edges

Chunks = Iterable[Edges]

# The peak of `build`: two eight-byte arcs, the sort's copy of them, and the arrays that drop repeats.
BUILD_BYTES_PER_ROW = 56


def run(kernel: str, chunks: Chunks, *arguments: object) -> None:
    for chunk in chunks:
        launch(kernel, chunk.rows.n, chunk, *arguments, threads=chunk.rows.rows)


def spread(chunks: Chunks, senders: VertexSet, receivers: VertexSet, unheard: EdgeBuffer) -> VertexSet:
    reached: VertexSet = cupy.zeros(len(receivers), bool)
    run("spread_edges", chunks, senders, receivers, reached, unheard)
    return reached


def reduce(chunks: Chunks, how: Reduction, values: Array, senders: VertexSet, receivers: VertexSet) -> Array:
    reduced: Array = cupy.full(len(receivers), IDENTITY[how], "int64")
    run("reduce_edges", chunks, get_args(Reduction).index(how), values, senders, receivers, reduced)
    return reduced


def gather(chunks: Chunks, among: VertexSet, into: EdgeBuffer) -> None:
    run("gather_edges", chunks, among, into)


def build(edges: Edges, kept: VertexSet | None = None) -> Csr:
    n, renumbered = edges.rows.n, None
    if kept is not None:
        n, renumbered = sets.count(kept), cupy.cumsum(kept, dtype="int32") - 1
    arcs = cupy.empty(2 * edges.rows.rows, "int64")
    run("list_arcs", [edges], renumbered, arcs)
    arcs.sort()
    is_first = arcs < n << VERTEX_BITS
    is_first[1:] &= arcs[1:] != arcs[:-1]
    arcs = arcs[sets.listed(is_first)]
    offsets = cupy.searchsorted(arcs, cupy.arange(n + 1, dtype="int64") << VERTEX_BITS)
    return Csr(offsets.astype("int32" if len(arcs) < 2**31 else "int64"), vertices_of(arcs).astype("int32"))
