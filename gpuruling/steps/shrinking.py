"""A graph that shrinks while a heavy independent set is sought."""

from __future__ import annotations

import numpy as np

from ..ground.devices import Array, to_host
from ..ground.layouts import VertexSet
from ..ground.loading import host_beside
from .bulk import BulkSteps, Ranks


class Remainder:
    """The vertices that are still undecided, and what is left of their int64 weights, which is positive."""

    def __init__(self, steps: BulkSteps, live: VertexSet, weight: Array) -> None:
        self.steps, self.live, self.weight = steps, live.copy(), weight.copy()
        self.load = steps.reduce("sum", weight, live, live)
        """The weight of each one's live neighbours."""
        self._places, self._next_place = steps.backend.zeros(steps.source.n, np.uint32), 2**32 - 1
        """Of the vertices that were put by: the later, the earlier they choose."""

    def completed(self, members: VertexSet) -> VertexSet:
        """From an independent set of the live vertices to one of the whole graph."""
        return self.steps.greedy(Ranks(self._places), members | (self._places > 0))

    def replaceable_by(self, vertices: VertexSet) -> VertexSet:
        """Each u with such a neighbour v that weighs as much as u and those of v's neighbours that u lacks, together.

        A set with u loses nothing by taking v instead. Of two that can replace each other only the later is named, so
        all may be dropped at once. A vertex with over 64 live neighbours tries only the likeliest.
        """
        return self._marked("shrinking.replaceable", vertices)

    def drop(self, vertices: VertexSet) -> VertexSet:
        """Returns the live vertices that have lost a neighbour."""
        self.live &= ~vertices
        listed = self.steps.backend.listed(vertices)
        return self._charge(listed, self.weight[listed], self.load)

    def take(self, vertices: VertexSet) -> None:
        self._put_by(vertices)
        self.drop(self.steps.neighbours_of(vertices, self.live))

    def fold(self, among: VertexSet) -> VertexSet:
        """Puts by vertices whose neighbours are a clique. Returns the live vertices for which anything has changed.

        Such a vertex joins in the end unless one neighbour has. So its weight is certain, and comes off theirs.
        """
        backend, folded = self.steps.backend, self._marked("shrinking.simplicial", among)
        if not self.steps.any(folded):
            return folded
        self._put_by(folded := self.steps.greedy(Ranks(), folded))
        listed, cuts = backend.listed(folded), backend.zeros(len(among), np.int64)
        self._charge(listed, self.weight[listed], self.load)
        lighter = backend.listed(changed := self._charge(listed, self.weight[listed], cuts))
        amounts = self.steps.xp.minimum(-cuts[lighter], self.weight[lighter])
        self.weight[lighter] -= amounts
        self.live[lighter] = self.weight[lighter] > 0
        return self._charge(lighter, amounts, self.load) | changed & self.live

    def _put_by(self, vertices: VertexSet) -> None:
        self.live &= ~vertices
        self._places[self.steps.backend.listed(vertices)] = self._next_place
        self._next_place -= 1

    def _marked(self, step: str, vertices: VertexSet) -> VertexSet:
        backend, marks = self.steps.backend, self.steps.no_vertices()
        listed = backend.listed(vertices & self.live)
        backend.each(step, len(listed), self.steps.source.csr, listed, self.live, self.weight, self.load, marks)
        return marks

    def _charge(self, listed: Array, amounts: Array, values: Array) -> VertexSet:
        csr, touched = self.steps.source.csr, self.steps.no_vertices()
        self.steps.backend.each("shrinking.charge", len(listed), csr, listed, amounts, self.live, values, touched)
        return touched


def peeled(steps: BulkSteps, among: VertexSet, *, only_leaves: bool = False) -> VertexSet:
    """What PLINK's rule drops: the neighbour of a leaf while there is one, else the first vertex of the highest degree.

    Each drop decides the next, so this is a sweep, and the host's. One for each halving of the degree keeps it linear.
    """
    host, csr = host_beside(steps.backend), steps.source.csr.on_host()
    degrees = to_host(steps.count_neighbours(among, among)).astype(np.int32)
    waiting, leaves = host.listed(degrees == 1), np.zeros(csr.n, np.int32)
    leaves[: len(waiting)] = waiting
    host.each("shrinking.peel", 1, csr, waiting[:0], 0, 1, degrees, leaves, len(waiting))
    while not only_leaves and (most := int(degrees.max(initial=0))) > 0:
        least = most // 2 + 1
        host.each("shrinking.peel", 1, csr, host.listed(degrees >= least), most, least, degrees, leaves, 0)
    return steps.backend.asarray(degrees < 0)
