"""A β-ruling set in one pass over any order, from β levels of vertices that grow ever rarer.

A vertex retires once it has an edge to a higher level, its *witness*. Witnesses climb, so β − 1 hops reach a vertex
that never retires, and an MIS of those rules all. No edge between two of them is lost, since edges are dropped only
with a retired end. A vertex with many neighbours on its own level soon has a witness, which bounds what is kept.

`one_pass` has the levels of Assadi and Dudeja's Algorithm 4, for Õ(βn^(1+1/(2^β−1))) words, and `one_pass_levels`
those of Konrad et al.'s Theorem 18, for Õ(βn^(1+1/2^(β−1))). Both papers retire a vertex for its degree alone, and
trust that a witness exists. With their constants a vertex here waits for that degree as well as for a witness.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...ground.arrays import add_at, ends_of, keys_of
from ...ground.backend import Backend
from ...ground.devices import Array, library_of
from ...ground.layouts import VERTEX_BITS, Columns, VertexSet
from ...sources.jobs import usable_rows
from ...sources.keeping import Keeper
from ...steps import BulkSteps
from ..constants import Constant, Constants, log
from .store import Store, leaving_times, mis_of

# A vertex also waits until it has enough edges at or above its level to expect so many witnesses.
ONE_PASS_CONSTANTS = {"patience": Constant(0, log(100))}
ONE_PASS_LEVELS_CONSTANTS = {"patience": Constant(0, log(1))}
# With more levels than this, the lowest would differ by less than a factor of two even at 2³¹ vertices.
MOST_LEVELS = 6


def halving_shares(n: int, beta: int) -> list[float]:
    """For each level, the share of the vertices that reach it. Lemma 19 of Assadi and Dudeja."""
    levels = min(beta, MOST_LEVELS)
    return [max(n, 2) ** -((2**i - 1) / (2**levels - 1)) for i in range(levels)]


def doubling_shares(n: int, beta: int) -> list[float]:
    """The same from equation (1) of Konrad et al."""
    levels = min(beta, MOST_LEVELS)
    return [max(n, 2) ** -((2**i - 1) / 2 ** (levels - 1)) for i in range(levels)]


def levels_of(steps: BulkSteps, shares: list[float]) -> Array:
    levels: Array = steps.xp.zeros(steps.source.n, np.uint8)
    for share in shares[1:]:
        levels += steps.marks(share, "level")
    return levels


def one_pass(steps: BulkSteps, n: int, beta: int, constants: Constants) -> VertexSet:
    return by_witnesses(steps, halving_shares(n, beta), constants["patience"])


def one_pass_levels(steps: BulkSteps, n: int, beta: int, constants: Constants) -> VertexSet:
    return by_witnesses(steps, doubling_shares(n, beta), constants["patience"])


def by_witnesses(steps: BulkSteps, shares: list[float], patience: float) -> VertexSet:
    degrees = [math.ceil(patience * share / rarer) for share, rarer in pairwise(shares)] + [0]
    needed = steps.xp.asarray(np.array(degrees, np.uint64)) if patience else None
    job = Witnesses(steps.vertices, levels_of(steps, shares), needed, Store.empty(steps))
    with steps.phase("witnesses"):
        state = steps.read_once(job)
        live = job.live(state.witnessed, state.degrees)
        steps.decided(steps.vertices & ~live)
    return mis_of(steps, state.store.keys, live)


def every_edge(steps: BulkSteps) -> Array:
    """On a single level nobody retires."""
    return steps.read_once(Witnesses(steps.vertices, levels_of(steps, [1]), None, Store.empty(steps))).store.keys


class Seen(NamedTuple):
    witnessed: VertexSet
    degrees: Array
    store: Store


@dataclass(frozen=True, eq=False)
class Witnesses(Keeper[Seen]):
    vertices: VertexSet
    levels: Array
    needed_degrees: Array | None
    empty: Store

    def live(self, witnessed: VertexSet, degrees: Array) -> VertexSet:
        retired = (
            witnessed if self.needed_degrees is None else witnessed & (degrees >= self.needed_degrees[self.levels])
        )
        return self.vertices & ~retired

    def peak_words(self, state: Seen) -> int:
        return state.store.peak + len(state.degrees)

    def start(self, backend: Backend) -> Seen:
        degrees = backend.xp.zeros(0 if self.needed_degrees is None else len(self.levels), np.uint64)
        return Seen(backend.xp.zeros(len(self.levels), bool), degrees, self.empty)

    def add(self, state: Seen, backend: Backend, edges: Columns, signs: Array | None) -> Seen:
        witnessed, degrees, store = state
        u, v, _ = usable_rows(backend, edges, self.vertices)
        xp, rise = backend.xp, self.levels[v].view(np.int8) - self.levels[u].view(np.int8)
        times = xp.flatnonzero(rise)
        lower = xp.where(rise[times] > 0, u[times], v[times])
        leaves_at = leaving_times(self.vertices & ~witnessed, lower, times)
        witnessed[lower] = True
        if self.needed_degrees is not None:
            times = xp.flatnonzero(rise >= 0), xp.flatnonzero(rise <= 0)
            ends, needed = xp.concatenate([u[times[0]], v[times[1]]]), self.needed_degrees[self.levels]
            leaves_at = xp.maximum(leaves_at, _count_up(degrees, needed, ends, xp.concatenate(times)))
        return Seen(witnessed, degrees, store.after(keys_of(u, v), leaves_at))

    def merge(self, one: Seen, other: Seen) -> Seen:
        witnessed, degrees = one.witnessed | other.witnessed, one.degrees + other.degrees
        return Seen(witnessed, degrees, one.store.among(self.live(witnessed, degrees), other.store.keys))


def _count_up(degrees: Array, needed: Array, ends: Array, times: Array) -> Array:
    """Adds one for each end. Returns the `leaving_times`, if a vertex leaves on reaching the degree that it needs."""
    xp, missing = library_of(ends), (needed - degrees).view(np.int64)
    add_at(degrees, ends, 1)
    reaches_it = ((missing > 0) & (degrees >= needed))[ends]
    ends, times = ends_of(xp.sort(ends[reaches_it] << VERTEX_BITS | times[reaches_it]))
    is_last = xp.arange(1, len(ends) + 1) - xp.searchsorted(ends, ends) == missing[ends]
    return leaving_times(missing > 0, ends[is_last], times[is_last])
