"""From `order`, `priority` and `include` to the ranks by which `greedy` visits the vertices."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..ground.backend import Backend
from ..ground.budget import Budget
from ..ground.devices import Array
from ..ground.layouts import NO_RANK, VertexSet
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
    ranks, backend = ORDERS[order](steps), steps.backend
    if precedence is not None:
        ranks = Ranks(backend.positions(backend.asarray(precedence), ranks.keys))
    return ranks if include is None else Ranks(backend.positions((~include).astype(np.int64), ranks.keys))


def precedence_of(priority: Listing, graph: IndexedGraph, backend: Backend, budget: Budget) -> Array:
    """An int64 per index, which is lowest for the first priority, and highest for vertices that have none."""
    indices, values = priority.values(graph, backend, budget)
    words = _in_order(values)
    precedence = np.full(graph.source.n, NO_RANK)
    precedence[indices] = words if priority.lowest_first else np.invert(words, out=words)
    return precedence


def _in_order(values: Array) -> Array:
    """New int64 words in the order of the values, which leave out the two ends of that type."""
    if values.dtype.kind == "f" and values.itemsize <= 8:
        words = np.add(values, 0.0, dtype=np.float64).view(np.int64)  # adding turns −0 into 0
        words ^= words >> 63 & NO_RANK
        return words
    if values.dtype.kind in "biu" and -NO_RANK < int(values.min(initial=0)) <= int(values.max(initial=0)) < NO_RANK:
        return values.astype(np.int64)
    return np.unique(values, return_inverse=True)[1].astype(np.int64)
