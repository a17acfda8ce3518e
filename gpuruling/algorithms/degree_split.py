"""A 2-ruling set from O(n^1.5 log n) messages in O(log n) rounds.

Vertices of degree up to √n are active, and of the others a sample that is large enough to dominate them. An MIS of
the active vertices then rules all.

Pai, Pandurangan, Pemmaraju, Riaz and Robinson 2017, Section 3.3 and Theorem 13, with two repairs: a degree of
exactly √n is low, and a vertex that the sample misses becomes active.
"""

from __future__ import annotations

import math

from ..ground.layouts import VertexSet
from ..steps import BulkSteps
from .constants import Constant, Constants, ln
from .luby import luby

# The sampled neighbours that a vertex of degree √n expects.
CONSTANTS = {"oversampling": Constant(3, ln(2))}


def degree_split(steps: BulkSteps, n: int, constants: Constants) -> VertexSet:
    with steps.phase("activate"):
        sampled = steps.marks(constants["oversampling"] / math.sqrt(max(n, 1)), "activate")
        active = steps.vertices & ((steps.degrees <= math.isqrt(n)) | sampled)
        dominated = steps.cover(active, hops=1, among=steps.vertices)
        steps.decided(dominated & ~active)
    with steps.phase("missed vertices", is_cleanup=True):
        missed = steps.vertices & ~dominated
        subgraph = steps.subgraph(active | missed, told_already=active)
        steps.decided(missed)
    with steps.phase("luby"):
        return luby(subgraph)
