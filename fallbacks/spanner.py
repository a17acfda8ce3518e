"""The greedy spanner, which is sequential by nature."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from gpuruling.ground.devices import Array
from gpuruling.ground.layouts import Columns

from .arcs import rows_of


def span(spanner: Columns, offered: Columns, stretch: int) -> Array:
    neighbours: defaultdict[int, set[int]] = defaultdict(set)
    is_needed = []
    for edges in spanner, offered:
        for sources, targets in rows_of(edges):
            for u, v in zip(sources.tolist(), targets.tolist(), strict=True):
                if edges is not spanner:
                    is_needed.append(not _are_within(neighbours, u, v, stretch))
                if edges is spanner or is_needed[-1]:
                    neighbours[u].add(v)
                    neighbours[v].add(u)
    return np.array(is_needed, bool)


def _are_within(neighbours: defaultdict[int, set[int]], u: int, v: int, hops: int) -> bool:
    """Searches from both ends, and always goes on from the frontier with fewer edges."""
    if u == v or v in neighbours[u]:
        return True
    (ball, frontier), (other_ball, other_frontier) = (({end}, {end}) for end in (u, v))
    for hops_left in reversed(range(hops)):
        if sum(len(neighbours[w]) for w in frontier) > sum(len(neighbours[w]) for w in other_frontier):
            ball, frontier, other_ball, other_frontier = other_ball, other_frontier, ball, frontier
        if any(not neighbours[w].isdisjoint(other_frontier) for w in frontier):
            return True
        if not hops_left or not (frontier := set().union(*(neighbours[w] for w in frontier)) - ball):
            break
        ball |= frontier
    return False
