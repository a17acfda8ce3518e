"""The one way in which the NumPy steps read a graph: the arcs that leave some vertices, a chunk at a time."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gpuruling.ground.devices import Array
from gpuruling.ground.errors import EdgesChangedError
from gpuruling.ground.layouts import Columns, Csr, EdgeArrays, VertexSet

# Temporaries of this many rows stay in cache, and Ctrl-C is noticed between chunks.
CHUNK = 1 << 16

Arcs = Iterator[tuple[Array, Array]]


def rows_of(edges: Columns) -> Arcs:
    """The rows as they stand, loops too, with their ids checked."""
    for start in range(0, edges.rows, CHUNK):
        ends = np.array([edges.sources[start : start + CHUNK], edges.targets[start : start + CHUNK]], np.intp)
        if ends.view(np.uintp).max() >= edges.n:
            raise EdgesChangedError
        yield ends[0], ends[1]


def arcs_from_list(adjacency: Csr, tails: Array) -> Arcs:
    """(tails, heads) of the arcs that leave the listed vertices."""
    starts = adjacency.offsets[tails]
    degrees = adjacency.offsets[tails + 1] - starts
    ends = np.cumsum(degrees)
    first = 0
    while first < len(tails):
        before = ends[first] - degrees[first]
        chunk = slice(first, max(first + 1, int(np.searchsorted(ends, before + CHUNK))))
        shifts = np.repeat(starts[chunk] - (ends[chunk] - degrees[chunk] - before), degrees[chunk])
        yield np.repeat(tails[chunk], degrees[chunk]), adjacency.neighbours[np.arange(len(shifts)) + shifts]
        first = chunk.stop


def arcs_from(source: EdgeArrays, senders: VertexSet) -> Arcs:
    """(tails, heads) of the arcs that leave a set. Each row of an edge list but a loop is two arcs."""
    if isinstance(source, Csr):
        yield from arcs_from_list(source, np.flatnonzero(senders))
        return
    for sources, targets in rows_of(source):
        is_edge = sources != targets
        for tails, heads in (sources, targets), (targets, sources):
            sent = np.flatnonzero(senders[tails] & is_edge)
            yield tails[sent], heads[sent]


def edges_among(source: EdgeArrays, among: VertexSet) -> Arcs:
    """Both ends of each edge inside a set; of an edge list, each row once."""
    if isinstance(source, Csr):
        for tails, heads in arcs_from(source, among):
            inside = among[heads] & (tails < heads)
            yield tails[inside], heads[inside]
    else:
        for sources, targets in rows_of(source):
            rows = np.flatnonzero(among[sources] & among[targets] & (sources != targets))
            yield sources[rows], targets[rows]


def joined(chunks: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    """Two int32 columns from their chunks."""
    tails, heads = np.concatenate([np.empty((2, 0), np.int32), *chunks], axis=1, dtype=np.int32)
    return tails, heads
