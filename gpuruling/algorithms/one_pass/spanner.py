"""An (α, t(α−1))-ruling set in one pass, for odd t, from O(n^(1+2/(t+1))) edges.

It keeps an edge unless the kept ones already join its ends within t hops, so no distance grows more than t-fold.
Members that are over t(α−1) hops apart in that spanner are then at least α apart in the graph.

This replaces Assadi and Dudeja's extension to α > 2, which measures distances in a subgraph that can lose any path.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...backend import Array, Backend, EdgeList, VertexSet
from ...errors import InputError
from ...steps import BulkSteps
from ...streams.stream import Job, usable_rows


def one_pass_spanner(steps: BulkSteps, n: int, alpha: int, beta: int) -> VertexSet:
    # A stretch beyond 2 log n would save no more than a constant factor.
    stretch = min(beta // max(alpha - 1, 1), 2 * max(n, 2).bit_length())
    stretch = max(1, stretch - 1 + stretch % 2)
    ends = steps.read_once(Spanning(steps.vertices, stretch, steps.most_gathered), lambda ends: ends.shape[1])
    steps.decided(steps.vertices)
    spanner = steps.holding(ends[0], ends[1], steps.vertices, is_built=True)
    return spanner.greedy(steps.random_ranks("spanner"), steps.vertices, distance=stretch * (alpha - 1))


@dataclass(frozen=True, eq=False)
class Spanning(Job):
    is_ordered = True
    vertices: VertexSet
    stretch: int
    room: int | None

    def start(self, backend: Backend) -> Any:
        return backend.xp.empty((2, 0), np.int32)

    def add(self, state: Any, backend: Backend, edges: EdgeList, signs: Array | None) -> Any:
        offered = backend.xp.stack(usable_rows(backend, edges, self.vertices)[:2]).astype(np.int32)
        is_needed = backend.span(
            EdgeList(state[0], state[1], edges.n), EdgeList(offered[0], offered[1], edges.n), self.stretch
        )
        state = backend.xp.concatenate([state, offered[:, is_needed]], axis=1)
        if self.room is not None and state.shape[1] > self.room:
            raise InputError(f"memory: the spanner has over {self.room:,} edges; allow more, or take a larger beta")
        return state
