"""From whatever a user passes as a graph to an `IndexedGraph`."""

from __future__ import annotations

import os
from typing import Any

from ..backend import Backend, load_backend
from ..errors import InputError
from ..graph.graph import Graph
from ..graph.indexed import IndexedGraph
from ..graph.pairs import index_pairs
from ..io import read_file
from .sparse import index_sparse, is_sparse


def index_graph(graph: Any, backend: Backend) -> IndexedGraph:
    """Builds no adjacency, and copies no edges that the kernels can read as they are."""
    if isinstance(graph, IndexedGraph):
        return graph
    if isinstance(graph, Graph):
        return graph._indexed
    if isinstance(graph, str | os.PathLike):
        return read_file(graph, backend).graph
    if is_sparse(graph):
        return index_sparse(graph)
    if hasattr(graph, "nodes") and hasattr(graph, "edges"):
        # Iterating over it gives nodes, and nodes that are pairs would pass for edges.
        raise InputError("graph: pass this graph's edges as a list of pairs, with (v, v) for an isolated v")
    return index_pairs(graph, backend)


def as_graph(graph: Any) -> Graph:
    """Build a `Graph` from a path, an (m, 2) array, an iterable of pairs or a SciPy sparse matrix.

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
    backend = load_backend()
    return Graph._of(index_graph(graph, backend), backend)
