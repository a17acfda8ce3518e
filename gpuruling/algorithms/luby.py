"""Luby's algorithm: a maximal set of vertices at least α apart, in O(log n) rounds with high probability.

In each round the live vertices draw fresh random ranks. The local minima join, and whatever they rule leaves.

M. Luby, "A simple parallel algorithm for the maximal independent set problem", SIAM J. Comput. 15(4), 1986.
"""

from __future__ import annotations

from ..ground.layouts import VertexSet
from ..steps import BulkSteps


def luby(steps: BulkSteps, alpha: int = 2, purpose: str = "luby") -> VertexSet:
    members, live = steps.no_vertices(), steps.vertices.copy()
    round_ = 0
    while steps.any(live):
        winners = steps.local_minima(steps.random_ranks(purpose, round_), among=live, hops=alpha - 1)
        members |= winners
        live &= ~steps.cover(winners, hops=alpha - 1, among=live)
        steps.still_live(live)
        round_ += 1
    return members
