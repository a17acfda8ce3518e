"""The public `Graph`."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..backend import Adjacency, Array, Backend, load_backend
from .indexed import IndexedGraph
from .pairs import index_pairs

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
        graph._indexed = indexed.built(backend)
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
        backend = load_backend()
        return cls._of(index_pairs(pairs, backend, n, "pairs"), backend)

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
        labels.flags.writeable = False
        return labels

    def _degrees(self) -> Array:
        return np.diff(self._adjacency.offsets)

    def edges(self) -> Array:
        """An (m, 2) array of labels: each edge once, the smaller end first, in sorted order."""
        tails = np.repeat(np.arange(self.n, dtype=np.int32), self._degrees())
        forward = tails < self._adjacency.neighbours
        edges: Array = self.labels[np.column_stack([tails[forward], self._adjacency.neighbours[forward]])]
        return edges

    def to_scipy(self) -> csr_array[np.float64]:
        """The symmetric adjacency matrix of ones, with rows in the order of `labels`."""
        from scipy.sparse import csr_array

        neighbours, offsets = self._adjacency.neighbours.copy(), self._adjacency.offsets.copy()
        return csr_array((np.ones(len(neighbours)), neighbours, offsets), shape=(self.n, self.n))

    def __repr__(self) -> str:
        return f"<Graph n={self.n} m={self.m}>"
