"""A 5-ruling set in O(√log n) rounds: shatter a sparse dominating set, and rule its pieces within 4 hops.

Pai, Pandurangan, Pemmaraju, Riaz and Robinson 2017, Algorithm 3 and Theorem 7.
"""

from __future__ import annotations

import math

from ..ground.layouts import VertexSet
from ..steps import BulkSteps
from .constants import Constant, Constants
from .ghaffari import Desires
from .local_greedy import greedy_ruling_set
from .sparsify import SPARSIFYING, sparsified

# Iterations for each bit of Δ. The proof needs more than 5 + 2/c′.
CONSTANTS = SPARSIFYING | {"iterations": Constant(2, 8)}


def five_ruling(steps: BulkSteps, n: int, constants: Constants) -> VertexSet:
    sparse = sparsified(steps, 2 ** math.sqrt(math.log2(max(n, 2))), constants)  # line 1
    desires = Desires(sparse)
    desires.shatter(constants["iterations"])  # lines 2 and 3
    with steps.phase("pieces"):
        return desires.members | greedy_ruling_set(sparse, desires.live, beta=4)  # line 4
