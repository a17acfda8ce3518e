"""A β-ruling set, deterministically: a vertex joins if its id is the highest among its undecided neighbours.

Whatever is within β hops of a joiner leaves. It takes as many iterations as the longest chain of falling ids
allows, so it is for small or shattered graphs, or for random ids.

S. Pai, G. Pandurangan, S. V. Pemmaraju, T. Riaz and P. Robinson, "Symmetry breaking in the Congest model: time-
and message-efficient algorithms for ruling sets", 2017, Algorithm 2.
"""

from __future__ import annotations

from ..ground.layouts import VertexSet
from ..steps import BulkSteps, Ranks


def local_greedy(steps: BulkSteps, beta: int, ids: str = "label") -> VertexSet:
    return greedy_ruling_set(steps, steps.vertices, beta, steps.random_ranks("ids") if ids == "random" else None)


def greedy_ruling_set(steps: BulkSteps, among: VertexSet, beta: int, ranks: Ranks | None = None) -> VertexSet:
    ranks = ranks or Ranks(steps.xp.arange(steps.source.n, 0, -1).astype("uint32"), key_bits=0)
    members, undecided = steps.no_vertices(), among.copy()
    while steps.any(undecided):
        joined = steps.local_minima(ranks, among=undecided)  # line 4
        members |= joined
        undecided &= ~steps.cover(joined, hops=beta, among=undecided)  # line 6
        steps.restricted_to(among).still_live(undecided)
    return members
