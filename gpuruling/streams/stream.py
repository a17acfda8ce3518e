"""What the steps see of a stream, and the jobs that make up a pass."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..arrays import distinct
from ..backend import IDENTITY, VERTEX_BITS, Array, Backend, EdgeList, Reduction, Source, VertexSet, vertices_of
from ..devices import library_of
from ..errors import EdgesChangedError, InputError


@dataclass(frozen=True, eq=False)
class Job(ABC):
    """Its fields and its state hold only arrays, tuples and numbers, so that both can travel to a worker."""

    is_ordered: ClassVar[bool] = False
    """If so, it sees the chunks one after the other, and states are never merged."""
    takes_deletions: ClassVar[bool] = False

    @abstractmethod
    def start(self, backend: Backend) -> Any: ...

    @abstractmethod
    def add(self, state: Any, backend: Backend, edges: EdgeList, signs: Array | None) -> Any:
        """It may change the state in place, but keeps no view of the chunk."""

    def merge(self, one: Any, other: Any) -> Any:
        raise TypeError(f"{type(self).__name__} needs its chunks in order")

    def checked_add(self, state: Any, backend: Backend, edges: EdgeList, signs: Array | None) -> Any:
        if signs is not None and not self.takes_deletions and (signs < 0).any():
            raise deletion_refused()
        placed = backend.place(edges)
        assert isinstance(placed, EdgeList)
        return self.add(state, backend, placed, None if signs is None else backend.asarray(signs))


class Stream(ABC):
    n: int
    passes = 0
    buffer_rows = 0
    """The largest chunk so far."""
    has_deletions = False
    """As far as is known."""
    description = "a stream"
    on_device = False

    @property
    @abstractmethod
    def rows(self) -> int:
        """Finding out may take a pass."""

    @abstractmethod
    def fold(self, backend: Backend, job: Job) -> Any: ...

    def spread(self, backend: Backend, senders: VertexSet, receivers: VertexSet) -> VertexSet:
        job = NetSpread(senders, receivers) if self.has_deletions else Spread(senders, receivers)
        heard = self.fold(backend, job)
        reached: VertexSet = heard.view(np.int64) > 0 if self.has_deletions else heard
        return reached

    def gather(self, backend: Backend, among: VertexSet, limit: int) -> tuple[EdgeList | None, int]:
        parts, count = self.fold(backend, Gather(among, limit))
        if count > limit:
            return None, count
        ends = backend.xp.concatenate([backend.xp.empty((2, 0), np.int32), *parts], axis=1)
        return EdgeList(ends[0], ends[1], self.n), count


AnySource = Source | Stream


def deletion_refused() -> InputError:
    return InputError(
        'graph: the stream deletes edges; only algorithm="one_pass_dynamic" and verify with alpha=2 allow for that'
    )


def usable_rows(backend: Backend, edges: EdgeList, vertices: VertexSet) -> tuple[Array, Array, Array]:
    """The int64 ends of the rows that join two different vertices, and which rows those are."""
    u, v = (backend.asarray(ends).astype(np.int64) for ends in (edges.sources, edges.targets))
    if len(u) and (backend.xp.maximum(u.view(np.uint64), v.view(np.uint64)) >= edges.n).any():
        raise EdgesChangedError
    rows = backend.xp.flatnonzero(vertices[u] & vertices[v] & (u != v))
    return u[rows], v[rows], rows


def keys_of(u: Array, v: Array) -> Array:
    """An edge as one word, whichever way it points. The ends are int64."""
    xp = library_of(u)
    keys: Array = xp.minimum(u, v) << VERTEX_BITS | xp.maximum(u, v)
    return keys


def ends_of(keys: Array) -> tuple[Array, Array]:
    return keys >> VERTEX_BITS, vertices_of(keys)


def add_at(totals: Array, places: Array, amounts: Array | int) -> None:
    """Modulo 2⁶⁴, into uint64 totals: CuPy 14.0 has no such sum for int64."""
    xp = library_of(totals)
    xp.add.at(totals, places, np.uint64(amounts) if isinstance(amounts, int) else amounts.view(np.uint64))


@dataclass(frozen=True, eq=False)
class Spread(Job):
    senders: VertexSet
    receivers: VertexSet

    def start(self, backend: Backend) -> Any:
        return backend.xp.zeros(len(self.senders), bool)

    def add(self, state: Any, backend: Backend, edges: EdgeList, signs: Array | None) -> Any:
        state |= backend.spread(edges, self.senders, self.receivers)
        return state

    def merge(self, one: Any, other: Any) -> Any:
        return one | other


@dataclass(frozen=True, eq=False)
class NetSpread(Job):
    """Counts the edges to senders that remain."""

    takes_deletions = True
    senders: VertexSet
    receivers: VertexSet

    def start(self, backend: Backend) -> Any:
        return backend.xp.zeros(len(self.senders), np.uint64)

    def add(self, state: Any, backend: Backend, edges: EdgeList, signs: Array | None) -> Any:
        u, v, rows = usable_rows(backend, edges, self.senders | self.receivers)
        for tails, heads in (u, v), (v, u):
            sent = self.senders[tails] & self.receivers[heads]
            add_at(state, heads[sent], 1 if signs is None else signs[rows[sent]].astype(np.int64))
        return state

    def merge(self, one: Any, other: Any) -> Any:
        return one + other


@dataclass(frozen=True, eq=False)
class Reduce(Job):
    how: Reduction
    values: Array
    senders: VertexSet
    receivers: VertexSet

    def start(self, backend: Backend) -> Any:
        return backend.xp.full(len(self.senders), IDENTITY[self.how], np.int64)

    def add(self, state: Any, backend: Backend, edges: EdgeList, signs: Array | None) -> Any:
        return self.merge(state, backend.reduce(edges, self.how, self.values, self.senders, self.receivers))

    def merge(self, one: Any, other: Any) -> Any:
        combine = getattr(library_of(one), {"sum": "add", "min": "minimum", "max": "maximum"}[self.how])
        return combine(one, other, out=one)


class Gathered(NamedTuple):
    parts: tuple[Array, ...]
    """Of shape (2, rows). None is kept once there are too many rows."""
    rows: int


@dataclass(frozen=True, eq=False)
class Gather(Job):
    among: VertexSet
    limit: int

    def start(self, backend: Backend) -> Any:
        return Gathered((), 0)

    def add(self, state: Any, backend: Backend, edges: EdgeList, signs: Array | None) -> Any:
        found, count = backend.gather(edges, self.among, max(0, min(self.limit - state.rows, edges.rows)))
        parts = (backend.xp.stack([found.sources, found.targets]),) if found and count else ()
        return self.merge(state, Gathered(parts, count))

    def merge(self, one: Any, other: Any) -> Any:
        rows = one.rows + other.rows
        return Gathered(one.parts + other.parts if rows <= self.limit else (), rows)


@dataclass(frozen=True, eq=False)
class Contract(Job):
    """The distinct edges between the groups of the vertices, as keys."""

    vertices: VertexSet
    groups: Array

    def start(self, backend: Backend) -> Any:
        return backend.xp.empty(0, np.int64)

    def add(self, state: Any, backend: Backend, edges: EdgeList, signs: Array | None) -> Any:
        u, v = (self.groups[ends] for ends in usable_rows(backend, edges, self.vertices)[:2])
        return self.merge(state, keys_of(u, v)[u != v])

    def merge(self, one: Any, other: Any) -> Any:
        return distinct(library_of(one).concatenate([one, other]))
