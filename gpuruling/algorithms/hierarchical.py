"""A β-ruling set in Õ(β·n·Δ^(1/β)/k²) rounds on k machines, by sampling at rising rates.

Level i samples so that a degree of Δ^(1−(i−1)/β) is likely to have a sampled neighbour, and takes an MIS of the
sample by beeping. The sample's neighbours leave, and so do vertices above that degree, which are then a hop from
one that left earlier. The paper trusts that they are; here a probe must first find such a neighbour.

Konrad, Pemmaraju, Riaz and Robinson 2019, Algorithm 2 and Theorem 14.
"""

from __future__ import annotations

import math

from ..ground.layouts import VertexSet
from ..steps import BulkSteps
from ..steps.listed import probe
from .beeping import beeping
from .constants import Constant, Constants, ln

CONSTANTS = {
    "oversampling": Constant(1, ln(2)),  # the Θ(log n) of line 3
    "probes": Constant(4, lambda n: max(4, ln(2)(n)), most=1000),
}


def hierarchical(steps: BulkSteps, n: int, beta: int, constants: Constants) -> VertexSet:
    members, live = steps.no_vertices(), steps.vertices.copy()
    max_degree, oversampling = max(steps.maximum(steps.degrees), 1), constants["oversampling"]
    beta = min(beta, max_degree.bit_length() + 1)  # further levels would not halve the degree
    for level in range(2, beta + 1):
        degree, left_earlier = max_degree ** (1 - (level - 1) / beta), ~live
        with steps.phase(f"level {level}"):
            marked = live & steps.marks(oversampling / degree, "level", level)  # line 3
            live &= ~(marked | steps.introduce(marked, among=live))  # lines 5 and 7
            members |= beeping(steps.among(marked), f"beep {level}")  # line 6
            steps.decided(steps.vertices & ~live)
        if level > 2:
            with steps.phase("high degrees"):
                askers = steps.xp.flatnonzero(live & (steps.degrees > math.floor(round(degree, 9))))
                samples = steps.xp.full(len(askers), math.ceil(constants["probes"]))
                live[askers] = ~probe(steps, askers, samples, left_earlier, "witness", level)
                steps.decided(steps.vertices & ~live)
    with steps.phase("last level"):
        return members | beeping(steps.subgraph(live))  # lines 10 and 11
