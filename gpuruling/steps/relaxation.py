"""The linear programme that relaxes the heaviest independent set. On a bipartite graph it loses nothing."""

from __future__ import annotations

import numpy as np

from ..ground.devices import Array
from ..ground.progress import Advance
from .bulk import BulkSteps


def relaxed(steps: BulkSteps, weight: Array, rounds: int, advance: Advance) -> Array:
    """Each vertex's float32 share after so many rounds. Each has a positive weight, and a neighbour among them."""
    backend, csr, listed = steps.backend, steps.source.csr, steps.backend.listed(steps.vertices)
    weight, tolls = (weight * steps.vertices).astype(np.float32), backend.zeros(2 * csr.rows, np.float32)
    shares, expected, next_expected = (backend.zeros(csr.n, np.float32) for _ in range(3))
    for _ in range(rounds):
        backend.each("relaxation.step", len(listed), csr, listed, weight, tolls, shares, expected, next_expected)
        expected, next_expected = next_expected, expected
        advance(1)
    return shares
