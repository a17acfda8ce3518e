"""How much lies near a vertex, without listing any ball: sums over the walks that never turn straight back."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..ground.devices import Array
from .bulk import BulkSteps


def along_walks(steps: BulkSteps, values: Array, stages: list[Array], ranks: Array | None = None) -> tuple[Array, Any]:
    """For each vertex of the last stage, the sum of the float64 values at the starts of the walks that end there.

    A walk has at most a hop for each stage, which lists the vertices that matter after that hop. With int64 ranks only
    the earliest start counts, and its rank is returned too.
    """
    backend, csr = steps.backend, steps.source.csr
    shorter, sums, shorter_ranks = None, values, None
    for listed in stages:
        longer = backend.zeros(csr.n, np.float64)
        longer_ranks = None if ranks is None else backend.zeros(csr.n, np.int64)
        backend.each(
            "walks.extend", len(listed), csr, listed, shorter, sums, longer, shorter_ranks, ranks, longer_ranks
        )
        shorter, sums, shorter_ranks, ranks = sums, longer, ranks, longer_ranks
    return sums, ranks
