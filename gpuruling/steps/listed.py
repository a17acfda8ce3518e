"""Steps on lists of vertices of a built graph. Each costs only what is listed, however large the graph."""

from __future__ import annotations

import numpy as np

from ..ground.arrays import arcs_from, as_list, distinct, expanded
from ..ground.devices import Array, library_of
from ..ground.layouts import VERTEX_BITS, VertexSet, vertices_of
from .bulk import BulkSteps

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


def probe(steps: BulkSteps, askers: Array, samples: Array, wanted: VertexSet, purpose: str, round_: int) -> Array:
    """For each asker, whether one of so many random neighbours, drawn with replacement, is wanted."""
    xp, adjacency = steps.xp, steps.source.csr
    degrees = adjacency.degrees[askers].astype(np.int64)
    owners, draws = expanded(xp.zeros(len(askers), np.int64), samples * (degrees > 0))
    coins = steps.randomness.draw_series(purpose, round_, askers[owners], draws)
    asked = adjacency.neighbours[adjacency.offsets[askers][owners] + (coins * degrees[owners] >> 32)]
    if steps.ledger.is_counting:
        arcs = distinct(askers[owners].astype(np.int64) << VERTEX_BITS | asked)
        steps.ledger.probe(arcs >> VERTEX_BITS, vertices_of(arcs))
    found: Array = xp.zeros(len(askers) + 1, bool)
    found[xp.where(wanted[asked], owners, len(askers))] = True
    return found[:-1]
