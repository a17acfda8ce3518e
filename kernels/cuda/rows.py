"""The bulk steps on a CSR graph. Each is one launch, and only a long search waits for the device."""

from __future__ import annotations

from typing import get_args

import cupy

from gpuruling.ground.devices import Array
from gpuruling.ground.layouts import Csr, Reduction, VertexSet

from .launch import launch
from .lists import EdgeBuffer, WorkLists, tickets
from .source import constant

# A frontier of up to this many vertices leaves a GPU idle.
THIN_FRONTIER = 32


def run(kernel: str, adjacency: Csr, *arguments: object) -> None:
    n, lists = adjacency.n, WorkLists.for_graph(adjacency)
    launch(kernel, n, adjacency, *arguments, lists, tickets(), threads=n + len(adjacency.neighbours) // 4)


def spread(adjacency: Csr, senders: VertexSet, receivers: VertexSet) -> VertexSet:
    reached: VertexSet = cupy.empty(adjacency.n, bool)
    run("spread_rows", adjacency, senders, receivers, reached)
    return reached


def reduce(adjacency: Csr, how: Reduction, values: Array, senders: VertexSet, receivers: VertexSet) -> Array:
    reduced: Array = cupy.empty(adjacency.n, "int64")
    run("reduce_rows", adjacency, get_args(Reduction).index(how), values, senders, receivers, reduced)
    return reduced


def gather(adjacency: Csr, among: VertexSet, into: EdgeBuffer) -> None:
    run("gather_rows", adjacency, among, into)


def nearest(
    adjacency: Csr, keys: Array | None, sources: VertexSet, through: VertexSet, most_hops: int
) -> tuple[Array, Array] | None:
    """None if the search runs along a long chain."""
    found, left = (cupy.empty(adjacency.n, "int64"), cupy.empty(adjacency.n, "int32")), cupy.empty(1, "int64")
    done, most_hops = 0, min(most_hops, adjacency.n)
    while True:
        last = min(most_hops, done + constant("kMostTurns") - 1)
        run("search_rows", adjacency, keys, sources, through, done, last, *found, left)
        if (done := last) == most_hops or not (frontier := int(left[0])):
            return found
        if frontier <= THIN_FRONTIER:
            return None
