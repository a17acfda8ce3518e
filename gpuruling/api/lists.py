"""The arguments that list labels, joined to the graph of a call."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..algorithms.ordering import precedence_of
from ..ground.arguments import known_name
from ..ground.backend import Backend
from ..ground.budget import Budget
from ..ground.devices import Array, to_host
from ..ground.errors import InputError
from ..ground.layouts import VertexSet
from ..ground.sharing import cached
from ..inputs.given import listing_of
from ..inputs.input import Opening
from ..inputs.items import with_items
from ..labels.indexed import IndexedGraph
from ..labels.listing import Listing
from ..plan.plan import Plan
from ..steps.bulk import BulkSteps


class Lists:
    def __init__(self, plan: Plan, unknown_labels: str) -> None:
        self._plan = plan
        self._are_lenient = known_name("unknown_labels", unknown_labels, ("error", "ignore")) == "ignore"
        self._joined: dict[str, Array] = {}

    @cached
    def _how(self) -> Opening:
        return self._plan.how if self._plan.is_bounded else replace(self._plan.how, budget=Budget())

    def _listing(self, given: object, argument: str) -> Listing:
        return listing_of(given, argument, passes_over_strangers=self._are_lenient and argument != "vertices")

    def with_items(self, graph: IndexedGraph, items: object) -> IndexedGraph:
        return graph if items is None else with_items(graph, listing_of(items, "items"), self._how)

    def _once(self, argument: str, join: Callable[[], Array]) -> Array:
        """A run may start again on the CPU, and an iterator or a pipe cannot."""
        if argument not in self._joined:
            self._joined[argument] = join()
        return self._joined[argument]

    def as_set(self, given: object, argument: str, graph: IndexedGraph, backend: Backend) -> VertexSet:
        where = graph, self._how.backend, self._how.budget
        return backend.asarray(self._once(argument, lambda: self._listing(given, argument).as_set(*where)))

    def without_excluded(self, steps: BulkSteps, graph: IndexedGraph, exclude: object) -> BulkSteps:
        if exclude is None:
            return steps
        return steps.restricted_to(steps.vertices & ~self.as_set(exclude, "exclude", graph, steps.backend))

    def precedence(self, priority: object, graph: IndexedGraph) -> Array:
        where = graph, self._how.backend, self._how.budget
        return self._once("priority", lambda: precedence_of(self._listing(priority, "priority"), *where))

    def weights(self, weight: object, graph: IndexedGraph, needed: VertexSet) -> Array:
        """A float per index, on the host: a wider one for integers that a float64 would round."""
        return self._once("weight", lambda: self._weights(weight, graph, needed))

    def _weights(self, weight: object, graph: IndexedGraph, needed: VertexSet) -> Array:
        indices, values = self._listing(weight, "weight").values(graph, self._how.backend, self._how.budget)
        if values.dtype.kind in "mM":
            raise InputError("weight must hold numbers, not times")
        is_long = values.dtype.kind != "f" and bool((values > np.int64(2**53)).any())
        weights = np.full(graph.source.n, np.nan, np.longdouble if is_long else float)
        try:
            weights[to_host(indices)] = to_host(values)
        except (OverflowError, ValueError):
            raise InputError("weight holds a number that no float can") from None
        weights[~to_host(needed)] = 0
        if (is_bad := ~(np.isfinite(weights) & (weights >= 0))).any():
            found = weights[is_bad.argmax()]
            raise InputError(
                f"weight: {graph.first_label(is_bad)!r} has {'none' if np.isnan(found) else found}; "
                "every vertex needs a finite weight of at least 0"
            )
        return weights
