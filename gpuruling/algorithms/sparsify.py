"""Sparsify: a dominating set whose own degrees are O(f log n), in ⌈log_f Δ⌉ rounds.

In iteration i an active vertex is kept with a chance of f^i·c·ln n / Δ, and it and its neighbours go inactive.
Those still active at the end are kept too; without that, a graph with Δ ≤ 1 would get nothing.

T. Bisht, K. Kothapalli and S. V. Pemmaraju, "Super-fast t-ruling sets", PODC 2014.
"""

from __future__ import annotations

import math

from ..steps import BulkSteps
from .constants import Constant, Constants, ln

# The factor c·ln n. At real sizes the paper's samples every vertex in the first iteration.
SPARSIFYING = {"oversampling": Constant(0.25, ln(3))}


def chances(max_degree: int, f: float, constants: Constants) -> list[float]:
    """One for each iteration."""
    iterations = math.ceil(round(math.log(max(max_degree, 1), f), 9))
    return [f**i * constants["oversampling"] / max_degree for i in range(1, iterations + 1)]


def sparsified(steps: BulkSteps, f: float, constants: Constants) -> BulkSteps:
    """The subgraph on the set."""
    with steps.phase("sparsify"):
        sampled, active = steps.no_vertices(), steps.vertices.copy()
        for iteration, chance in enumerate(chances(steps.maximum(steps.degrees), f, constants)):
            joined = active & steps.marks(chance, "sparsify", iteration)
            sampled |= joined
            active &= ~steps.cover(joined, hops=1, among=active)
        steps.decided(steps.vertices & ~sampled & ~active)
        return steps.subgraph(sampled | active, told_already=sampled)
