"""The edges that a one-pass algorithm keeps: those between live vertices, a word each."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...ground.arrays import distinct, ends_of
from ...ground.backend import Backend
from ...ground.devices import Array, library_of
from ...ground.errors import InputError
from ...ground.layouts import Columns, VertexSet
from ...sources.in_memory import EdgeList
from ...steps import BulkSteps


class Store(NamedTuple):
    keys: Array
    without_repeats: int
    """Its size when it last had none. It drops them again once it has doubled."""
    peak: int

    @classmethod
    def empty(cls, backend: Backend) -> Store:
        return cls(backend.xp.empty(0, np.int64), 0, 0)

    def updated(self, more: Array, live: VertexSet, room: int | None, *, drop_repeats: bool = False) -> Store:
        """With more edges, and without those of vertices that have retired."""
        keys = library_of(more).concatenate([_among(self.keys, live), _among(more, live)])
        without_repeats = min(self.without_repeats, len(keys))
        if drop_repeats or len(keys) > min(2 * without_repeats, room or len(keys)):
            without_repeats = len(keys := distinct(keys))
        if room is not None and len(keys) > room:
            raise InputError(
                f"memory: the algorithm must keep over {room:,} edges, which is all that it allows; "
                "allow more, take a larger beta, or use greedy, which takes more passes instead"
            )
        return Store(keys, without_repeats, max(self.peak, len(keys)))


def _among(keys: Array, live: VertexSet) -> Array:
    u, v = ends_of(keys)
    return keys[live[u] & live[v]]


def mis_of(steps: BulkSteps, keys: Array, live: VertexSet) -> VertexSet:
    with steps.phase("survivors"):
        steps.decided(live)
        survivors = steps.holding(EdgeList(Columns(*ends_of(keys), len(live))), live)
        return survivors.greedy(steps.random_ranks("survivors"), live)
