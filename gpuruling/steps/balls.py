"""Balls around many vertices at once, gathered by doubling. Each is thought of as on a machine of its own."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..ground.arrays import arcs_from, distinct, expanded, sums_between
from ..ground.devices import Array, library_of
from ..ground.layouts import VertexSet
from .bulk import BulkSteps
from .ledger import Ledger

# A ball's entry is its centre above a vertex or an arc.
ITEM_BITS = 32
ITEM_MASK = 2**ITEM_BITS - 1
# A vertex in a ball has its id and its state.
MEMBER_WORDS = 2


class Room(NamedTuple):
    machine_words: int | None
    """For each ball, if a ball that is too large is to be noticed before it is sent."""
    entries: int
    """For all of them, in this process."""


class NoRoomError(Exception):
    """The balls would not fit."""


@dataclass(frozen=True, eq=False)
class Balls:
    """Arc i lets `listeners[i]` hear `speakers[i]`. A ball has the arcs on walks of up to its radius."""

    n: int
    centres: Array
    listeners: Array
    speakers: Array
    arcs: Array
    """Sorted entries."""

    @classmethod
    def of_one_hop(cls, steps: BulkSteps, listening: VertexSet, speaking: VertexSet, room: Room) -> Balls:
        """The arcs from those who may speak to their neighbours who listen. The caller has told these."""
        xp, centres, speakers = steps.xp, steps.xp.flatnonzero(listening), steps.xp.flatnonzero(speaking)
        if int(steps.degrees[speakers].sum()) > room.entries:
            raise NoRoomError
        owners, heads = arcs_from(steps.source.csr, speakers)
        pairs = (heads.astype(np.int64) << ITEM_BITS | speakers[owners])[listening[heads]]
        pairs.sort()
        listeners = pairs >> ITEM_BITS
        return cls(
            len(listening),
            centres,
            listeners,
            pairs & ITEM_MASK,
            listeners << ITEM_BITS | xp.arange(len(pairs)),
        )

    @cached_property
    def members(self) -> Array:
        """Sorted entries, among them each centre's own."""
        reached = self.arcs & ~ITEM_MASK | self.speakers[self.arcs & ITEM_MASK]
        return distinct(library_of(reached).concatenate([reached, self.centres << ITEM_BITS | self.centres]))

    def _bounds(self, entries: Array) -> Array:
        """Where each vertex's entries start."""
        xp = library_of(entries)
        bounds: Array = xp.searchsorted(entries, xp.arange(self.n + 1) << ITEM_BITS)
        return bounds

    @cached_property
    def words(self) -> Array:
        """For each vertex, the size of its ball."""
        bounds = self._bounds(self.arcs) + MEMBER_WORDS * self._bounds(self.members)
        words: Array = bounds[1:] - bounds[:-1]
        return words

    def joined(self, outer: Balls, ledger: Ledger, room: Room, *, is_charged: bool = True) -> Balls:
        """Each ball asks its members for their `outer` balls, so the two radii add."""
        xp = library_of(self.arcs)
        centres, members = self.members >> ITEM_BITS, self.members & ITEM_MASK
        is_other, member_bounds = centres != members, self._bounds(self.members)
        asked = self._bounds(xp.sort(members[is_other]) << ITEM_BITS)
        questions, requests = sums_between(is_other, member_bounds), asked[1:] - asked[:-1]
        replies = requests * outer.words, sums_between(outer.words[members] * is_other, member_bounds)
        # A request carries the size of its sender's ball, so the machines can then find out whether the replies fit.
        for step, (sent, received) in {"ask for balls": (questions, requests), "send balls": replies}.items():
            if room.machine_words is not None:
                if is_charged and step == "send balls":
                    ledger.reduction("maximum")
                is_too_large = (xp.maximum(self.words + received, sent) > room.machine_words).any()
                if is_too_large or not ledger.check_balls(self.words, sent, received):
                    raise NoRoomError
            if is_charged:
                ledger.ball_exchange(step, self.words, sent, received)

        bounds = outer._bounds(outer.arcs)
        lengths = bounds[members + 1] - bounds[members]
        if int(lengths.sum()) > room.entries:
            raise NoRoomError
        owners, positions = expanded(bounds[members], lengths)
        arcs = distinct(centres[owners] << ITEM_BITS | outer.arcs[positions] & ITEM_MASK)
        return Balls(self.n, self.centres, self.listeners, self.speakers, arcs)

    def grown_to(self, radius: int, ledger: Ledger, room: Room, *, is_charged: bool = True) -> Balls:
        """From balls of one hop."""
        known = {1: self}

        def of_radius(hops: int) -> Balls:
            if hops not in known:
                inner, outer = of_radius(hops - hops // 2), of_radius(hops // 2)
                known[hops] = inner.joined(outer, ledger, room, is_charged=is_charged)
            return known[hops]

        return of_radius(radius)

    def copies(self) -> tuple[Array, Array, Array, Array]:
        """The balls side by side as one graph: each copy's vertex, each arc's two copies, each centre's copy."""
        xp, centre_of_arc, arcs = library_of(self.arcs), self.arcs & ~ITEM_MASK, self.arcs & ITEM_MASK
        listeners, speakers = (
            xp.searchsorted(self.members, centre_of_arc | ends[arcs]) for ends in (self.listeners, self.speakers)
        )
        own = xp.searchsorted(self.members, self.centres << ITEM_BITS | self.centres)
        return self.members & ITEM_MASK, listeners, speakers, own
