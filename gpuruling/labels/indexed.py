"""A graph in the form that the bulk steps take: edges between indices, and a label for each index."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace

import numpy as np

from ..ground.backend import Backend
from ..ground.devices import Array, is_on_device, library_of, moved, to_host
from ..ground.host import HostBackend
from ..ground.layouts import VertexSet
from ..sources.in_memory import Adjacency
from ..sources.source import Source
from .labels import LabelList, Labels


@dataclass(frozen=True, eq=False)
class IndexedGraph:
    source: Source
    labels: Labels
    present: VertexSet | None = None
    """Which indices are vertices, if not all. Ids with gaps serve as indices, which saves rewriting them."""
    read_as: str = ""
    """What was made of a file."""
    census: Callable[[], IndexedGraph] | None = None
    """Gives the true graph, if `n` is only a guess and the gaps are not known. Then the source is `Uncounted`."""

    def counted(self) -> IndexedGraph:
        return self if self.census is None else replace(self.census(), read_as=self.read_as)

    @property
    def n(self) -> int:
        return self.source.n if self.present is None else int(library_of(self.present).count_nonzero(self.present))

    def vertices(self) -> Array:
        """Their indices, on the host."""
        return np.arange(self.source.n) if self.present is None else np.flatnonzero(to_host(self.present))

    def built(self, backend: Backend) -> IndexedGraph:
        """The same graph with an adjacency, and without gaps."""
        if self.source.has_neighbour_lists:
            return self
        edges, labels, kept = backend.place(self.source.columns(backend)), self.labels, None
        if self.present is not None and backend.count(present := backend.asarray(self.present)) < len(present):
            labels, kept = labels.subset(backend.listed(present)), present
        return IndexedGraph(Adjacency(backend.build(edges, kept)), labels, None, self.read_as)

    def finder(self, host: HostBackend) -> Callable[[LabelList], Array]:
        """From labels to the index of each, or −1 if it is no vertex."""
        find, present = self.labels.finder(host), self.present
        if present is None or not len(present):
            return find

        def find_present(labels: LabelList) -> Array:
            indices = moved(find(labels), is_on_device(present))
            found: Array = library_of(indices).where(present[indices], indices, -1)
            return found

        return find_present

    def first_label(self, vertices: VertexSet) -> Hashable:
        return self.labels.at(int(vertices.argmax()))
