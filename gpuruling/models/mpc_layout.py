"""Which machine of an MPC model holds which vertices and edges."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..ground.arrays import add_at, arcs_from, bounds_of, expanded, sums_between
from ..ground.devices import Array, library_of
from ..ground.layouts import VERTEX_BITS, Csr, VertexSet

VERTEX_WORDS = 4
"""An id and a state."""


class Traffic(NamedTuple):
    """Words, by machine."""

    sent: Array
    received: Array

    def reversed(self) -> Traffic:
        return Traffic(self.received, self.sent)


def tree_depth(leaves: int, fan_in: int) -> int:
    depth = 0
    while leaves > 1:
        leaves, depth = -(-leaves // fan_in), depth + 1
    return depth


def climb(places: Array, is_active: Array, fan_in: int, depth: int) -> list[Traffic]:
    """For each level of some trees, a word from each active child. `places` numbers the leaves within each tree."""
    xp, levels = library_of(places), []
    for level in range(depth):
        to_parent = places % min(fan_in ** (level + 1), 2**62)
        sends, received = is_active & (to_parent > 0), xp.zeros(len(places), np.uint64)
        add_at(received, (xp.arange(len(places)) - to_parent)[sends], 1)
        levels.append(Traffic(sends.astype(np.int64), received.view(np.int64)))
        is_active = (is_active & ~sends) | (received > 0)
    return levels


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
        self._places = numbers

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

    def exchange_from(self, graph: Csr, listed: Array) -> Traffic:
        """`exchange`, in time for only the listed senders."""
        xp, (owners, heads) = library_of(listed), arcs_from(graph, listed)
        tails, heads, words = listed[owners], heads.astype(np.int64), xp.zeros((2, len(self.stored)), np.uint64)
        for counts, own, other in (words[0], tails, heads), (words[1], heads, tails):
            machines = xp.searchsorted(self._vertex_bounds, own, "right") - 1
            if self.depth:
                from_the_end = xp.searchsorted(self._piece_starts, own << VERTEX_BITS | other, "right") - len(
                    self._places
                )
                machines = xp.where(self._is_whole[own], machines, len(self.stored) - 1 + from_the_end)
            add_at(counts, machines, 1)
        return Traffic(*words.view(np.int64))

    def down_the_trees(self, senders: VertexSet) -> list[Traffic]:
        return [level.reversed() for level in reversed(self._climb(senders[self._vertex_of_piece]))]

    def up_the_trees(self, received: Array) -> list[Traffic]:
        """From the machines that have received something."""
        return self._climb(received[len(received) - len(self._places) :] > 0)

    def _climb(self, is_active: Array) -> list[Traffic]:
        xp, whole = library_of(is_active), len(self.stored) - len(self._places)
        return [
            Traffic._make(xp.concatenate([xp.zeros(whole, np.int64), words]) for words in level)
            for level in climb(self._places, is_active, self.share, self.depth)
        ]

    @cached_property
    def reduction(self) -> list[Traffic]:
        """Up a tree of all the machines, and down again."""
        xp, machines = library_of(self.stored), len(self.stored)
        up = climb(xp.arange(machines), xp.ones(machines, bool), self.share, tree_depth(machines, self.share))
        return up + [level.reversed() for level in reversed(up)]

    def one_each(self, vertices: VertexSet) -> Array:
        """A word for each of them, at the root of its tree."""
        return self._by_machine(vertices, vertices[self._vertex_of_piece] * (self._places == 0).astype(np.int64))
