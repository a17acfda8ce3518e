"""Edges that are never all in memory. A bulk step on them is a pass, which folds a job over their chunks."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from ..ground.arrays import ends_of
from ..ground.backend import Backend
from ..ground.budget import Budget
from ..ground.devices import Array
from ..ground.layouts import Columns, Reduction, VertexSet
from .in_memory import EdgeList
from .jobs import Contract, Gather, Job, NetSpread, Reduce, Spread, State
from .source import Source

SMALL_CHUNK = 2**16


class Stream(Source):
    is_in_memory = False

    @abstractmethod
    def fold(self, backend: Backend, job: Job[State]) -> State: ...

    def has_deletions(self) -> bool:
        """As far as is known."""
        return False

    def renumbered(self, backend: Backend, places: Array, n: int) -> Source:
        return RenumberedStream(self, backend, places, n)

    def columns(self, backend: Backend) -> Columns:
        return self.gather_all(backend, backend.xp.ones(self.n, bool))

    def spread(self, backend: Backend, senders: VertexSet, receivers: VertexSet) -> VertexSet:
        if self.has_deletions():
            return self.fold(backend, NetSpread(senders, receivers)).view(np.int64) > 0
        return self.fold(backend, Spread(senders, receivers))

    def reduce(
        self, backend: Backend, how: Reduction, values: Array, senders: VertexSet, receivers: VertexSet
    ) -> Array:
        return self.fold(backend, Reduce(how, values, senders, receivers))

    def gather(self, backend: Backend, among: VertexSet, limit: int) -> tuple[Columns | None, int]:
        parts, count = self.fold(backend, Gather(among, limit))
        if count > limit:
            return None, count
        ends = backend.xp.concatenate([backend.xp.empty((2, 0), np.int32), *parts], axis=1)
        return Columns(ends[0], ends[1], self.n), count

    def contracted(self, backend: Backend, among: VertexSet, groups: Array) -> Columns:
        return Columns(*ends_of(self.fold(backend, Contract(among, groups))), self.n)


class ArrayStream(Stream):
    """Edges that are in memory, for an algorithm or a model that reads them in passes."""

    def __init__(self, edges: Columns, budget: Budget) -> None:
        self._edges, self.n = edges, edges.n
        self._chunk_rows = min(budget.chunk_rows, max(SMALL_CHUNK, edges.n))

    @property
    def rows(self) -> int:
        return self._edges.rows

    def stored(self) -> dict[str, object]:
        return EdgeList(self._edges).stored()

    def fold(self, backend: Backend, job: Job[State]) -> State:
        self.passes, self.buffer_rows = self.passes + 1, min(self._chunk_rows, self.rows)
        state = job.start(backend)
        for first in range(0, self.rows, self._chunk_rows):
            state = job.checked_add(state, backend, self._edges.part(slice(first, first + self._chunk_rows)), None)
        return state


class RenumberedStream(Stream):
    def __init__(self, stream: Stream, backend: Backend, places: Array, n: int) -> None:
        self._stream, self._backend, self._places, self.n = stream, backend, places, n
        self.passes, self.buffer_rows = stream.passes, stream.buffer_rows

    @property
    def rows(self) -> int:
        return self._stream.rows

    @property
    def known_size(self) -> int:
        return self._stream.known_size

    def has_deletions(self) -> bool:
        return self._stream.has_deletions()

    def stored(self) -> dict[str, object]:
        return EdgeList(self.columns(self._backend)).stored()

    def fold(self, backend: Backend, job: Job[State]) -> State:
        state = self._stream.fold(
            backend, (_OrderedRenumbering if job.is_ordered else _Renumbering)(job, self._places, self.n)
        )
        self.passes, self.buffer_rows = self._stream.passes, self._stream.buffer_rows
        return state


@dataclass(frozen=True, eq=False)
class _Renumbering(Job[State]):
    takes_deletions = True
    job: Job[State]
    places: Array
    n: int

    def start(self, backend: Backend) -> State:
        return self.job.start(backend)

    def add(self, state: State, backend: Backend, edges: Columns, signs: Array | None) -> State:
        return self.job.checked_add(state, backend, edges.renumbered(self.places, self.n), signs)

    def merge(self, one: State, other: State) -> State:
        return self.job.merge(one, other)


class _OrderedRenumbering(_Renumbering[State]):
    is_ordered = True
