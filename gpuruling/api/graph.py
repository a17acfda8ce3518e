"""The public `Graph`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..ground.arguments import whole_number
from ..ground.device_memory import explains_device_memory
from ..ground.devices import Array, to_host
from ..ground.layouts import MOST_VERTICES, Columns
from ..ground.queues import Queue, finished_queue, on_its_queue
from ..ground.sharing import cached
from ..inputs.given import Wrapper, input_of
from ..inputs.implied.points import PointArray, Reach
from ..inputs.input import Indexed, Input
from ..inputs.objects.any_object import TableOfPairs
from ..labels.indexed import IndexedGraph
from ..plan.plan import plan_to_build
from ..sources.in_memory import Adjacency, EdgeList
from .stored import Stored, graph_from, stored_graph

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class Graph(Wrapper):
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
    _queue: Queue | None

    def __init__(self, *_: object) -> None:
        raise TypeError("make a Graph with Graph.from_edges, as_graph or read")

    @classmethod
    def _of(cls, built: IndexedGraph) -> Graph:
        graph, csr = cls.__new__(cls), built.source.csr
        # A graph of host data stays on the host, where it outlives a fork.
        graph._indexed = built if built.labels.on_device else replace(built, source=Adjacency(csr.on_host()))
        graph._input = Indexed(graph._indexed)
        graph._queue = finished_queue() if built.labels.on_device else None
        return graph

    def __getstate__(self) -> Stored:
        return stored_graph(self._indexed)

    def __setstate__(self, state: Stored) -> None:
        graph, backend = graph_from(state)
        vars(self).update(vars(self._of(graph.built(backend))))

    @classmethod
    def from_edges(cls, pairs: object, n: int | None = None) -> Graph:
        """Build a graph from an (m, 2) array or an iterable of pairs.

        The vertices are the labels that occur or, with `n`, the integers 0 to n−1.

        Examples
        --------
        >>> import gpuruling as gr
        >>> gr.Graph.from_edges([(0, 2)], n=4)
        <Graph n=4 m=1>
        """
        return as_graph(TableOfPairs(pairs, None if n is None else whole_number("n", n, 0, MOST_VERTICES)))

    @classmethod
    def from_points(cls, points: ArrayLike, radius: float) -> Graph:
        """Build the graph on the rows of an (n, d) array in which two are adjacent if at most `radius` apart.

        It lists every pair, on the host. `Points` is the same graph without that.

        Examples
        --------
        >>> import gpuruling as gr
        >>> gr.Graph.from_points([(0, 0), (3, 4), (9, 9)], radius=5).edges().tolist()
        [[0, 1]]
        """
        return as_graph(PointArray(PointArray.of(points, Reach(radius)).cloud.moved(to_host)))

    @property
    def n(self) -> int:
        """The number of vertices."""
        return self._indexed.source.csr.n

    @property
    def m(self) -> int:
        """The number of edges."""
        return self._indexed.source.csr.rows

    @cached
    @on_its_queue
    def labels(self) -> Array:
        """The vertices' labels, sorted: integers by value and text by code point. Read-only."""
        labels = self._indexed.labels.take(np.arange(self.n))
        if isinstance(labels, np.ndarray):
            labels.flags.writeable = False
        return labels

    def _shuffled(self, seed: int) -> Input:
        """Each edge once, in random order."""
        edges = self._indexed.source.csr.on_host().columns()
        order = np.random.default_rng(abs(seed)).permutation(edges.rows)
        return Indexed(
            IndexedGraph(EdgeList(Columns(edges.sources[order], edges.targets[order], edges.n)), self._indexed.labels)
        )

    @on_its_queue
    def edges(self) -> Array:
        """An (m, 2) array of labels: each edge once, the smaller end first, in sorted order."""
        edges = self._indexed.source.csr.columns()
        return self._indexed.labels.take_pairs(edges.sources, edges.targets)

    def to_scipy(self) -> csr_array[np.float64]:
        """The symmetric adjacency matrix of ones, with rows in the order of `labels`."""
        from scipy.sparse import csr_array

        adjacency = self._indexed.source.csr.on_host()
        neighbours, offsets = adjacency.neighbours.copy(), adjacency.offsets.copy()
        return csr_array((np.ones(len(neighbours)), neighbours, offsets), shape=(self.n, self.n))

    def __repr__(self) -> str:
        return f"<Graph n={self.n} m={self.m}>"


@explains_device_memory
def as_graph(graph: object) -> Graph:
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
    plan = plan_to_build(given := input_of(graph))
    return Graph._of(plan.shaped(plan.read(given)))
