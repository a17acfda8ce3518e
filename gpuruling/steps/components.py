"""Connected components, and the better of two sets in each region where they differ."""

from __future__ import annotations

import numpy as np

from ..ground.arrays import add_at
from ..ground.devices import Array
from ..ground.layouts import VertexSet
from .bulk import BulkSteps


def components(steps: BulkSteps, among: VertexSet, *ties: tuple[Array, Array]) -> Array:
    """The first vertex of each one's component, in the graph of the edges within the set and of these further pairs."""
    backend, n = steps.backend, steps.source.n
    edges, parents = steps.source.gather_all(backend, among), steps.xp.arange(n, dtype=np.int32)
    for pairs in (edges.sources, edges.targets), *ties:
        columns = (steps.xp.ascontiguousarray(column, np.int32) for column in pairs)
        backend.each("components.join", len(pairs[0]), *columns, parents)
    backend.each("components.find", n, parents, roots := backend.zeros(n, np.int32))
    return roots


def better_of(
    steps: BulkSteps, old: VertexSet, new: VertexSet, worth: Array, *ties: tuple[Array, Array], alpha: int = 2
) -> VertexSet:
    """From two sets whose members are `alpha` hops apart, one that is worth at least as much as either.

    Their difference falls into regions that are that far apart, so each takes its own better side, or the new one if
    they are equal. Tied vertices go the same way. `worth` is an int64 per vertex.
    """
    listed, gains = steps.backend.listed(differing := old ^ new), steps.backend.zeros(len(old), np.uint64)
    regions = components(steps, steps.cover(differing, (alpha - 1) // 2, steps.vertices), *ties)[listed]
    add_at(gains, regions, steps.xp.where(new[listed], worth[listed], -worth[listed]))
    better = old.copy()
    better[listed] ^= gains.view(np.int64)[regions] >= 0
    return better
