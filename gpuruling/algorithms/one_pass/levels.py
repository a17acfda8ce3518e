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

from ...ground.arrays import add_at, keys_of
from ...ground.backend import Backend
from ...ground.devices import Array
from ...ground.layouts import Columns, VertexSet
from ...sources.jobs import Job, usable_rows
from ...steps import BulkSteps
from .store import Store, mis_of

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


def one_pass(steps: BulkSteps, n: int, beta: int, constants: str = "practical") -> VertexSet:
    return by_witnesses(steps, halving_shares(n, beta), 100 * math.log2(max(n, 2)) if constants == "paper" else 0)


def one_pass_levels(steps: BulkSteps, n: int, beta: int, constants: str = "practical") -> VertexSet:
    return by_witnesses(steps, doubling_shares(n, beta), math.log2(max(n, 2)) if constants == "paper" else 0)


def by_witnesses(steps: BulkSteps, shares: list[float], patience: float) -> VertexSet:
    """A vertex also waits until it has enough edges at or above its level to expect `patience` witnesses."""
    degrees = [math.ceil(patience * share / rarer) for share, rarer in pairwise(shares)] + [0]
    needed = steps.xp.asarray(np.array(degrees, np.uint64)) if patience else None
    job = Witnesses(steps.vertices, levels_of(steps, shares), needed, steps.most_gathered)
    with steps.phase("witnesses"):
        state = steps.read_once(job, lambda state: state.store.peak + (0 if needed is None else len(state.degrees)))
        live = job.live(state.witnessed, state.degrees)
        steps.decided(steps.vertices & ~live)
    return mis_of(steps, state.store.keys, live)


class Seen(NamedTuple):
    witnessed: VertexSet
    degrees: Array
    store: Store


@dataclass(frozen=True, eq=False)
class Witnesses(Job[Seen]):
    vertices: VertexSet
    levels: Array
    needed_degrees: Array | None
    room: int | None

    def live(self, witnessed: VertexSet, degrees: Array) -> VertexSet:
        retired = (
            witnessed if self.needed_degrees is None else witnessed & (degrees >= self.needed_degrees[self.levels])
        )
        return self.vertices & ~retired

    def start(self, backend: Backend) -> Seen:
        degrees = backend.xp.zeros(0 if self.needed_degrees is None else len(self.levels), np.uint64)
        return Seen(backend.xp.zeros(len(self.levels), bool), degrees, Store.empty(backend))

    def add(self, state: Seen, backend: Backend, edges: Columns, signs: Array | None) -> Seen:
        witnessed, degrees, store = state
        u, v, _ = usable_rows(backend, edges, self.vertices)
        rise = self.levels[v].view(np.int8) - self.levels[u].view(np.int8)
        for ends, towards in (u, rise), (v, -rise):
            witnessed[ends[towards > 0]] = True
            if self.needed_degrees is not None:
                add_at(degrees, ends[towards >= 0], 1)
        return Seen(witnessed, degrees, store.updated(keys_of(u, v), self.live(witnessed, degrees), self.room))

    def merge(self, one: Seen, other: Seen) -> Seen:
        witnessed, degrees = one.witnessed | other.witnessed, one.degrees + other.degrees
        store = one.store.updated(other.store.keys, self.live(witnessed, degrees), self.room)
        return Seen(witnessed, degrees, store._replace(peak=max(store.peak, other.store.peak)))
