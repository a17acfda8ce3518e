"""The heaviest independent sets of all small components at once."""

from __future__ import annotations

import numpy as np

from ..ground.arrays import bounds_of, expanded, runs_of
from ..ground.devices import Array
from ..ground.layouts import VertexSet
from .shrinking import Remainder

MOST_VERTICES = 64
"""A set of them is one word."""
MOST_BRANCHES = 2**16
"""It keeps the time linear. Random components need less than a quarter of that."""


def solve_small_components(rest: Remainder, roots: Array) -> VertexSet:
    """The members of those that could be solved. `roots` names each live vertex's component."""
    steps, backend, xp = rest.steps, rest.steps.backend, rest.steps.xp
    members, listed = steps.no_vertices(), backend.listed(rest.live)
    listed = listed[xp.bincount(roots)[roots[listed]] <= MOST_VERTICES]
    if not len(listed):
        return members
    listed = listed[xp.lexsort(xp.stack([listed, rest.load[listed], -rest.weight[listed], roots[listed]]))]
    sizes = runs_of(roots[listed])[1]
    starts, bits = bounds_of(sizes)[:-1], backend.zeros(steps.source.n, np.int64)
    owners, places = expanded(xp.zeros_like(starts), sizes)
    bits[listed] = 1 << places
    neighbours = steps.reduce("sum", bits, rest.live, bits != 0)[listed].view(np.uint64)

    best, stack = backend.zeros(len(sizes), np.uint64), backend.zeros(3 * len(listed), np.uint64)
    backend.each("exact.search", len(sizes), starts, sizes, neighbours, rest.weight[listed], MOST_BRANCHES, stack, best)
    members[listed] = best.view(np.int64)[owners] & bits[listed] != 0
    return members
