"""The bulk steps on sets of vertices, and on arrays with an entry per vertex.

Whatever crosses an edge or looks at all vertices at once is a method here, so that it can be counted.
Elementwise work on the arrays is a vertex's own, and uses operators or `steps.xp`.
"""

from __future__ import annotations

from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from types import ModuleType
from typing import Self

from ..ground.arrays import without
from ..ground.backend import Backend
from ..ground.budget import BYTES_PER_GATHERED_ROW
from ..ground.devices import Array
from ..ground.errors import InputError
from ..ground.layouts import MOST_VERTICES, NO_RANK, Reduction, VertexSet, ranks_of, vertices_of
from ..ground.randomness import COIN_VALUES
from ..labels.indexed import IndexedGraph
from ..labels.labels import Labels
from ..sources.in_memory import Adjacency, EdgeList
from ..sources.jobs import State
from ..sources.keeping import InLongChunks, Keeper
from ..sources.source import Source
from .coins import Coins
from .ledger import NO_LEDGER, Ledger

FEW_HOPS = 8
"""Up to this many hops take a pass each. More need an adjacency, where a hop costs only its frontier."""


@dataclass(frozen=True, eq=False)
class Ranks:
    """A total order of the vertices: by uint32 key, then by label. Without keys, by label alone."""

    keys: Array | None = None
    are_coins: bool = False
    key_bits: int = 32
    """What a key adds to an id in a message: nothing, if it follows from the id."""


