"""Steps for algorithms that know which of k machines hosts each vertex, and each of its neighbours."""

from __future__ import annotations

from ..ground.layouts import VertexSet
from .bulk import BulkSteps, Ranks


class MachineSteps:
    def __init__(self, steps: BulkSteps, k: int) -> None:
        self._steps, self._hosts = steps, steps.randomness.machines(k)

    def greedy_on(self, machine: int, ranks: Ranks, among: VertexSet) -> VertexSet:
        """The greedy MIS of those of `among` that this machine hosts. Nothing is sent."""
        return self._steps.greedy(ranks, among & (self._hosts == machine))

    def publish(self, machine: int, vertices: VertexSet, among: VertexSet) -> VertexSet:
        """The machine tells all others these vertices. Each then finds their neighbours in its own rows."""
        self._steps.ledger.publication(machine, vertices)
        return self._steps.source.spread(self._steps.backend, vertices, among)

    def with_a_neighbour_before(self, machine: int, among: VertexSet) -> VertexSet:
        """Those with a neighbour on a machine of a lower number. Nothing is sent."""
        return self._steps.source.spread(self._steps.backend, self._hosts < machine, among)
