"""A graph in the form that the bulk steps take: edges between indices, and a label for each index."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..backend import Adjacency, Array, Backend, EdgeList, Source, VertexSet
from ..devices import is_on_device, library_of, moved
from ..errors import InputError
from ..steps import FEW_HOPS, BulkSteps
from ..steps.coins import Coins
from ..streams.budget import Budget
from ..streams.stream import AnySource, Stream
from .labels import LabelList, Labels, label_list, plain

# A gathered row takes up to 80 bytes while it is solved, and gathers have half of `memory`.
MEMORY_PER_GATHERED_ROW = 160


@dataclass(frozen=True, eq=False)
class IndexedGraph:
    source: AnySource
    labels: Labels
    present: VertexSet | None = None
    """Which indices are vertices, if not all. Ids with gaps serve as indices, which saves rewriting them."""

    @property
    def n(self) -> int:
        return self.source.n if self.present is None else int(library_of(self.present).count_nonzero(self.present))

    def built(self, backend: Backend) -> IndexedGraph:
        """The same graph with an adjacency, and without gaps."""
        if isinstance(self.source, Adjacency):
            return self
        if isinstance(self.source, Stream):
            edges: Source | None = self.source.gather(backend, backend.xp.ones(self.source.n, bool), self.source.rows)[
                0
            ]
        else:
            edges = backend.place(self.source)
        assert isinstance(edges, EdgeList)
        if self.present is None or self.present.all():
            return IndexedGraph(backend.build(edges), self.labels)
        present = backend.asarray(self.present)
        return IndexedGraph(backend.build(edges, present), self.labels.subset(backend.xp.flatnonzero(present)))

    def ready_for(self, alpha: int, beta: int, backend: Backend) -> IndexedGraph:
        """Built, where passes will not do: a gathered subgraph loses longer paths, and a hop takes a pass."""
        return self.built(backend) if (alpha > 2 or beta > FEW_HOPS) and not isinstance(self.source, Stream) else self

    def steps(self, backend: Backend, seed: int = 0, exclude: Any = None, budget: Budget | None = None) -> BulkSteps:
        source, budget = self.source, budget or Budget()
        if isinstance(source, Stream):
            memory = budget.spare(source.n, self.labels.nbytes)
        else:
            source, memory = backend.place(source), budget.memory
        vertices = backend.xp.ones(source.n, bool) if self.present is None else backend.asarray(self.present)
        if exclude is not None:
            vertices = vertices & ~self.set_at(self.indices_of(exclude, "exclude"), backend)
        return BulkSteps(
            backend,
            source,
            self.labels,
            vertices,
            Coins(backend, self.labels, seed),
            in_one_place=isinstance(source, Adjacency),
            most_gathered=None if memory is None else max(1, memory // MEMORY_PER_GATHERED_ROW),
        )

    def locate(self, labels: LabelList) -> Array:
        """The index of each label, or −1 if it is no vertex."""
        indices = self.labels.locate(labels)
        if self.present is not None and len(self.present):
            indices = moved(indices, is_on_device(self.present))
            indices = library_of(indices).where(self.present[indices], indices, -1)
        return indices

    def indices_of(self, labels: Any, argument: str) -> Array:
        listed = label_list(labels, argument)
        indices = self.locate(listed)
        if (indices < 0).any():
            raise InputError(f"{argument}: {plain(listed[int(indices.argmin())])!r} is not a vertex of the graph")
        return indices

    def set_at(self, indices: Array, backend: Backend) -> VertexSet:
        vertices: VertexSet = backend.xp.zeros(self.source.n, bool)
        vertices[backend.asarray(indices)] = True
        return vertices

    def first_label(self, vertices: VertexSet) -> Any:
        return self.labels.at(int(vertices.argmax()))
