"""From `order`, `priority` and `include` to the ranks by which `greedy` visits the vertices."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .backend import Array, VertexSet
from .devices import device_view, is_device_array, to_host
from .errors import InputError
from .graph.indexed import IndexedGraph
from .steps import BulkSteps, Ranks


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


def precedence_of(priority: Any, graph: IndexedGraph) -> Array:
    """A uint32 per index: 0 for the highest priority, and the largest for vertices that a mapping omits."""
    if is_device_array(priority):
        is_series = hasattr(priority, "to_pandas")  # like pandas's, it maps its index to its values
        priority = priority.to_pandas() if is_series else to_host(device_view(priority, "priority"))
    if hasattr(priority, "keys") and hasattr(priority, "items"):
        entries = list(priority.items())
        indices = to_host(graph.indices_of([label for label, _ in entries], "priority"))
        values = _comparable([value for _, value in entries])
        if values.shape != indices.shape:
            raise InputError("priority must map each label to one number")
    else:
        indices = np.arange(graph.n) if graph.present is None else np.flatnonzero(to_host(graph.present))
        values = _comparable(priority)
        if values.shape != indices.shape:
            raise InputError(
                f"priority must be a mapping, or have one number for each of the {len(indices):,} vertices "
                f"in the order of their sorted labels; its shape is {values.shape}"
            )
    levels, level_of = np.unique(values, return_inverse=True)
    precedence = np.full(graph.source.n, len(levels), np.uint32)
    precedence[indices] = len(levels) - 1 - level_of
    return precedence


def _comparable(priorities: Any) -> Array:
    try:
        values = np.asarray(priorities)
        # NumPy would round a list that mixes large integers with floats; Python compares them exactly.
        if isinstance(priorities, list | tuple) and values.dtype.kind == "f" and (abs(values) > 2**53).any():
            values = np.array(priorities, object)
    except ValueError:
        raise InputError("priority must have one number for each vertex") from None
    is_number = values.dtype.kind in "biufmM" or (
        values.dtype == object and all(hasattr(value, "__float__") for value in values.flat)
    )
    if not is_number:
        raise InputError("priority must hold numbers")
    if (values != values).any():
        raise InputError("priority holds NaN, which has no place in an order")
    return values
