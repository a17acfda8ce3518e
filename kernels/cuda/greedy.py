"""Greedy by rank, in batches of parallel rounds for as long as each batch halves what is left.

A chain of dependencies, such as a path in order, would take a round per link. The backend hands that to the CPU.
"""

from __future__ import annotations

from collections.abc import Callable

import cupy

from gpuruling.ground.devices import Array
from gpuruling.ground.layouts import NO_RANK, Csr, VertexSet, ranks_of

from . import passes, rows, sets
from .lists import EdgeBuffer, Edges, tickets
from .source import constant

ROUNDS_IN_A_BATCH = 3
# A round takes a step per hop, so beyond this distance none is worth it.
FARTHEST_ROUND = 16

Progress = tuple[VertexSet, bool]
"""The members and the undecided, among which greedy chooses the same again; and whether all are decided."""


def _in_batches(batch: Callable[[VertexSet], tuple[VertexSet, int]], standing: VertexSet, left: int) -> Progress:
    while True:
        before, (standing, left) = left, batch(standing)
        if not 0 < left <= before // 2:
            return standing, not left


def on_edges(edges: Edges, keys: Array | None, among: VertexSet) -> Progress:
    n, count = edges.rows.n, edges.rows.rows

    def batch(standing: VertexSet) -> tuple[VertexSet, int]:
        room, counts = EdgeBuffer.for_rows(2 * count), cupy.zeros(constant("kGreedyRounds") + 1, "uint64")
        state = cupy.zeros(n, "uint8"), room, counts, standing, (left := cupy.empty(1, "int64"))
        passes.run("greedy_on_edges", [edges], keys, *state, tickets())
        return standing, int(left[0])

    return _in_batches(batch, among.copy(), count)


def on_rows(adjacency: Csr, keys: Array | None, among: VertexSet) -> Progress:
    n = adjacency.n
    first_stage = 1 + 256 // (len(adjacency.neighbours) // max(n, 1) + 1)

    def batch(among: VertexSet) -> tuple[VertexSet, int]:
        largest_key, levels = cupy.zeros(1, "int64"), cupy.empty(n, "uint8")
        standing, left = cupy.empty(n, bool), cupy.empty(1, "int64")
        rows.run("greedy_on_rows", adjacency, keys, among, first_stage, largest_key, levels, standing, left)
        return standing, int(left[0])

    return _in_batches(batch, among, n)


def apart(adjacency: Csr, keys: Array | None, among: VertexSet, through: VertexSet, distance: int) -> Progress:
    """In a round, the undecided vertices with no earlier one within `distance` join."""
    if distance > FARTHEST_ROUND:
        return among, False
    members, own = cupy.zeros(adjacency.n, bool), ranks_of(keys, cupy.arange(adjacency.n))

    def batch(undecided: VertexSet) -> tuple[VertexSet, int]:
        for _ in range(ROUNDS_IN_A_BATCH):
            lowest, senders = cupy.where(undecided, own, NO_RANK), undecided
            for _ in range(distance):
                heard = rows.reduce(adjacency, "min", lowest, senders, through)
                senders, lowest = heard < lowest, cupy.minimum(lowest, heard)
            ruled = winners = undecided & (lowest == own)
            for _ in range(distance):
                ruled = ruled | rows.spread(adjacency, ruled, through)
            cupy.logical_or(members, winners, out=members)
            undecided = undecided > ruled
        return undecided, sets.count(undecided)

    undecided, is_done = _in_batches(batch, among, adjacency.n)
    return members | undecided, is_done
