"""A 5-ruling set in O(√log n) rounds: shatter a sparse dominating set, and rule its pieces within 4 hops.

Pai, Pandurangan, Pemmaraju, Riaz and Robinson 2017, Algorithm 3 and Theorem 7.
"""

from __future__ import annotations

import math

from ..ground.layouts import VertexSet
from ..steps import BulkSteps
from .ghaffari import Desires
from .local_greedy import greedy_ruling_set
from .sparsify import sparsified

# Iterations for each bit of Δ. The proof needs more than 5 + 2/c′.
CONSTANTS = {"practical": 2, "paper": 8}


def five_ruling(steps: BulkSteps, n: int, constants: str = "practical") -> VertexSet:
    sparse = sparsified(steps, 2 ** math.sqrt(math.log2(max(n, 2))), n, constants)  # line 1
    desires = Desires(sparse)
    desires.shatter(CONSTANTS[constants])  # lines 2 and 3
    with steps.phase("pieces"):
        return desires.members | greedy_ruling_set(sparse, desires.live, beta=4)  # line 4
