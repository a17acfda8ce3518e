"""A graph in the form that the bulk steps take: edges between indices, and a label for each index."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..backend import Adjacency, Array, Backend, Source, VertexSet
from ..errors import InputError
from ..steps import FEW_HOPS, BulkSteps
from .labels import LabelList, Labels, label_list, plain


@dataclass(frozen=True, eq=False)
class IndexedGraph:
    source: Source
    labels: Labels
    present: VertexSet | None = None
    """Which indices are vertices, if not all. Ids with gaps serve as indices, which saves rewriting them."""

    @property
    def n(self) -> int:
        return self.source.n if self.present is None else int(np.count_nonzero(self.present))

    def vertex_set(self) -> VertexSet:
        return np.ones(self.source.n, bool) if self.present is None else self.present

    def built(self, backend: Backend) -> IndexedGraph:
        """The same graph with an adjacency, and without gaps."""
        if isinstance(self.source, Adjacency):
            return self
        if self.present is None or self.present.all():
            return IndexedGraph(backend.build(self.source), self.labels)
        labels = self.labels.subset(np.flatnonzero(self.present))
        return IndexedGraph(backend.build(self.source, self.present), labels)

    def ready_for(self, alpha: int, beta: int, backend: Backend) -> IndexedGraph:
        """Built, where passes will not do: a gathered subgraph loses longer paths, and a hop takes a pass."""
        return self.built(backend) if alpha > 2 or beta > FEW_HOPS else self

    def steps(self, backend: Backend, seed: int = 0, exclude: Any = None) -> BulkSteps:
        vertices = self.vertex_set()
        if exclude is not None:
            vertices = vertices & ~self.set_of(exclude, "exclude")
        is_built = isinstance(self.source, Adjacency)
        return BulkSteps(backend, self.source, self.labels, vertices, seed, in_one_place=is_built)

    def locate(self, labels: LabelList) -> Array:
        """The index of each label, or −1 if it is no vertex."""
        indices = self.labels.locate(labels)
        if self.present is not None and len(self.present):
            indices[~self.present[indices]] = -1
        return indices

    def indices_of(self, labels: Any, argument: str) -> Array:
        listed = label_list(labels, argument)
        indices = self.locate(listed)
        if (indices < 0).any():
            raise InputError(
                f"{argument}: {plain(listed[int(indices.argmin())])!r} is not a vertex of the graph"
            )
        return indices

    def set_of(self, labels: Any, argument: str) -> VertexSet:
        vertices = np.zeros(self.source.n, bool)
        vertices[self.indices_of(labels, argument)] = True
        return vertices

    def first_label(self, vertices: VertexSet) -> Any:
        return self.labels.at(int(vertices.argmax()))
