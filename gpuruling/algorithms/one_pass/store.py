"""The edges that a one-pass algorithm keeps: those between live vertices, a word each."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...ground.arrays import distinct, ends_of, is_first_of_run
from ...ground.devices import Array, library_of, masked
from ...ground.errors import InputError
from ...ground.layouts import Columns, VertexSet
from ...sources.in_memory import EdgeList
from ...steps import BulkSteps

GONE, STAYS = -1, 2**31 - 1


def leaving_times(live: VertexSet, leavers: Array, times: Array) -> Array:
    """For each vertex the earliest time listed for it, or `STAYS`; and `GONE` unless it is live."""
    xp = library_of(live)
    leaves_at: Array = xp.where(live, np.int32(STAYS), np.int32(GONE))
    if len(leavers):
        xp.minimum.at(leaves_at, leavers, times.astype(np.int32))
    return leaves_at


class Store(NamedTuple):
    keys: Array
    """Sorted, without repeats."""
    peak: int
    room: int | None
    is_counted: bool
    """If so, `peak` is the most that it has held after any one row, and not only after a chunk. That takes longer."""

    @classmethod
    def empty(cls, steps: BulkSteps) -> Store:
        return cls(steps.xp.empty(0, np.int64), 0, steps.most_gathered, steps.ledger.is_counting)

    def after(self, rows: Array, leaves_at: Array) -> Store:
        """Row t comes at time t, and is held from then until one of its ends leaves."""
        stays = leaves_at == STAYS
        keys = distinct(library_of(rows).concatenate([_among(self.keys, stays), _among(rows, stays)]))
        if self.room is not None and len(keys) > self.room:
            raise InputError(
                f"memory: the algorithm must keep over {self.room:,} edges, which is all that it allows; "
                "allow more, take a larger beta, or use greedy, which takes more passes instead"
            )
        peak = self._peak_during(rows, leaves_at) if self.is_counted else len(keys)
        return self._replace(keys=keys, peak=max(self.peak, peak))

    def _peak_during(self, rows: Array, leaves_at: Array) -> int:
        xp = library_of(rows)
        arrivals = xp.flatnonzero(_ends_leave_at(rows, leaves_at) > xp.arange(len(rows)))
        arrivals = arrivals[xp.argsort(rows[arrivals], kind="stable")]
        arrivals = arrivals[is_first_of_run(rows[arrivals])]
        if len(self.keys):
            places = xp.minimum(xp.searchsorted(self.keys, rows[arrivals]), len(self.keys) - 1)
            arrivals = arrivals[self.keys[places] != rows[arrivals]]
        if not len(arrivals):
            return 0
        departures = _ends_leave_at(xp.concatenate([self.keys, rows[arrivals]]), leaves_at)
        gone = xp.searchsorted(xp.sort(departures[departures < STAYS]).astype(np.int64), xp.sort(arrivals), "right")
        return len(self.keys) + int((xp.arange(1, len(arrivals) + 1) - gone).max())

    def among(self, live: VertexSet, more: Array) -> Store:
        """Without the edges of the other vertices, and with more."""
        return self.after(more, leaving_times(live, more[:0], more[:0]))


def _among(keys: Array, live: VertexSet) -> Array:
    u, v = ends_of(keys)
    return masked(keys, live[u] & live[v])


def _ends_leave_at(keys: Array, leaves_at: Array) -> Array:
    u, v = ends_of(keys)
    times: Array = library_of(keys).minimum(leaves_at[u], leaves_at[v])
    return times


def mis_of(steps: BulkSteps, keys: Array, live: VertexSet) -> VertexSet:
    with steps.phase("survivors"):
        steps.decided(live)
        survivors = steps.holding(EdgeList(Columns(*ends_of(keys), len(live))), live)
        return survivors.greedy(steps.random_ranks("survivors"), live)
