"""From `order`, `priority` and `include` to the ranks by which `greedy` visits the vertices."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..ground.backend import Backend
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


def precedence_of(priority: Listing | Array, graph: IndexedGraph, backend: Backend) -> Array:
    """A uint32 per index: 0 for the highest priority, and the largest for vertices that a listing omits."""
    if isinstance(priority, Listing):
        ((indices, values),) = priority.joined(graph, backend)
    else:
        indices, values = (
            np.arange(graph.n) if graph.present is None else np.flatnonzero(to_host(graph.present)),
            priority,
        )
        if values.shape != indices.shape:
            raise InputError(
                f"priority must be a mapping, or have one number for each of the {len(indices):,} vertices "
                f"in the order of their sorted labels; its shape is {values.shape}"
            )
    levels, level_of = np.unique(np.asarray(values), return_inverse=True)
    precedence = np.full(graph.source.n, len(levels), np.uint32)
    precedence[to_host(indices)] = len(levels) - 1 - level_of
    return precedence
