"""A 3-ruling set in O(log n / log log n) rounds: a 2-ruling set, by `scales`, of a sparse dominating set.

Pai, Pandurangan, Pemmaraju, Riaz and Robinson 2017, Corollary 5.
"""

from __future__ import annotations

import math

from ..ground.layouts import VertexSet
from ..steps import BulkSteps
from .constants import Constants
from .scales import CONSTANTS as SCALING
from .scales import scales
from .sparsify import SPARSIFYING, sparsified

CONSTANTS = SPARSIFYING | SCALING


def three_ruling(steps: BulkSteps, n: int, constants: Constants) -> VertexSet:
    sparse = sparsified(steps, 2 ** math.log2(max(n, 2)) ** (1 / 3), constants)
    with steps.phase("scales"):
        return scales(sparse, n, constants)