@dataclass(frozen=True, eq=False)
class BulkSteps:
    backend: Backend
    source: Source
    labels: Labels
    vertices: VertexSet
    """The indices that are vertices. No step reaches, or passes through, any other."""
    randomness: Coins
    in_one_place: bool = False
    """Whether the graph is built or gathered, so that `greedy` may run on it as it is."""
    most_gathered: int | None = None
    """The rows that `memory` allows a gathered graph."""
    ledger: Ledger = NO_LEDGER

    @classmethod
    def of(cls, graph: IndexedGraph, backend: Backend, seed: int = 0, memory: int | None = None) -> Self:
        """`memory` is what gathers may take."""
        source = graph.source.placed(backend)
        return cls(
            backend,
            source,
            graph.labels,
            backend.xp.ones(source.n, bool) if graph.present is None else backend.asarray(graph.present),
            Coins(backend, graph.labels, seed),
            in_one_place=source.has_neighbour_lists,
            most_gathered=None if memory is None else max(1, memory // BYTES_PER_GATHERED_ROW),
        )

    @property
    def xp(self) -> ModuleType:
        return self.backend.xp

    @property
    def rows(self) -> int:
        """The size of the input: an upper bound on its edges."""
        return self.source.rows

    @property
    def has_cheap_passes(self) -> bool:
        return self.source.has_cheap_passes(self.backend)

    @property
    def degrees(self) -> Array:
        """The number of edges that each vertex knows that it has."""
        return self.source.csr.degrees

    def phase(self, name: str, *, is_cleanup: bool = False) -> AbstractContextManager[None]:
        return self.ledger.phase(name, is_cleanup)

    def decided(self, vertices: VertexSet) -> None:
        self.ledger.decided(vertices)

    def still_live(self, live: VertexSet) -> None:
        """The other vertices are decided."""
        self.ledger.undecided(self.vertices, live)

    def restricted_to(self, vertices: VertexSet) -> Self:
        """Only these vertices take part. They do not know that of each other, so they keep all their edges."""
        return replace(self, vertices=vertices)

    def subgraph(self, vertices: VertexSet, *, told_already: VertexSet | None = None) -> Self:
        """These vertices tell their neighbours, and from then on use only the edges among them."""
        news = vertices if told_already is None else vertices & ~told_already
        self.ledger.broadcast("introduce", self.source, news, 1)
        return self.among(vertices)

    def among(self, vertices: VertexSet) -> Self:
        """`subgraph`, for vertices that have all told their neighbours already."""
        edges = self.source.gather_all(self.backend, vertices)
        if edges.rows == self.rows and self.source.has_neighbour_lists:
            return self.restricted_to(vertices)
        return replace(self, source=Adjacency(self.backend.build(edges)).placed(self.backend), vertices=vertices)

    def no_vertices(self) -> VertexSet:
        empty: VertexSet = self.xp.zeros(self.source.n, bool)
        return empty

    # Global reductions

    def count(self, vertices: VertexSet) -> int:
        self.ledger.reduction("count")
        return self.backend.count(vertices)

    def count_rows(self) -> int:
        """`rows`, which no vertex of a network knows unasked."""
        self.ledger.reduction("count edges")
        return self.rows

    def any(self, vertices: VertexSet) -> bool:
        self.ledger.reduction("any")
        return self.backend.any(vertices)

    def maximum(self, values: Array) -> int:
        self.ledger.reduction("maximum")
        return int(values.max()) if len(values) else 0

    def earliest(self, ranks: Ranks, among: VertexSet, count: int, *, exactly: bool = False) -> VertexSet:
        """A non-empty prefix of `among` by rank, of about `count` vertices."""
        self.ledger.selection(among)
        stride = 1 if exactly else 1 + count // 256
        if (last := self.backend.sampled_rank(ranks.keys, among, stride, (count - 1) // stride)) == NO_RANK:
            last = self.backend.sampled_rank(ranks.keys, among, 1, count - 1)
        if ranks.keys is not None and ranks.are_coins and not exactly and count > 1:  # ties are too rare to matter
            last |= MOST_VERTICES
        return self.backend.up_to(ranks.keys, among, last)

    def estimate_rows(self, among: VertexSet) -> int | None:
        return self.source.estimate_rows(self.backend, among)

    # Randomness

    def coins(self, purpose: str, round_: int = 0) -> Array:
        """A uint32 per vertex, fixed by the seed, the arguments and the vertex's label."""
        return self.randomness.draw(purpose, round_)

    def random_ranks(self, purpose: str, round_: int = 0) -> Ranks:
        return Ranks(self.coins(purpose, round_), are_coins=True)

    def marks(self, probability: float, purpose: str, round_: int = 0) -> VertexSet:
        return self.coins(purpose, round_) <= min(int(probability * COIN_VALUES), COIN_VALUES - 1)

    # Steps over the edges

    def neighbours_of(self, senders: VertexSet, among: VertexSet) -> VertexSet:
        """The vertices of `among` that have a sender as a neighbour."""
        reached = self.source.spread(self.backend, senders, among)
        self.ledger.broadcast("signal", self.source, senders, 1)
        return reached

    def introduce(self, senders: VertexSet, among: VertexSet) -> VertexSet:
        """`neighbours_of`, where a vertex also learns which of its neighbours they are."""
        self.ledger.broadcast("introduce", self.source, senders, 1)
        return self.source.spread(self.backend, senders, among)

    def reduce(self, how: Reduction, values: Array, senders: VertexSet, receivers: VertexSet, bits: int = 64) -> Array:
        """For each receiver, the int64 values of its sending neighbours, reduced. A message takes `bits`."""
        reduced = self.source.reduce(self.backend, how, values, senders, receivers)
        self.ledger.broadcast(how, self.source, senders, bits)
        return reduced

    def count_neighbours(self, senders: VertexSet, receivers: VertexSet) -> Array:
        return self.reduce("sum", self.xp.ones(self.source.n, "int64"), senders, receivers, bits=1)

    def local_minima(self, ranks: Ranks, among: VertexSet, hops: int = 1) -> VertexSet:
        """The vertices of `among` with no earlier one within `hops`."""
        own = lowest = ranks_of(ranks.keys, self.xp.arange(self.source.n))
        if hops > 1:
            lowest = self.xp.where(among, own, NO_RANK)
        senders, bits = among, self.ledger.id_bits + (0 if ranks.keys is None else ranks.key_bits)
        for hops_left in reversed(range(min(hops, self.ledger.most_hops))):
            heard = self.reduce("min", lowest, senders, self.vertices if hops_left else among, bits)
            senders = heard < lowest
            lowest = self.xp.minimum(lowest, heard)
            if hops_left and not self.backend.any(senders):
                self.ledger.idle(hops_left, bits)
                break
        minima: VertexSet = among & (lowest == own)
        return minima

    def cover(self, centres: VertexSet, hops: int, among: VertexSet) -> VertexSet:
        """The vertices of `among` within `hops` of a centre. Paths may leave `among`."""
        return without(among, self._uncovered(centres, hops, among, narrows=False)[0])

    def uncovered(self, centres: VertexSet, hops: int, among: VertexSet) -> tuple[VertexSet, Self]:
        """The rest of `among`, and steps that may have dropped any edge that is not within that rest."""
        return self._uncovered(centres, hops, among, narrows=self.most_gathered is None)

    def _uncovered(self, centres: VertexSet, hops: int, among: VertexSet, *, narrows: bool) -> tuple[VertexSet, Self]:
        source, may_cut_short = self.source, self.ledger.may_cut_short
        if may_cut_short and hops > FEW_HOPS and source.has_neighbour_lists:
            return among & (self.nearest(Ranks(), centres, hops)[1] < 0), self
        hops = min(hops, self.ledger.most_hops)
        frontier, left = centres, without(self.vertices if hops > 1 else among, centres)
        for hops_left in reversed(range(hops)):
            if hops > 1 and not hops_left:
                left &= among
            is_worth_a_look = frontier is not centres or not source.is_in_memory  # a look makes a GPU wait
            if is_worth_a_look and (not self.backend.any(frontier) or (may_cut_short and not self.backend.any(left))):
                self.ledger.idle(hops_left + 1)
                return left & among, self
            if narrows and not hops_left and not self.ledger.is_counting:
                frontier, source = source.spread_and_narrow(self.backend, frontier, left)
            else:
                frontier = self.neighbours_of(frontier, left)
            left ^= frontier
        return left, self if source is self.source else replace(self, source=source)

    def nearest(self, ranks: Ranks, centres: VertexSet, hops: int) -> tuple[Array, Array]:
        """Each vertex's nearest centre, ties by rank, and the distance to it; −1 and −1 beyond `hops`. Not counted."""
        hops = min(hops, self.source.n)
        found, distances = self.source.nearest(self.backend, ranks.keys, centres, self.vertices, hops)
        return self.xp.where(distances < 0, -1, vertices_of(found)), distances

    # Gathering

    def gather(self, among: VertexSet, limit: int) -> tuple[Self | None, int]:
        """Brings the subgraph on `among` to one place, unless it has over `limit` rows; and their number."""
        edges, count = self.source.gather(self.backend, among, min(limit, self.rows))
        self.ledger.gather(self.source, among, count, limit)
        if edges is None:
            return None, count
        return self.holding(EdgeList(edges), among), count

    def gather_all(self, among: VertexSet) -> Self:
        """`gather`, however large the subgraph. One that is far from sparse takes a second pass."""
        gathered, limit = None, 4 * self.source.n
        while gathered is None:
            if not self.source.is_in_memory and limit > 4 * self.source.n + (self.most_gathered or limit):
                raise InputError(f"memory: too little to gather a sample of {limit:,} rows; allow more, or use greedy")
            gathered, limit = self.gather(among, limit)
        return gathered

    def read_once(self, job: Keeper[State]) -> State:
        """The job's state after a pass over a stream. Words are counted for one machine that reads it in order."""
        reading = InLongChunks(job, needs_order=self.ledger.is_counting)
        state = reading.finish(self.source.fold(self.backend, reading), self.backend, self.source.n)
        self.ledger.read("read", job.peak_words(state))
        return state

    def holding(self, source: Source, among: VertexSet) -> Self:
        """The graph of these edges, which are in one place."""
        return replace(self, source=source, vertices=among, in_one_place=True, ledger=NO_LEDGER)

    def greedy(self, ranks: Ranks, among: VertexSet, distance: int = 1) -> VertexSet:
        """On a graph in one place: takes, by rank, each vertex that has no member within `distance`."""
        distance = min(distance, self.source.n)
        if distance == 0:
            return among.copy()
        return self.source.greedy(self.backend, ranks.keys, among, self.vertices, distance)
