"""An (α, t(α−1))-ruling set in one pass, for odd t, from O(n^(1+2/(t+1))) edges.

It keeps an edge unless the kept ones already join its ends within t hops, so no distance grows more than t-fold.
Members that are over t(α−1) hops apart in that spanner are then at least α apart in the graph.

This replaces Assadi and Dudeja's extension to α > 2, which measures distances in a subgraph that can lose any path.
"""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import cast

import numpy as np

from ...ground.arrays import ends_of
from ...ground.backend import Backend
from ...ground.devices import Array
from ...ground.errors import InputError
from ...ground.layouts import Columns, Csr, VertexSet
from ...sources.in_memory import Adjacency
from ...sources.jobs import usable_rows
from ...sources.keeping import Keeper
from ...steps import BulkSteps
from .levels import every_edge


def one_pass_spanner(steps: BulkSteps, n: int, alpha: int, beta: int) -> VertexSet:
    # A stretch beyond 2 log n would save no more than a constant factor.
    stretch = min(beta // max(alpha - 1, 1), 2 * max(n, 2).bit_length())
    stretch = max(1, stretch - 1 + stretch % 2)
    if beta < 3 * (alpha - 1):
        warnings.warn(
            f"one_pass_spanner stores the whole graph at alpha={alpha}, beta={beta}; "
            f"it drops edges only from beta = 3(alpha-1) = {3 * (alpha - 1)} on",
            stacklevel=1,
        )
    u, v = (
        steps.read_once(Spanning(steps.vertices, stretch, steps.most_gathered))
        if stretch > 1
        else ends_of(every_edge(steps))
    )
    steps.decided(steps.vertices)
    built = steps.backend.build(Columns(u, v, steps.source.n))
    # Placed whatever `memory` is: the job has kept within it.
    placed = Csr(steps.backend.asarray(built.offsets), steps.backend.asarray(built.neighbours))
    spanner = steps.holding(Adjacency(placed), steps.vertices)
    return spanner.greedy(steps.random_ranks("spanner"), steps.vertices, distance=stretch * (alpha - 1))


@dataclass(frozen=True, eq=False)
class Spanning(Keeper[Array]):
    is_ordered = True
    vertices: VertexSet
    stretch: int
    room: int | None

    def peak_words(self, state: Array) -> int:
        return int(state.shape[1])

    def start(self, backend: Backend) -> Array:
        return backend.zeros((2, 0), np.int32)

    def add(self, state: Array, backend: Backend, edges: Columns, signs: Array | None) -> Array:
        offered = backend.xp.stack(usable_rows(backend, edges, self.vertices)[:2]).astype(np.int32)
        is_needed = backend.span(
            Columns(state[0], state[1], edges.n), Columns(offered[0], offered[1], edges.n), self.stretch
        )
        state = cast(Array, backend.xp.concatenate([state, offered[:, is_needed]], axis=1))
        if self.room is not None and state.shape[1] > self.room:
            raise InputError(f"memory: the spanner has over {self.room:,} edges; allow more, or take a larger beta")
        return state
