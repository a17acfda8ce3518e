"""NetworkX and igraph graphs, with their isolated vertices."""

from __future__ import annotations

from collections import Counter
from itertools import chain
from typing import Any

import numpy as np

from ...ground.errors import InputError
from ...ground.host import HostBackend
from ...ground.layouts import Columns
from ...labels.indexed import IndexedGraph
from ...labels.integers import RangeLabels
from ...sources.in_memory import EdgeList
from .frames import is_instance
from .pairs import labels_of_nodes


def is_graph(value: object) -> bool:
    return is_instance(value, "networkx", "Graph") or is_instance(value, "igraph", "Graph")


def index_graph(graph: Any, host: HostBackend) -> IndexedGraph:
    return _index_networkx(graph, host) if is_instance(graph, "networkx", "Graph") else _index_igraph(graph, host)


def _index_networkx(graph: Any, host: HostBackend) -> IndexedGraph:
    nodes = list(graph)
    labels, indices = labels_of_nodes(nodes, host, "graph")
    index_of = dict(zip(nodes, indices.tolist(), strict=True))
    rows = dict(graph.adjacency())
    tails = np.repeat(np.array([index_of[node] for node in rows], np.int32), [len(row) for row in rows.values()])
    heads = np.fromiter(map(index_of.__getitem__, chain.from_iterable(rows.values())), np.int32, len(tails))
    return IndexedGraph(EdgeList(Columns(tails, heads, len(nodes))), labels)


def _index_igraph(graph: Any, host: HostBackend) -> IndexedGraph:
    """The labels are the vertices' names if they have any, and otherwise their numbers."""
    n, ends = graph.vcount(), np.array(graph.get_edgelist(), np.int32).reshape(-1, 2)
    if "name" not in graph.vs.attribute_names():
        return IndexedGraph(EdgeList(Columns(ends[:, 0], ends[:, 1], n)), RangeLabels(n))
    names = graph.vs["name"]
    labels, indices = labels_of_nodes(names, host, "graph")
    if len(set(names)) < n:
        raise InputError(f"graph: several vertices have the name {Counter(names).most_common(1)[0][0]!r}")
    return IndexedGraph(EdgeList(Columns(indices[ends[:, 0]], indices[ends[:, 1]], n)), labels)
