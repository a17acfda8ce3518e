"""Which machine of an MPC model holds which vertices and edges."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..ground.arrays import arcs_from, bounds_of, expanded, sums_between
from ..ground.devices import Array, library_of
from ..ground.layouts import VERTEX_BITS, Csr, VertexSet

VERTEX_WORDS = 4
"""An id and a state."""


class Traffic(NamedTuple):
    """Words, by machine."""

    sent: Array
    received: Array


def tree_depth(leaves: int, fan_in: int) -> int:
    depth = 0
    while leaves > 1:
        leaves, depth = -(-leaves // fan_in), depth + 1
    return depth


class Layout:
    """Vertices lie whole on the first machines, in label order; a machine takes those that start in its share.

    A row longer than a share is split into pieces, each on a machine of its own. These are the leaves of a tree
    with a fan-in of one share, in which a parent lives with its first child.
    """

    def __init__(self, adjacency: Csr, vertices: VertexSet, machine_words: int) -> None:
        xp, degrees = library_of(vertices), adjacency.degrees.astype(np.int64)
        # A machine holds under two shares and a vertex's words, and receives at most as much again.
        self.share = share = (machine_words - 2 * VERTEX_WORDS) // 4
        self._is_whole = vertices & (degrees <= share)
        starts = bounds_of((degrees + VERTEX_WORDS) * self._is_whole)
        self._vertex_bounds = xp.searchsorted(starts[:-1], xp.arange(0, int(starts[-1]) + share, share))

        self._split = xp.flatnonzero(degrees > share)
        pieces = (degrees[self._split] + share - 1) // share
        owners, numbers = expanded(xp.zeros(len(pieces), np.int64), pieces)
        self._vertex_of_piece = self._split[owners]
        first_arcs = adjacency.offsets[self._vertex_of_piece] + numbers * share
        self._piece_starts = self._vertex_of_piece << VERTEX_BITS | adjacency.neighbours[first_arcs]
        self.depth = tree_depth(int(pieces.max()) if len(pieces) else 1, share)
        # The lowest level of a tree is its busiest.
        self._children = xp.where(numbers % share == 0, xp.minimum(pieces[owners] - numbers, share), 0)

        piece_words = xp.minimum(degrees[self._vertex_of_piece] - numbers * share, share) + VERTEX_WORDS
        self.stored: Array = self._by_machine(degrees + VERTEX_WORDS, piece_words)

    def _by_machine(self, of_vertices: Array, of_pieces: Array) -> Array:
        whole = sums_between(of_vertices * self._is_whole, self._vertex_bounds)
        words: Array = library_of(whole).concatenate([whole, of_pieces])
        return words

    def exchange(self, graph: Csr, senders: VertexSet, heard: Array) -> Traffic:
        """A word crosses each arc of `graph` that leaves a sender. `heard` counts them by receiver."""
        xp = library_of(senders)
        sent = received = xp.zeros(0, np.int64)
        if self.depth:
            owners, heads = arcs_from(graph, self._split)
            bounds = xp.searchsorted(self._split[owners] << VERTEX_BITS | heads, self._piece_starts)
            bounds = xp.concatenate([bounds, xp.full(1, len(heads))])
            sent = (bounds[1:] - bounds[:-1]) * senders[self._vertex_of_piece]
            received = sums_between(senders[heads], bounds)
        return Traffic(self._by_machine(graph.degrees * senders, sent), self._by_machine(heard, received))

    def tree_words(self, active: VertexSet) -> Array:
        """What each machine exchanges with its children, in the trees of these vertices."""
        return self._by_machine(
            library_of(active).zeros(len(active), np.int64), self._children * active[self._vertex_of_piece]
        )
