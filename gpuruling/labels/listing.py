"""Users' lists of labels, such as `exclude` or `priority`, joined to a graph's vertices."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..ground.backend import Backend
from ..ground.devices import Array
from ..ground.errors import UnknownLabelError
from ..ground.layouts import VertexSet
from ..ground.loading import host_beside
from .indexed import IndexedGraph
from .labels import LabelList, Labels, plain


class Batch(NamedTuple):
    labels: LabelList
    values: Array | None = None


class Listing(ABC):
    argument: str
    names_the_others = False
    """Whether it lists the vertices that are not meant, as an answer of dropped ones does."""

    @abstractmethod
    def batches(self, labels: Labels) -> Iterable[Batch]:
        """The graph's labels settle how a file's text is meant."""

    def joined(self, graph: IndexedGraph, backend: Backend) -> Iterator[tuple[Array, Array | None]]:
        """The indices of each batch, and its values."""
        find = graph.finder(host_beside(backend))
        for labels, values in self.batches(graph.labels):
            if ((indices := find(labels)) < 0).any():
                raise UnknownLabelError(self.argument, plain(labels[int(indices.argmin())]))
            yield indices, values

    def as_set(self, graph: IndexedGraph, backend: Backend) -> VertexSet:
        vertices: VertexSet = backend.xp.zeros(graph.source.n, bool)
        for indices, _ in self.joined(graph, backend):
            vertices[backend.asarray(indices)] = True
        return vertices


@dataclass
class Listed(Listing):
    argument: str
    batch: Batch

    def batches(self, labels: Labels) -> Iterable[Batch]:
        return [self.batch]
