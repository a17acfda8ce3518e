"""Greedy by rank: batches of parallel rounds while they make headway, then a sweep over what they leave.

The host waits once a batch. A round on an empty list costs only its launch.
"""

from __future__ import annotations

import cupy

from gpuruling.ground.devices import Array
from gpuruling.ground.layouts import NO_RANK, Csr, VertexSet, ranks_of

from . import passes, rows
from .launch import launch
from .lists import EdgeBuffer, Edges, WorkList
from .source import constant

ROUNDS_IN_A_BATCH = 8
# A round takes a step per hop, so beyond this distance the sweep does everything.
FARTHEST_ROUND = 16
# From this mean degree on, a warp shares the rows of the sweep.
WARP_SWEEP_DEGREE = 8


def worth_more_rounds(before: int, left: int, rounds: int, work: int) -> bool:
    """A chain of dependencies, such as a path in order, would take a round per link."""
    return left > 0 and (left <= before // 2 or (before - left) / rounds >= 8 + work / 64)


def independent_on_edges(edges: Edges, keys: Array | None, among: VertexSet) -> VertexSet:
    n, left = edges.rows.n, edges.rows.rows
    standing, blocked_in = among.copy(), cupy.zeros(n, "uint8")
    open_, spare = EdgeBuffer.for_rows(left), EdgeBuffer.for_rows(left)
    passes.run("open_edges", [edges], keys, standing, blocked_in, open_)
    round_, goes_on = 1, left > 0
    while goes_on:
        for _ in range(ROUNDS_IN_A_BATCH):
            launch("knock_out", n, open_, blocked_in, round_, standing, threads=left)
            round_ = round_ % 255 + 1
            launch("keep_open", n, open_, standing, blocked_in, round_, spare.emptied(), threads=left)
            open_, spare = spare, open_
        before, left = left, open_.size()
        goes_on = worth_more_rounds(before, left, ROUNDS_IN_A_BATCH, work=left)
    if not left:
        return standing
    return _finish(passes.build(Edges(open_.edge_list(left, n), edges.has_bad_id)), keys, standing)


def independent_on_rows(adjacency: Csr, keys: Array | None, among: VertexSet) -> VertexSet:
    """Stages of doubling length put most vertices out before their turn, so their rows are never read."""
    n, out, threads = adjacency.n, constant("kOut"), rows.threads_for(adjacency)
    levels = cupy.empty(n, "uint8")
    largest_key = cupy.full(1, n, "uint32") if keys is None else keys.max(keepdims=True)
    launch("assign_levels", n, keys, largest_key, among, levels, threads=n)
    lists = [WorkList.for_graph(adjacency), WorkList.for_graph(adjacency)]

    def decide(rounds: int) -> None:
        for _ in range(rounds):
            launch("decide_rows", n, adjacency, keys, levels, lists[0], lists[1].emptied(), threads=threads)
            lists.reverse()

    # Whoever still waits after a stage stays listed for the next.
    low, high = 0, 256 // (len(adjacency.neighbours) // n + 1)
    while low < out:
        launch("list_rows", n, adjacency, levels, low, min(high, out - 1), lists[0], threads=n)
        decide(2)
        low, high = high + 1, 2 * high + 1
    left, goes_on = n, True
    while goes_on:
        decide(ROUNDS_IN_A_BATCH)
        before, left = left, lists[0].size()
        goes_on = worth_more_rounds(before, left, ROUNDS_IN_A_BATCH, work=left)
    standing: VertexSet = levels != out
    return _finish(adjacency, keys, standing) if left else standing


def apart(adjacency: Csr, keys: Array | None, among: VertexSet, through: VertexSet, distance: int) -> VertexSet:
    """In a round, the undecided vertices with no earlier one within `distance` join."""
    n, distance = adjacency.n, min(distance, adjacency.n)
    members, undecided, own = cupy.zeros(n, bool), among.copy(), ranks_of(keys, cupy.arange(n))
    left = int(cupy.count_nonzero(among))
    goes_on = left > 0 and distance <= FARTHEST_ROUND
    while goes_on:
        for _ in range(3):
            lowest, senders = cupy.where(undecided, own, NO_RANK), undecided
            for _ in range(distance):
                heard = rows.reduce(adjacency, "min", lowest, senders, through)
                senders, lowest = heard < lowest, cupy.minimum(lowest, heard)
            winners = undecided & (lowest == own)
            members |= winners
            undecided &= rows.nearest(adjacency, None, winners, through, distance)[1] < 0
        before, left = left, int(cupy.count_nonzero(undecided))
        goes_on = worth_more_rounds(before, left, 3, work=n)
    if left:
        hops = rows.nearest(adjacency, None, members, through, distance)[1].astype("int64")
        reach = cupy.where(through, cupy.where(hops < 0, 0, distance + 1 - hops), 2**32 - 1)
        _sweep(adjacency, keys, undecided, distance, reach.astype("uint32"), members)
    chosen: VertexSet = members
    return chosen


def _finish(adjacency: Csr, keys: Array | None, standing: VertexSet) -> VertexSet:
    """A standing vertex with no standing neighbour is a member. The sweep decides the others."""
    undecided = rows.spread(adjacency, standing, standing)
    members = standing & ~undecided
    _sweep(adjacency, keys, undecided, 1, cupy.zeros(adjacency.n, "uint32"), members)
    return members


def _sweep(
    adjacency: Csr,
    keys: Array | None,
    undecided: VertexSet,
    distance: int,
    reach: Array,
    members: Array,
) -> None:
    n, in_order = adjacency.n, ranks_of(keys, cupy.flatnonzero(undecided))
    if keys is not None:
        in_order.sort()
    queue = cupy.empty(n, "int32")
    threads = 32 if len(adjacency.neighbours) >= WARP_SWEEP_DEGREE * len(in_order) else 1
    for first in range(0, len(in_order), rows.SEQUENTIAL_STEPS):
        part = in_order[first : first + rows.SEQUENTIAL_STEPS]
        launch("sweep", n, adjacency, part, distance, reach, queue, members, threads=threads)
