"""What buckets and points have in common: their pairs may be far too many to list."""

from __future__ import annotations

from abc import abstractmethod

import numpy as np

from ..ground.arguments import size_text
from ..ground.backend import Backend
from ..ground.budget import BYTES_PER_BUILT_ROW
from ..ground.devices import Array
from ..ground.errors import TooLittleMemoryError
from ..ground.layouts import NO_RANK, Columns, Reduction, VertexSet
from ..ground.process_memory import free_memory
from .source import Source


class Implied(Source):
    """A pair that is implied twice counts twice, as a repeated row does."""

    kind: str
    memory: int | None
    """What listed pairs may take, if not all that is free."""

    @abstractmethod
    def least(self, backend: Backend, values: Array, senders: VertexSet, receivers: VertexSet) -> Array:
        """`reduce` by "min"."""

    @abstractmethod
    def total(self, backend: Backend, values: Array, senders: VertexSet, receivers: VertexSet) -> Array:
        """`reduce` by "sum"."""

    @abstractmethod
    def pairs(self, backend: Backend, among: VertexSet) -> Columns:
        """Those within the set, however many."""

    def runs_greedy(self, distance: int) -> bool:
        return True

    def reduce(
        self, backend: Backend, how: Reduction, values: Array, senders: VertexSet, receivers: VertexSet
    ) -> Array:
        if how == "max":
            return ~self.least(backend, ~values, senders, receivers)
        return (self.least if how == "min" else self.total)(backend, values, senders, receivers)

    def spread(self, backend: Backend, senders: VertexSet, receivers: VertexSet) -> VertexSet:
        reached: VertexSet = self.least(backend, backend.zeros(self.n, np.int64), senders, receivers) != NO_RANK
        return reached

    def gather(self, backend: Backend, among: VertexSet, limit: int) -> tuple[Columns | None, int]:
        if (count := int(self.total(backend, backend.xp.ones(self.n, np.int64), among, among).sum()) // 2) > limit:
            return None, count
        self.require_room(count)
        return self.pairs(backend, among), count

    def columns(self, backend: Backend) -> Columns:
        return self.placed(backend).gather_all(backend, backend.xp.ones(self.n, bool))

    def require_room(self, pairs: int) -> None:
        if (need := pairs * BYTES_PER_BUILT_ROW) > (room := self.memory or free_memory()):
            raise TooLittleMemoryError(
                f"this needs every pair listed, and the {self.kind} imply {pairs:,} pairs, which take "
                f"{size_text(need)} where {size_text(room)} is {'allowed' if self.memory else 'free'}; "
                "greedy and luby without a model, verify and assignment() list none"
            )
