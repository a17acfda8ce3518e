"""The public `Graph`."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..backend import Adjacency, Array, Backend, EdgeList
from ..devices import explains_device_memory, to_host
from .indexed import IndexedGraph
from .points import close_pairs

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class Graph:
    """A simple undirected graph with its adjacency built, which makes repeated solving quick.

    Make one with `Graph.from_edges`, `as_graph` or `read`. It never changes, and shares no memory with what
    it was made from. Direction is ignored, repeats merge, and a loop is dropped while its vertex stays.

    Examples
    --------
    >>> import gpuruling as gr
    >>> graph = gr.Graph.from_edges([(7, 3), (3, 7), (9, 9)])
    >>> graph.n, graph.m, graph.labels.tolist(), graph.edges().tolist()
    (3, 1, [3, 7, 9], [[3, 7]])
    """

    _indexed: IndexedGraph

    def __init__(self, *_: object) -> None:
        raise TypeError("make a Graph with Graph.from_edges, as_graph or read")

    @classmethod
    def _of(cls, indexed: IndexedGraph, backend: Backend) -> Graph:
        graph = cls.__new__(cls)
        built = indexed.built(backend)
        assert isinstance(built.source, Adjacency)
        # A graph of host data stays on the host, where it can be pickled and outlives a fork.
        graph._indexed = built if built.labels.on_device else IndexedGraph(built.source.on_host(), built.labels)
        return graph

    @classmethod
    def from_edges(cls, pairs: Any, n: int | None = None) -> Graph:
        """Build a graph from an (m, 2) array or an iterable of pairs.

        The vertices are the labels that occur or, with `n`, the integers 0 to n−1.

        Examples
        --------
        >>> import gpuruling as gr
        >>> gr.Graph.from_edges([(0, 2)], n=4)
        <Graph n=4 m=1>
        """
        from ..interop import graph_from_pairs  # it imports this module

        return graph_from_pairs(pairs, n)

    @classmethod
    def from_points(cls, points: Any, radius: float) -> Graph:
        """Build the graph on the rows of an (n, d) array in which two are adjacent if at most `radius` apart.

        Examples
        --------
        >>> import gpuruling as gr
        >>> gr.Graph.from_points([(0, 0), (3, 4), (9, 9)], radius=5).edges().tolist()
        [[0, 1]]
        """
        return cls.from_edges(*close_pairs(points, radius))

    @property
    def _adjacency(self) -> Adjacency:
        assert isinstance(self._indexed.source, Adjacency)
        return self._indexed.source

    @property
    def n(self) -> int:
        """The number of vertices."""
        return self._adjacency.n

    @property
    def m(self) -> int:
        """The number of edges."""
        return self._adjacency.rows

    @cached_property
    def labels(self) -> Array:
        """The vertices' labels, sorted: integers by value and text by code point. Read-only."""
        labels = self._indexed.labels.take(np.arange(self.n))
        if isinstance(labels, np.ndarray):
            labels.flags.writeable = False
        return labels

    def _shuffled(self, seed: int) -> IndexedGraph:
        """Each edge once, in random order."""
        edges = self._adjacency.on_host().edge_list()
        order = np.random.default_rng(abs(seed)).permutation(edges.rows)
        return IndexedGraph(EdgeList(edges.sources[order], edges.targets[order], edges.n), self._indexed.labels)

    def _degrees(self) -> Array:
        return to_host(self._adjacency.degrees)

    @explains_device_memory
    def edges(self) -> Array:
        """An (m, 2) array of labels: each edge once, the smaller end first, in sorted order."""
        edges = self._adjacency.edge_list()
        return self._indexed.labels.take_pairs(edges.sources, edges.targets)

    def to_scipy(self) -> csr_array[np.float64]:
        """The symmetric adjacency matrix of ones, with rows in the order of `labels`."""
        from scipy.sparse import csr_array

        adjacency = self._adjacency.on_host()
        neighbours, offsets = adjacency.neighbours.copy(), adjacency.offsets.copy()
        return csr_array((np.ones(len(neighbours)), neighbours, offsets), shape=(self.n, self.n))

    def __repr__(self) -> str:
        return f"<Graph n={self.n} m={self.m}>"
