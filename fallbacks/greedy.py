"""Greedy by rank: vectorised rounds while they make headway, then a sequential sweep over what they leave.

In a round, every undecided vertex with no earlier undecided vertex near it joins. A long chain of
dependencies, such as a path in order, would take a round per link, and goes to the sweep instead.
"""

from __future__ import annotations

import numpy as np

from gpuruling.ground.arrays import distinct
from gpuruling.ground.devices import Array
from gpuruling.ground.layouts import NO_RANK, Columns, Csr, VertexSet, ranks_of, vertices_of

from .arcs import arcs_from_list, edges_among, joined
from .search import nearest

# A round that leaves more than this share undecided is the last.
STALLED = 0.9
# A round takes a step per hop, so beyond this distance the sweep does everything.
FARTHEST_ROUND = 16


def greedy_on_edges(edges: Columns, keys: Array | None, among: VertexSet) -> VertexSet:
    """An edge is open while both ends stand. Those that stand when none is open are the members."""
    one, other = joined(list(edges_among(edges, among)))
    in_order = ranks_of(keys, one) < ranks_of(keys, other)
    earlier, later = np.where(in_order, one, other), np.where(in_order, other, one)
    standing = among.copy()
    while before := len(earlier):
        blocked = np.zeros(edges.n, bool)
        blocked[later] = True
        standing[later[~blocked[earlier]]] = False
        is_open = np.flatnonzero(standing[earlier] & standing[later])
        earlier, later = earlier[is_open], later[is_open]
        if len(earlier) > STALLED * before:
            break

    order = np.argsort(ranks_of(keys, earlier))
    stands = standing.view(np.uint8).data
    for u, v in zip(earlier[order].data, later[order].data, strict=True):
        if stands[u]:
            stands[v] = 0
    return standing


def greedy_on_rows(
    adjacency: Csr, keys: Array | None, among: VertexSet, through: VertexSet, distance: int
) -> VertexSet:
    """Takes the ranks in stages of growing length, so that most vertices are ruled before their turn."""
    order = vertices_of(np.sort(ranks_of(keys, np.flatnonzero(among))))
    members = np.zeros(adjacency.n, bool)
    reach = np.zeros(adjacency.n, np.int64)  # 1 + the hops that the nearest member has to spare, or 0
    start = 0
    while start < len(order):
        stage = order[start : 4 * start + 256]
        start += len(stage)
        undecided = stage[reach[stage] == 0]
        while (before := len(undecided)) and distance <= FARTHEST_ROUND:
            winners = _earliest_around(adjacency, keys, np.sort(undecided), through, distance)
            members[winners] = True
            hops = nearest(adjacency, None, winners, through, distance)[1]
            ruled = np.flatnonzero(hops >= 0)
            reach[ruled] = np.maximum(reach[ruled], distance + 1 - hops[ruled])
            undecided = undecided[reach[undecided] == 0]
            if len(undecided) > STALLED * before:
                break
        members[_sweep(adjacency, undecided, through, distance, reach)] = True
    return members


def _earliest_around(adjacency: Csr, keys: Array | None, candidates: Array, through: VertexSet, distance: int) -> Array:
    """The candidates with no earlier candidate within `distance`."""
    earliest = np.full(adjacency.n, NO_RANK)
    earliest[candidates] = own = ranks_of(keys, candidates)
    changed = candidates
    for hops_left in reversed(range(distance)):
        sent = earliest.copy()
        lowered = [changed[:0]]
        for tails, heads in arcs_from_list(adjacency, changed):
            lowers = (sent[tails] < earliest[heads]) & through[heads]
            lowered.append(heads[lowers])
            np.minimum.at(earliest, lowered[-1], sent[tails[lowers]])
        if hops_left:
            changed = distinct(np.concatenate(lowered))
    winners: Array = candidates[earliest[candidates] == own]
    return winners


def _sweep(adjacency: Csr, in_order: Array, through: VertexSet, distance: int, reach: Array) -> list[int]:
    """The sequential loop. A search stops where an earlier member arrived with as many hops to spare."""
    offsets, neighbours, passable = adjacency.offsets.data, adjacency.neighbours.data, through.data
    reach_of = reach.data
    members = []
    for member in in_order.data:
        if reach_of[member]:
            continue
        members.append(member)
        reach_of[member] = distance + 1
        queue = [member]
        for v in queue:
            onward = reach_of[v] - 1
            for w in neighbours[offsets[v] : offsets[v + 1]]:
                if reach_of[w] < onward and passable[w]:
                    reach_of[w] = onward
                    if onward > 1:
                        queue.append(w)
    return members
