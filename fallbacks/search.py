"""Breadth-first search from many sources, in time linear in what it reaches."""

from __future__ import annotations

import numpy as np

from gpuruling.ground.arrays import distinct
from gpuruling.ground.devices import Array
from gpuruling.ground.layouts import NO_RANK, Csr, VertexSet, ranks_of

from .arcs import arcs_from_list

# Below this many arcs in a hop, the fixed cost of a dozen NumPy calls exceeds a plain loop.
THIN = 64


def nearest(
    adjacency: Csr, keys: Array | None, sources: Array, through: VertexSet, most_hops: int
) -> tuple[Array, Array]:
    """`Backend.nearest`, from a list of sources."""
    ranks = np.full(adjacency.n, NO_RANK)
    hops = np.full(adjacency.n, -1, np.int32)
    ranks[sources], hops[sources] = ranks_of(keys, sources), 0
    frontier, hop = sources, 0
    while len(frontier) and hop < most_hops:
        hop += 1
        reached = []
        for tails, heads in arcs_from_list(adjacency, frontier):
            is_new = (hops[heads] < 0) & through[heads]
            reached.append(heads[is_new])
            np.minimum.at(ranks, reached[-1], ranks[tails[is_new]])
        frontier = distinct(np.concatenate(reached))
        hops[frontier] = hop
        if len(frontier) < THIN:
            frontier, hop = _follow_thin_frontier(adjacency, through, ranks, hops, frontier, hop, most_hops)
    return ranks, hops


def _follow_thin_frontier(
    adjacency: Csr,
    through: VertexSet,
    ranks: Array,
    hops: Array,
    start: Array,
    hop: int,
    most_hops: int,
) -> tuple[Array, int]:
    """The same search as a sequential loop, for as long as it runs along something like a path."""
    offsets, neighbours, passable = adjacency.offsets.data, adjacency.neighbours.data, through.data
    rank_of, hops_to = ranks.data, hops.data
    frontier = start.tolist()
    while frontier and hop < most_hops and sum(offsets[v + 1] - offsets[v] for v in frontier) < THIN:
        hop += 1
        reached = []
        for v in frontier:
            for w in neighbours[offsets[v] : offsets[v + 1]]:
                if hops_to[w] < 0 and passable[w]:
                    hops_to[w], rank_of[w] = hop, rank_of[v]
                    reached.append(w)
                elif hops_to[w] == hop:
                    rank_of[w] = min(rank_of[w], rank_of[v])
        frontier = reached
    return np.array(frontier, np.intp), hop
