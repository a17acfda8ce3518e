"""Jobs: the bulk steps as folds over the chunks of a pass, which may run here or on Dask's workers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar, cast

import numpy as np

from ..ground.arrays import add_at, distinct, keys_of
from ..ground.backend import Backend
from ..ground.devices import Array, library_of
from ..ground.errors import EdgesChangedError, InputError
from ..ground.layouts import IDENTITY, Columns, Reduction, VertexSet

State = TypeVar("State")


@dataclass(frozen=True, eq=False)
class Job(ABC, Generic[State]):
    """Its fields and its state hold only arrays, tuples and numbers, so that both can travel to a worker."""

    @property
    def is_ordered(self) -> bool:
        """If so, it sees the chunks one after the other, and states are never merged."""
        return False

    @property
    def takes_deletions(self) -> bool:
        return False

    @abstractmethod
    def start(self, backend: Backend) -> State: ...

    @abstractmethod
    def add(self, state: State, backend: Backend, edges: Columns, signs: Array | None) -> State:
        """It may change the state in place, but keeps no view of the chunk."""

    def merge(self, one: State, other: State) -> State:
        raise TypeError(f"{type(self).__name__} needs its chunks in order")

    def checked_add(self, state: State, backend: Backend, edges: Columns, signs: Array | None) -> State:
        if signs is not None and not self.takes_deletions and (signs < 0).any():
            raise InputError(
                "graph: the stream deletes edges; "
                'only algorithm="one_pass_dynamic" and verify with alpha=2 allow for that'
            )
        return self.add(state, backend, backend.place(edges), None if signs is None else backend.asarray(signs))


def usable_rows(backend: Backend, edges: Columns, vertices: VertexSet) -> tuple[Array, Array, Array]:
    """The int64 ends of the rows that join two different vertices, and which rows those are."""
    u, v = (backend.asarray(ends).astype(np.int64) for ends in (edges.sources, edges.targets))
    if len(u) and (backend.xp.maximum(u.view(np.uint64), v.view(np.uint64)) >= edges.n).any():
        raise EdgesChangedError
    rows = backend.xp.flatnonzero(vertices[u] & vertices[v] & (u != v))
    return u[rows], v[rows], rows


@dataclass(frozen=True, eq=False)
class Spread(Job[VertexSet]):
    senders: VertexSet
    receivers: VertexSet

    def start(self, backend: Backend) -> VertexSet:
        return backend.zeros(len(self.senders), bool)

    def add(self, state: VertexSet, backend: Backend, edges: Columns, signs: Array | None) -> VertexSet:
        state |= backend.spread(edges, self.senders, self.receivers)
        return state

    def merge(self, one: VertexSet, other: VertexSet) -> VertexSet:
        return one | other


@dataclass(frozen=True, eq=False)
class NetSpread(Job[Array]):
    """Counts the edges to senders that remain."""

    takes_deletions = True
    senders: VertexSet
    receivers: VertexSet

    def start(self, backend: Backend) -> Array:
        return backend.zeros(len(self.senders), np.uint64)

    def add(self, state: Array, backend: Backend, edges: Columns, signs: Array | None) -> Array:
        u, v, rows = usable_rows(backend, edges, self.senders | self.receivers)
        for tails, heads in (u, v), (v, u):
            sent = self.senders[tails] & self.receivers[heads]
            add_at(state, heads[sent], 1 if signs is None else signs[rows[sent]].astype(np.int64))
        return state

    def merge(self, one: Array, other: Array) -> Array:
        return one + other


@dataclass(frozen=True, eq=False)
class Reduce(Job[Array]):
    how: Reduction
    values: Array
    senders: VertexSet
    receivers: VertexSet

    def start(self, backend: Backend) -> Array:
        return cast(Array, backend.xp.full(len(self.senders), IDENTITY[self.how], np.int64))

    def add(self, state: Array, backend: Backend, edges: Columns, signs: Array | None) -> Array:
        return self.merge(state, backend.reduce(edges, self.how, self.values, self.senders, self.receivers))

    def merge(self, one: Array, other: Array) -> Array:
        combine = getattr(library_of(one), {"sum": "add", "min": "minimum", "max": "maximum"}[self.how])
        combine(one, other, out=one)
        return one


class Gathered(NamedTuple):
    parts: tuple[Array, ...]
    """Of shape (2, rows). None is kept once there are too many rows."""
    rows: int


@dataclass(frozen=True, eq=False)
class Gather(Job[Gathered]):
    among: VertexSet
    limit: int

    def start(self, backend: Backend) -> Gathered:
        return Gathered((), 0)

    def add(self, state: Gathered, backend: Backend, edges: Columns, signs: Array | None) -> Gathered:
        found, count = backend.gather(edges, self.among, max(0, min(self.limit - state.rows, edges.rows)))
        parts = (backend.xp.stack([found.sources, found.targets]),) if found and count else ()
        return self.merge(state, Gathered(parts, count))

    def merge(self, one: Gathered, other: Gathered) -> Gathered:
        rows = one.rows + other.rows
        return Gathered(one.parts + other.parts if rows <= self.limit else (), rows)


@dataclass(frozen=True, eq=False)
class Contract(Job[Array]):
    """The distinct edges between the groups of the vertices, as keys."""

    vertices: VertexSet
    groups: Array

    def start(self, backend: Backend) -> Array:
        return backend.zeros(0, np.int64)

    def add(self, state: Array, backend: Backend, edges: Columns, signs: Array | None) -> Array:
        u, v = (self.groups[ends] for ends in usable_rows(backend, edges, self.vertices)[:2])
        return self.merge(state, keys_of(u, v)[u != v])

    def merge(self, one: Array, other: Array) -> Array:
        return distinct(library_of(one).concatenate([one, other]))
