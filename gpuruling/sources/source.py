"""The one interface between the bulk steps and the edges."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from ..ground.backend import Backend
from ..ground.devices import Array
from ..ground.errors import EdgesChangedError, NoRoomForAdjacencyError
from ..ground.layouts import NO_RANK, Columns, Csr, Reduction, VertexSet, ranks_of
from .jobs import Job, State


class Source(ABC):
    """Edges between the indices below `n`. The steps that `Backend` has too mean the same here."""

    n: int
    has_neighbour_lists = False
    """If so, a search costs only what it reaches, and `greedy` runs in place at any distance."""
    is_in_memory = True
    """If not, even a pass that finds nothing is dear, and only `memory` bounds what is gathered."""
    may_finish_greedy = False
    """Whether `greedy` can run on it at any distance, if only as a last resort."""
    passes = 0
    buffer_rows = 0
    """A stream counts its passes, and the rows of its largest chunk."""

    @property
    @abstractmethod
    def rows(self) -> int:
        """An upper bound on the edges. Finding out may take a pass."""

    @property
    def known_size(self) -> int:
        """The rows, if they are listed and their number is at hand. Otherwise the vertices."""
        return self.n

    @abstractmethod
    def columns(self, backend: Backend) -> Columns:
        """All the rows, in memory."""

    @abstractmethod
    def stored(self) -> dict[str, object]:
        """What a pickle keeps of it."""

    @abstractmethod
    def renumbered(self, backend: Backend, places: Array, n: int) -> Source:
        """The same edges among n indices, with index i moved to the int32 `places[i]`."""

    @abstractmethod
    def spread(self, backend: Backend, senders: VertexSet, receivers: VertexSet) -> VertexSet: ...

    @abstractmethod
    def reduce(
        self, backend: Backend, how: Reduction, values: Array, senders: VertexSet, receivers: VertexSet
    ) -> Array: ...

    @abstractmethod
    def gather(self, backend: Backend, among: VertexSet, limit: int) -> tuple[Columns | None, int]: ...

    @property
    def csr(self) -> Csr:
        raise NoRoomForAdjacencyError(
            "this algorithm or model needs the graph's adjacency, and the GPU has no room for it; "
            'allow more memory, or use backend="cpu"'
        )

    def placed(self, backend: Backend) -> Source:
        """The same edges, where the backend reads them best."""
        return self

    def has_cheap_passes(self, backend: Backend) -> bool:
        return False

    def runs_greedy(self, distance: int) -> bool:
        """Whether `greedy` is cheap on it as it is, although it has no neighbour lists."""
        return False

    def estimate_rows(self, backend: Backend, among: VertexSet) -> int | None:
        """About how many rows lie within the set, from a few of them; None where looking at a few is not cheap."""
        return None

    def spread_and_narrow(self, backend: Backend, senders: VertexSet, receivers: VertexSet) -> tuple[VertexSet, Source]:
        """`spread`, and a source with at least the edges among the receivers that it does not reach."""
        return self.spread(backend, senders, receivers), self

    def gather_all(self, backend: Backend, among: VertexSet) -> Columns:
        edges, _ = self.gather(backend, among, self.rows)
        if edges is None:
            raise EdgesChangedError
        return edges

    def contracted(self, backend: Backend, among: VertexSet, groups: Array) -> Columns:
        """The edges within the set, with each end replaced by its group."""
        edges, groups = self.gather_all(backend, among), groups.astype(np.int32)
        return Columns(groups[edges.sources], groups[edges.targets], self.n)

    def fold(self, backend: Backend, job: Job[State]) -> State:
        """The job's state after one pass."""
        return job.checked_add(job.start(backend), backend, self.columns(backend), None)

    def greedy(
        self, backend: Backend, keys: Array | None, among: VertexSet, through: VertexSet, distance: int
    ) -> VertexSet:
        return backend.greedy(self.columns(backend), keys, among, through, distance)

    def nearest(
        self, backend: Backend, keys: Array | None, centres: VertexSet, through: VertexSet, hops: int
    ) -> tuple[Array, Array]:
        """A pass for each hop."""
        xp = backend.xp
        found, distances, frontier = ranks_of(keys, xp.arange(self.n)), centres.astype("int32") - 1, centres
        for hop in range(1, hops + 1):
            unreached = through & (distances < 0)
            if not (backend.any(frontier) and backend.any(unreached)):
                break
            heard = self.reduce(backend, "min", found, frontier, unreached)
            frontier = heard != NO_RANK
            found, distances = xp.where(frontier, heard, found), xp.where(frontier, hop, distances)
        return found, distances
