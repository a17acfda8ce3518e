"""From whatever a user passes as a graph to an `IndexedGraph`."""

from __future__ import annotations

import os
from typing import Any

from ..arguments import whole_number
from ..backend import MOST_VERTICES, Backend, host_backend_beside, load_backend, load_host_backend
from ..devices import device_view, explains_device_memory, is_device_array
from ..errors import InputError
from ..graph.graph import Graph
from ..graph.indexed import IndexedGraph
from ..graph.pairs import index_pairs
from ..io import read_file
from ..io.options import Reading
from ..streams.budget import Budget
from . import frames, graphs, rapids
from .sparse import index_sparse, is_device_sparse, is_sparse


def lives_on_device(graph: Any) -> bool:
    return rapids.is_graph(graph) or rapids.is_frame(graph) or is_device_sparse(graph) or is_device_array(graph)


def index_graph(graph: Any, backend: Backend) -> IndexedGraph:
    """Builds no adjacency, and copies no edges that the kernels can read as they are."""
    if isinstance(graph, IndexedGraph):
        return graph
    if isinstance(graph, Graph):
        return graph._indexed
    from ..streams.opening import is_stream, open_stream  # it imports this package

    if is_stream(graph):
        return open_stream(graph, backend, Budget())
    if isinstance(graph, str | os.PathLike):
        return read_file(graph, backend, Reading()).graph
    if backend.name != "cuda" and lives_on_device(graph):
        backend = load_backend("cuda")
    if is_sparse(graph) or is_device_sparse(graph):
        return index_sparse(graph)
    if rapids.is_graph(graph):
        return rapids.index_graph(graph, backend)
    if graphs.is_graph(graph):
        return graphs.index_graph(graph)
    if hasattr(graph, "nodes") and hasattr(graph, "edges") and not frames.is_frame(graph):
        # Iterating over it gives nodes, and nodes that are pairs would pass for edges.
        raise InputError("graph: pass this graph's edges as a list of pairs, with (v, v) for an isolated v")
    return _index_table(graph, backend, None, "graph")


def _index_table(pairs: Any, backend: Backend, n: int | None, argument: str) -> IndexedGraph:
    if rapids.is_frame(pairs):
        return rapids.index_frame(pairs, backend, n, argument)
    if frames.is_frame(pairs):
        return frames.index_frame(pairs, host_backend_beside(backend), n, argument)
    if frames.is_instance(pairs, "networkx.classes.reportviews", "OutEdgeView"):  # a mapping too
        pairs = [edge[:2] for edge in pairs]
    return index_pairs(device_view(pairs, argument) if is_device_array(pairs) else pairs, backend, n, argument)


def _builder_for(graph: Any) -> Backend:
    """A graph is built where its data is."""
    return load_backend("cuda") if lives_on_device(graph) else load_host_backend()


@explains_device_memory
def graph_from_pairs(pairs: Any, n: int | None) -> Graph:
    backend = _builder_for(pairs)
    n = None if n is None else whole_number("n", n, 0, MOST_VERTICES)
    return Graph._of(_index_table(pairs, backend, n, "pairs"), backend)


@explains_device_memory
def as_graph(graph: Any) -> Graph:
    """Build a `Graph` from anything that `ruling_set` takes. That of input on a GPU stays there.

    A table's vertices are the labels that occur in it. A matrix has a vertex for each row, and every stored
    entry off its diagonal is an edge, even a stored zero.

    Examples
    --------
    >>> import gpuruling as gr
    >>> gr.as_graph([("b", "a"), ("b", "007")]).labels.tolist()
    ['007', 'a', 'b']
    """
    if isinstance(graph, Graph):
        return graph
    backend = _builder_for(graph)
    return Graph._of(index_graph(graph, backend), backend)
