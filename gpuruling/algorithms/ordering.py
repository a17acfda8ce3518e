"""From `order`, `priority` and `include` to the ranks by which `greedy` visits the vertices."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..ground.backend import Backend
from ..ground.budget import Budget
from ..ground.devices import Array, to_host
from ..ground.errors import InputError
from ..ground.layouts import VertexSet
from ..labels.indexed import IndexedGraph
from ..labels.listing import Listing
from ..steps import BulkSteps, Ranks


def _by_degree(steps: BulkSteps, *, descending: bool) -> Ranks:
    degrees = steps.count_neighbours(steps.vertices, steps.vertices)
    return Ranks((steps.maximum(degrees) - degrees if descending else degrees).astype(np.uint32))


ORDERS: dict[str, Callable[[BulkSteps], Ranks]] = {
    "random": lambda steps: steps.random_ranks("order"),
    "label": lambda steps: Ranks(),
    "low_degree": lambda steps: _by_degree(steps, descending=False),
    "high_degree": lambda steps: _by_degree(steps, descending=True),
}
DEGREE_ORDERS = ("low_degree", "high_degree")


def ranks_for(steps: BulkSteps, order: str, precedence: Array | None, include: VertexSet | None) -> Ranks:
    """`include` first, then by rising `precedence`, then by `order`, then by label."""
    ranks = ORDERS[order](steps)
    if precedence is None and include is None:
        return ranks
    xp, n = steps.xp, len(steps.vertices)
    criteria = [ranks.keys, precedence, None if include is None else ~include]
    visits = xp.lexsort(xp.stack([xp.asarray(key, "uint32") for key in criteria if key is not None]))
    positions = xp.empty(n, np.uint32)
    positions[visits] = xp.arange(n, dtype=np.uint32)
    return Ranks(positions)


def precedence_of(priority: Listing, graph: IndexedGraph, backend: Backend, budget: Budget) -> Array:
    """A uint32 per index: 0 for the first priority, and the largest for vertices that have none."""
    parts = [
        (to_host(indices), values) for indices, values in priority.joined(graph, backend, budget) if values is not None
    ]
    indices, values = (np.concatenate([part[side] for part in parts] or [np.empty(0, int)]) for side in (0, 1))
    if (counts := np.bincount(indices)).max(initial=0) > 1:
        raise InputError(f"priority: {graph.labels.at(int(counts.argmax()))!r} has more than one priority")
    levels, level_of = np.unique(values[has_one := values == values], return_inverse=True)
    precedence = np.full(graph.source.n, len(levels), np.uint32)
    precedence[indices[has_one]] = level_of if priority.lowest_first else len(levels) - 1 - level_of
    return precedence
