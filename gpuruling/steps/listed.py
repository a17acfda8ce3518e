"""Steps on lists of vertices of a built graph. Each costs only what is listed, however large the graph."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..ground.arrays import arcs_from, as_list, distinct, expanded
from ..ground.devices import Array, library_of
from ..ground.layouts import VERTEX_BITS, VertexSet, vertices_of
from .bulk import BulkSteps

# Drawing this many coins takes about as long as the call does.
COINS_AT_ONCE = 4096
# A kernel's sweep over all vertices beats following the lists of more than this share of them.
SHORT_LIST = 1 / 256


def neighbours_of_list(steps: BulkSteps, senders: Array) -> Array:
    """`BulkSteps.neighbours_of`, from a list to a list without repeats, on any source."""
    if not len(senders):
        steps.ledger.idle(1)
        return senders
    if steps.source.has_neighbour_lists and len(senders) <= SHORT_LIST * steps.source.n:
        steps.ledger.broadcast("signal", steps.source, senders, 1)
        return distinct(arcs_from(steps.source.csr, senders)[1])
    return as_list(steps.neighbours_of(as_set(senders, steps.source.n), steps.vertices))


def as_set(vertices: Array, n: int) -> VertexSet:
    """From a set or a list."""
    if vertices.dtype == bool:
        return vertices
    found: VertexSet = library_of(vertices).zeros(n, bool)
    found[vertices] = True
    return found


class ListedSteps:
    def __init__(self, steps: BulkSteps) -> None:
        self._steps, self._xp, self._ledger = steps, steps.xp, steps.ledger
        self._adjacency = steps.source.csr

    @cached_property
    def _offered(self) -> Array:
        """−1 between steps."""
        offered: Array = self._xp.full(self._adjacency.n, -1, np.int32)
        return offered

    def next_marks(self, listed: Array, limits: Array, purpose: str, start: int) -> tuple[int, Array]:
        """The first position from `start` on at which some vertex's coin is below its limit, and those vertices."""
        span = max(1, COINS_AT_ONCE // len(listed))
        while True:
            positions = self._xp.arange(start, start + span)[:, None]
            is_marked = self._steps.randomness.draw_series(purpose, 0, listed, positions) < limits
            if len(found := self._xp.flatnonzero(is_marked)):
                first = int(found[0]) // len(listed) if span > 1 else 0
                return start + first, listed[is_marked[first] if span > 1 else found]
            start += span

    def pass_time(self, iterations: int, bits_of_each_broadcast: list[int]) -> None:
        """Iterations in which nobody sends anything, each with its check for the end."""
        if iterations:
            for bits in dict.fromkeys(bits_of_each_broadcast):
                self._ledger.idle(iterations * bits_of_each_broadcast.count(bits), bits)
            self._ledger.reduction("any", iterations)

    def any(self, listed: Array) -> bool:
        self._ledger.reduction("any")
        return len(listed) > 0

    def probe(self, askers: Array, samples: Array, wanted: VertexSet, purpose: str, round_: int) -> Array:
        """For each asker, whether one of so many random neighbours, drawn with replacement, is wanted."""
        xp, degrees = self._xp, self._adjacency.degrees[askers].astype(np.int64)
        owners, draws = expanded(xp.zeros(len(askers), np.int64), samples * (degrees > 0))
        coins = self._steps.randomness.draw_series(purpose, round_, askers[owners], draws)
        asked = self._adjacency.neighbours[self._adjacency.offsets[askers][owners] + (coins * degrees[owners] >> 32)]
        if self._ledger.is_counting:
            arcs = distinct(askers[owners].astype(np.int64) << VERTEX_BITS | asked)
            self._ledger.probe(arcs >> VERTEX_BITS, vertices_of(arcs))
        return self._any_of_each(len(askers), owners, wanted[asked])

    def is_matched(self, senders: Array, values: Array, bits: int) -> Array:
        """Each sends its value, from 0 up. For each, whether a neighbour sent one at least as large."""
        self._ledger.broadcast("max", self._steps.source, senders, bits)
        owners, heads = arcs_from(self._adjacency, senders)
        self._offered[senders] = values
        is_matched = self._any_of_each(len(senders), owners, self._offered[heads] >= values[owners])
        self._offered[senders] = -1
        return is_matched

    def tell(self, senders: Array, says_yes: Array) -> Array:
        """Each sends yes or no. Lists those who hear a yes, once for each."""
        self._ledger.broadcast("max", self._steps.source, senders, 1)
        return arcs_from(self._adjacency, senders[says_yes])[1]

    def _any_of_each(self, count: int, owners: Array, holds: Array) -> Array:
        found: Array = self._xp.zeros(count + 1, bool)
        found[self._xp.where(holds, owners, count)] = True
        return found[:count]
