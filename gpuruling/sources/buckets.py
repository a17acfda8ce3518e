"""Buckets, in which all items are neighbours.

A step goes from the items to their buckets and back, so its work is linear in the memberships, whatever the size of a
bucket. Searches run on the graph that joins each item to its buckets, where a hop between items is two hops.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ..ground.arrays import expanded
from ..ground.backend import Backend
from ..ground.devices import Array, library_of, moved, to_host
from ..ground.errors import InputError
from ..ground.layouts import MOST_VERTICES, NO_RANK, Columns, Csr, VertexSet, ranks_of, rows_of_entries, vertices_of
from .implied import Implied
from .in_memory import Adjacency
from .source import Source


class Memberships(NamedTuple):
    """Whole buckets, numbered below `size`, in two int32 columns."""

    items: Array
    buckets: Array
    size: int

    @classmethod
    def joined(cls, parts: Sequence[Memberships]) -> Self:
        xp = library_of(parts[0].items) if parts else np
        (items, buckets), row, size = xp.empty((2, sum(len(part.items) for part in parts)), np.int32), 0, 0
        for part in parts:
            items[rows := slice(row, row := row + len(part.items))] = part.items
            xp.add(part.buckets, size, buckets[rows])
            size += part.size
        return cls(items, buckets, size)

    def renumbered(self, places: Array) -> Self:
        return self._replace(items=moved(places, library_of(self.items) is not np)[self.items])

    def placed(self, backend: Backend) -> Memberships:
        return Memberships(backend.asarray(self.items), backend.asarray(self.buckets), self.size)

    def at(self, backend: Backend, rows: Array) -> Memberships:
        """Without the buckets that then join nothing."""
        kept, buckets, size = backend.shared(self.buckets[rows].astype(np.int64))
        return Memberships(self.items[rows[kept]], buckets, size)

    def edges(self, n: int) -> Columns:
        """Bucket b is the vertex n + b."""
        if n + self.size > MOST_VERTICES:
            raise InputError(f"the items and their shared buckets are more than {MOST_VERTICES:,}; pass memory=")
        return Columns(self.items, self.buckets + np.int32(n), n + self.size)


class Incidence:
    """The graph of some memberships, on a backend."""

    def __init__(self, backend: Backend, memberships: Memberships, n: int) -> None:
        self.backend, self.n, self.size = backend, n, memberships.size
        self.csr: Csr = Adjacency(backend.build(backend.place(memberships.edges(n)))).placed(backend).csr

    def padded(self, of_items: Array, of_buckets: int = 0) -> Array:
        xp = self.backend.xp
        padded: Array = xp.concatenate([of_items, xp.full(self.size, of_buckets, of_items.dtype)])
        return padded

    def greedy(self, keys: Array | None, among: VertexSet, through: VertexSet, distance: int) -> VertexSet:
        keys, sets = None if keys is None else self.padded(keys), (self.padded(among), self.padded(through, True))
        return self.backend.greedy(self.csr, keys, *sets, min(2 * distance, self.csr.n + 1))[: self.n]

    def count_pairs(self) -> int:
        sizes = self.csr.degrees[self.n :].astype(np.int64)
        return int((sizes * (sizes - 1) // 2).sum())

    def pairs(self) -> Array:
        """Of shape (2, pairs): each item of a bucket with those after it."""
        xp, bounds = self.backend.xp, self.csr.offsets[self.n :].astype(np.int64)
        first, end = self.csr.rows, 2 * self.csr.rows
        after = xp.arange(first + 1, end + 1)
        owners, places = expanded(after, bounds[1:][rows_of_entries(bounds - first, end - first)] - after)
        pairs: Array = xp.stack([self.csr.neighbours[first:][owners], self.csr.neighbours[places]])
        return pairs


@dataclass(eq=False)
class Buckets(Implied):
    """In parts, of which one at a time is in memory. A step takes a pass over them."""

    n: int
    parts: Callable[[], Iterable[Memberships]]
    memberships: int
    room: int
    """For so many memberships at once."""
    memory: int | None = None
    kind = "buckets"

    @property
    def rows(self) -> int:
        return self.memberships**2

    def stored(self) -> dict[str, object]:
        items, buckets, size = Memberships.joined(list(self.parts()))
        return {"n": self.n, "items": to_host(items), "buckets": to_host(buckets), "size": size}

    def renumbered(self, backend: Backend, places: Array, n: int) -> Source:
        return replace(self, n=n, parts=lambda: (part.renumbered(places) for part in self.parts()))

    def _placed_parts(self, backend: Backend) -> Iterator[Memberships]:
        return (part.placed(backend) for part in self.parts())

    def least(self, backend: Backend, values: Array, senders: VertexSet, receivers: VertexSet) -> Array:
        heard: Array = backend.xp.full(self.n, NO_RANK, np.int64)
        for items, buckets, size in self._placed_parts(backend):
            sent, (least, holders) = (len(items), items, buckets, values, senders), backend.xp.full((2, size), NO_RANK)
            backend.each("buckets.collect_least", *sent, least)
            backend.each("buckets.find_holders", *sent, least, holders)
            backend.each("buckets.hear_least", *sent, least, holders, receivers, heard)
        return heard

    def total(self, backend: Backend, values: Array, senders: VertexSet, receivers: VertexSet) -> Array:
        heard = backend.zeros(self.n, np.int64)
        for items, buckets, size in self._placed_parts(backend):
            sent, sums = (len(items), items, buckets, values, senders), backend.zeros(size, np.int64)
            backend.each("buckets.collect_sum", *sent, sums)
            backend.each("buckets.hear_sum", *sent, sums, receivers, heard)
        return heard

    def pairs(self, backend: Backend, among: VertexSet) -> Columns:
        return self.contracted(backend, among, backend.xp.arange(self.n))

    def contracted(self, backend: Backend, among: VertexSet, groups: Array) -> Columns:
        """A bucket of items is a bucket of their groups."""
        found, count, groups = [], 0, groups.astype(np.int32)
        for part in self._placed_parts(backend):
            inside = part.at(backend, backend.xp.flatnonzero(among[part.items]))
            graph = Incidence(backend, inside.renumbered(groups), self.n)
            self.require_room(count := count + graph.count_pairs())
            found.append(graph.pairs())
        sources, targets = backend.xp.concatenate(found, axis=1)
        return Columns(sources, targets, self.n)

    def runs_greedy(self, distance: int) -> bool:
        """A prefix of the ranks would lose the paths that leave it."""
        return distance == 1

    def greedy(
        self, backend: Backend, keys: Array | None, among: VertexSet, through: VertexSet, distance: int
    ) -> VertexSet:
        """Solves as long a prefix of the ranks as there is room for, drops what its members rule, and goes on."""
        xp, members, places = backend.xp, backend.zeros(self.n, bool), backend.zeros(self.n, np.int32)
        live = xp.flatnonzero(among).astype(np.int32)
        live = live if keys is None else vertices_of(xp.sort(ranks_of(keys, live))).astype(np.int32)
        length = max(1, len(live) * self.room // max(self.memberships, self.n))
        while len(first := live[:length]):
            (prefix := backend.zeros(self.n, bool))[first] = True
            if (gathered := self._gathered(backend, prefix) if len(first) > 1 else Memberships.joined([])) is None:
                length = len(first) // 2
                continue
            places[first], everyone = xp.arange(len(first)), xp.ones(len(first), bool)
            graph = Incidence(backend, gathered.placed(backend).renumbered(places), len(first))
            members[first] = graph.greedy(None, everyone, everyone, 1)
            length *= 1 + (2 * max(length, len(gathered.items)) < self.room)
            del graph, gathered
            if len(live := live[len(first) :]):
                live = live[~self.spread(backend, members & prefix, among)[live]]
        return members

    def _gathered(self, backend: Backend, among: VertexSet) -> Memberships | None:
        parts, room = [], self.room
        for part in self._placed_parts(backend):
            if backend.xp.count_nonzero(is_inside := among[part.items]) > self.room:
                return None
            parts.append(part.at(backend, backend.xp.flatnonzero(is_inside)))
            if (room := room - len(parts[-1].items)) < 0:
                return None
        return Memberships.joined(parts)


class HeldBuckets(Buckets):
    """In one part, whose graph is built once."""

    _graph: Incidence | None = None

    @classmethod
    def of(cls, n: int, held: Memberships, memory: int | None = None) -> Self:
        return cls(n, lambda: [held], len(held.items), len(held.items), memory)

    def placed(self, backend: Backend) -> Source:
        (held,) = self.parts()
        placed = held.placed(backend)
        return self if placed.items is held.items else self.of(self.n, placed, self.memory)

    def _built(self, backend: Backend) -> Incidence:
        self._graph = self._graph or Incidence(backend, next(self._placed_parts(backend)), self.n)
        return self._graph

    def runs_greedy(self, distance: int) -> bool:
        return True

    def greedy(
        self, backend: Backend, keys: Array | None, among: VertexSet, through: VertexSet, distance: int
    ) -> VertexSet:
        return self._built(backend).greedy(keys, among, through, distance)

    def nearest(
        self, backend: Backend, keys: Array | None, centres: VertexSet, through: VertexSet, hops: int
    ) -> tuple[Array, Array]:
        graph = self._built(backend)
        keys, sets = None if keys is None else graph.padded(keys), (graph.padded(centres), graph.padded(through, True))
        ranks, distances = backend.nearest(graph.csr, keys, *sets, min(2 * hops, graph.csr.n))
        return ranks[: self.n], distances[: self.n] // 2
