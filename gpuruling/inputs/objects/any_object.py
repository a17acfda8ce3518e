"""From whatever object a user passes as a graph to an `IndexedGraph`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ...ground.backend import Backend
from ...ground.devices import device_view, is_device_array
from ...ground.errors import InputError
from ...ground.loading import host_beside, load_backend
from ...labels.indexed import IndexedGraph
from ..input import Input, Opening
from . import frames, graphs, rapids
from .frame_pairs import index_frame
from .pairs import index_pairs
from .sparse import index_sparse, is_device_sparse, is_sparse


@dataclass
class AnyObject(Input):
    """It builds no adjacency, and copies no edges that the kernels can read as they are."""

    value: object

    @property
    def on_device(self) -> bool:
        value = self.value
        return rapids.is_graph(value) or rapids.is_frame(value) or is_device_sparse(value) or is_device_array(value)

    def read(self, how: Opening) -> IndexedGraph:
        graph, backend = (
            self.value,
            load_backend("cuda") if how.backend.name != "cuda" and self.on_device else how.backend,
        )
        if is_sparse(graph) or is_device_sparse(graph):
            return index_sparse(graph)
        if rapids.is_graph(graph):
            return rapids.index_graph(graph, backend)
        if graphs.is_graph(graph):
            return graphs.index_graph(graph, host_beside(backend))
        if hasattr(graph, "nodes") and hasattr(graph, "edges") and not frames.is_frame(graph):
            # Iterating over it gives nodes, and nodes that are pairs would pass for edges.
            raise InputError("graph: pass this graph's edges as a list of pairs, with (v, v) for an isolated v")
        return _index_table(graph, backend, None, "graph")


@dataclass
class TableOfPairs(AnyObject):
    n: int | None

    def read(self, how: Opening) -> IndexedGraph:
        return _index_table(self.value, how.backend, self.n, "pairs")


def _index_table(pairs: Any, backend: Backend, n: int | None, argument: str) -> IndexedGraph:
    if rapids.is_frame(pairs):
        return rapids.index_frame(pairs, backend, n, argument)
    if frames.is_frame(pairs):
        return index_frame(pairs, Opening(backend), n, argument)
    if frames.is_instance(pairs, "networkx.classes.reportviews", "OutEdgeView"):  # a mapping too
        pairs = [edge[:2] for edge in pairs]
    return index_pairs(device_view(pairs, argument) if is_device_array(pairs) else pairs, backend, n, argument)
