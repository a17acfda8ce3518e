"""From `order`, `priority` and `include` to the ranks by which `greedy` visits the vertices."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..ground.backend import Backend
from ..ground.budget import Budget
from ..ground.devices import Array, extremes, library_of
from ..ground.layouts import NO_RANK, VertexSet
from ..labels.indexed import IndexedGraph
from ..labels.listing import Listing
from ..steps import BulkSteps, Ranks


def _by_degree(steps: BulkSteps, *, descending: bool) -> Ranks:
    are_known = steps.source.has_neighbour_lists and not steps.ledger.is_counting and not steps.any(~steps.vertices)
    degrees = steps.degrees if are_known else steps.count_neighbours(steps.vertices, steps.vertices)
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


def keys_by(scores: Array, coins: Array) -> Array:
    """Keys that rise with the first three digits of float64 scores, which are not negative. The coins break ties."""
    keys: Array = (scores.view(np.int64) >> 43 << 12).astype(np.uint32) | coins >> 20
    return keys


def quantile(values: Array, parts: int) -> int:
    """About where the lowest of so many parts of some integers ends."""
    sample = library_of(values).sort(values[:: 1 + len(values) // 1024])
    return int(sample[(len(sample) - 1) // parts])


def precedence_of(priority: Listing, graph: IndexedGraph, backend: Backend, budget: Budget) -> Array:
    """An int64 per index, which is lowest for the first priority, and highest for vertices that have none."""
    indices, values = priority.values(graph, backend, budget)
    xp, words = library_of(values), _in_order(values)
    precedence: Array = xp.full(graph.source.n, NO_RANK, np.int64)
    precedence[indices] = words if priority.lowest_first else xp.invert(words, out=words)
    return precedence


def _in_order(values: Array) -> Array:
    """New int64 words in the order of the values, which leave out the two ends of that type."""
    if values.dtype.kind == "f" and values.itemsize <= 8:
        # By sign and magnitude, so that −0 is 0. A GPU's arithmetic may round the smallest numbers to 0.
        words = values.view(values.dtype.str.replace("f", "i")).astype(np.int64)
        signs = 1 - 2 * (words < 0).view(np.int8)
        words &= 2 ** (8 * values.itemsize - 1) - 1
        words *= signs
        return words
    if values.dtype.kind in "biu" and max(map(abs, extremes(values))) < NO_RANK:
        return values.astype(np.int64)
    places: Array = library_of(values).unique(values, return_inverse=True)[1]
    return places.astype(np.int64)
