"""A 2-ruling set in one pass and Õ(n) words, if the edges come in random order: Assadi and Dudeja's Algorithm 3.

It follows the peeling decomposition, whose phase i removes the degrees above d = n/2^i. A phase *pins* a sample of the
live vertices, dense enough to dominate such degrees, and ends after the prefix of the stream in which they show. A
pinned vertex never retires, and an MIS of the live vertices rules it and its neighbours.

The paper trusts that a vertex which it peels has a pinned neighbour. Here a vertex also retires on seeing one, and one
that was peeled and never sees one, as happens in a sorted stream, is mended in a second pass.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...ground.arrays import add_at, ends_of, keys_of
from ...ground.backend import Backend
from ...ground.devices import Array, library_of
from ...ground.errors import InputError
from ...ground.layouts import Columns, VertexSet
from ...sources.jobs import usable_rows
from ...sources.keeping import Keeper
from ...steps import BulkSteps
from ..constants import Constant, Constants, ln, log
from ..greedy import by_prefixes
from .store import STAYS, Store, leaving_times, mis_of

NEVER = 255
# For each degree d from `least_degree` up: pin with a chance of `pins`/d, and peel at `edges` kept edges after
# `prefix`·m/d rows.
CONSTANTS = {
    "pins": Constant(ln(2), log(10)),
    "prefix": Constant(12, log(100)),
    "edges": Constant(12, lambda n: math.floor(log(70)(n)) + 1),
    "least_degree": Constant(24, log(128)),
}


def random_order(steps: BulkSteps, n: int, constants: Constants) -> VertexSet:
    degrees = [n / 2**i for i in range(1, n.bit_length()) if n / 2**i >= constants["least_degree"]]
    pinned_in = steps.xp.full(steps.source.n, NEVER, np.uint8)
    for phase, degree in reversed(list(enumerate(degrees))):
        pinned_in[steps.marks(constants["pins"] / degree, "pin", phase)] = phase
    ends = tuple(math.ceil(constants["prefix"] * steps.rows / degree) for degree in degrees)

    with steps.phase("witnesses"):
        state = steps.read_once(
            Peeling(steps.vertices, pinned_in, ends, math.ceil(constants["edges"]), Store.empty(steps))
        )
        steps.decided(steps.vertices & ~state.live & ~state.peeled)
    with steps.phase("peeling"):
        steps.decided(state.peeled & state.witnessed)
    orphans = state.peeled & ~state.witnessed
    if not steps.any(orphans):
        return mis_of(steps, state.store.keys, state.live)
    with steps.phase("second pass", is_cleanup=True):
        steps.decided(orphans)
        members = mend(steps, state.live | orphans)
    with steps.phase("survivors"):
        steps.decided(state.live)
    return members


def mend(steps: BulkSteps, among: VertexSet) -> VertexSet:
    ranks = steps.random_ranks("survivors")
    try:
        gathered, _ = steps.gather(among, limit=steps.most_gathered or 64 * steps.source.n)
    except InputError as error:
        raise InputError(f"random_order must mend its set, as the order does not seem random. {error}") from None
    return by_prefixes(steps, ranks, among) if gathered is None else gathered.greedy(ranks, among)


class Progress(NamedTuple):
    position: int
    phase: int
    live: VertexSet
    pinned: VertexSet
    peeled: VertexSet
    witnessed: VertexSet
    store: Store


@dataclass(frozen=True, eq=False)
class Peeling(Keeper[Progress]):
    is_ordered = True
    vertices: VertexSet
    pinned_in: Array
    phase_ends: tuple[int, ...]
    edges_to_peel: int
    empty: Store

    def peak_words(self, state: Progress) -> int:
        return state.store.peak

    def start(self, backend: Backend) -> Progress:
        peeled, witnessed = backend.xp.zeros((2, len(self.vertices)), bool)
        pinned = self.vertices & (self.pinned_in == 0)
        return Progress(0, 0, self.vertices.copy(), pinned, peeled, witnessed, self.empty)

    def add(self, state: Progress, backend: Backend, edges: Columns, signs: Array | None) -> Progress:
        """A chunk is cut where a phase ends, so that the size of the chunks does not matter."""
        u, v, rows = usable_rows(backend, edges, self.vertices)
        keys, positions, end = keys_of(u, v), rows + state.position, state.position + edges.rows
        while state.phase < len(self.phase_ends) and self.phase_ends[state.phase] <= end:
            in_phase = positions < self.phase_ends[state.phase]
            state = self._next_phase(self._read(state, keys[in_phase]), backend)
            keys, positions = keys[~in_phase], positions[~in_phase]
        return self._read(state, keys)._replace(position=end)

    def _witness(self, state: Progress, keys: Array) -> Array:
        """Returns the `leaving_times`."""
        xp, (u, v) = library_of(keys), ends_of(keys)
        times = xp.flatnonzero(state.pinned[u] != state.pinned[v])
        met_a_pin = xp.where(state.pinned[u[times]], v[times], u[times])
        state.witnessed[met_a_pin] = True
        leaves_at = leaving_times(state.live, met_a_pin, times)
        state.live[:] = leaves_at == STAYS
        return leaves_at

    def _read(self, state: Progress, keys: Array) -> Progress:
        return state._replace(store=state.store.after(keys, self._witness(state, keys)))

    def _next_phase(self, state: Progress, backend: Backend) -> Progress:
        store, degrees = state.store, backend.xp.zeros(len(self.vertices), np.uint64)
        for ends in ends_of(store.keys):
            add_at(degrees, ends, 1)
        state.peeled[:] |= state.live & ~state.pinned & (degrees >= self.edges_to_peel)  # line 8
        state.live[:] &= ~state.peeled
        state.pinned[:] |= state.live & (self.pinned_in == state.phase + 1)  # line 7
        self._witness(state, store.keys)
        return state._replace(phase=state.phase + 1, store=store.among(state.live, store.keys[:0]))  # line 9
