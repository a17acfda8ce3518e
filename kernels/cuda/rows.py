"""The bulk steps on a CSR graph. Only a long search waits for the device."""

from __future__ import annotations

from typing import get_args

import cupy

from gpuruling.ground.devices import Array
from gpuruling.ground.layouts import IDENTITY, Csr, Reduction, VertexSet

from .launch import BLOCK_SIZE, launch
from .lists import EdgeBuffer, WorkList
from .source import constant

HOPS_BETWEEN_WAITS = 16
# Work for one thread is cut into launches of this many steps, which a display's watchdog tolerates.
SEQUENTIAL_STEPS = 2**14


def threads_for(adjacency: Csr) -> int:
    return adjacency.n + len(adjacency.neighbours) // 4


def listed(adjacency: Csr, vertices: VertexSet) -> WorkList:
    work = WorkList.for_graph(adjacency)
    launch("list_rows", adjacency.n, adjacency, vertices, 1, 255, work, threads=adjacency.n)
    return work


def spread(adjacency: Csr, senders: VertexSet, receivers: VertexSet) -> VertexSet:
    reached: VertexSet = cupy.zeros(adjacency.n, bool)
    lists = listed(adjacency, senders), listed(adjacency, receivers)
    launch("spread_rows", adjacency.n, adjacency, *lists, senders, reached, threads=threads_for(adjacency))
    reached &= receivers
    return reached


def reduce(adjacency: Csr, how: Reduction, values: Array, senders: VertexSet, receivers: VertexSet) -> Array:
    reduced: Array = cupy.full(adjacency.n, IDENTITY[how], "int64")
    lists = listed(adjacency, senders), listed(adjacency, receivers)
    what = get_args(Reduction).index(how), values, senders, receivers, reduced
    launch("reduce_rows", adjacency.n, adjacency, *lists, *what, threads=threads_for(adjacency))
    return reduced


def gather(adjacency: Csr, among: VertexSet, into: EdgeBuffer) -> None:
    work = listed(adjacency, among)
    launch("gather_rows", adjacency.n, adjacency, work, among, into, threads=threads_for(adjacency))


def nearest(
    adjacency: Csr, keys: Array | None, sources: VertexSet, through: VertexSet, most_hops: int
) -> tuple[Array, Array]:
    n, most_hops = adjacency.n, min(most_hops, adjacency.n)
    ranks, hops = cupy.empty(n, "int64"), cupy.empty(n, "int32")
    frontier, spare = WorkList.for_graph(adjacency), WorkList.for_graph(adjacency)
    launch("start_search", n, adjacency, keys, sources, ranks, hops, frontier, threads=n)
    search = n, adjacency, ranks, hops, through
    done, threads = 0, threads_for(adjacency)
    while done < most_hops:
        for _ in range(min(HOPS_BETWEEN_WAITS, most_hops - done)):
            done += 1
            launch("search_hop", *search, done, frontier, spare.emptied(), threads=threads)
            frontier, spare = spare, frontier
        if done == most_hops or not (size := frontier.size()):
            break
        threads = min(size * BLOCK_SIZE, threads_for(adjacency))
        if size <= constant("kThinFrontier"):
            counter, most = cupy.empty(1, "int64"), min(SEQUENTIAL_STEPS, most_hops - done)
            launch("follow_thin_frontier", *search, done, most, frontier, spare, counter, threads=1)
            done += (taken := int(counter[0]))
            if taken % 2:
                frontier, spare = spare, frontier
    return ranks, hops
