"""The answer of a run, in the user's labels."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from ..algorithms.ordering import ORDERS
from ..ground.arguments import whole_number
from ..ground.devices import Array, moved, to_host
from ..ground.errors import EdgesChangedError, InputError
from ..ground.layouts import VertexSet
from ..ground.loading import host_beside
from ..ground.queues import finished_queue, on_its_queue
from ..ground.sharing import cached
from ..labels.indexed import IndexedGraph
from ..models import Cost, Trace
from ..outputs.drawing import Moment, Positions, draw
from ..plan.plan import Plan
from ..sources.in_memory import EdgeList
from ..steps import BulkSteps, Ranks
from .graph import Graph
from .stored import Stored, cost_from, graph_from, stored_graph

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Summary(NamedTuple):
    """What the commands say of a run."""

    plan: Plan
    read: IndexedGraph
    seconds: float
    """After the reading."""


class RulingSet:
    """What `ruling_set` and `maximal_independent_set` return. `len`, `in` and iteration see the members.

    Its arrays are NumPy's, or CuPy's if the graph came from a GPU (there, text is a cuDF series).
    They are computed on the GPU and the stream of the call, and are finished when they are returned.
    An edge array is not copied, so leave it unchanged until the last call of `assignment` or `coarsen`.

    Attributes
    ----------
    alpha, beta : int
        As asked for.
    algorithm, backend : str
        What ran.
    is_optimal : bool
        Whether `largest` or `smallest` has proved that no set is better.
    cost : models.Cost or None
        What the run cost in its model, if it had one.
    trace : models.Trace or None
        The same vertex by vertex, after ``trace=True``.

    Examples
    --------
    >>> import gpuruling as gr
    >>> result = gr.maximal_independent_set([(10, 20), (20, 30)], order="label")
    >>> len(result), 20 in result, result.dropped.tolist()
    (2, False, [20])
    """

    _summary: Summary
    trace: Trace | None = None
    is_optimal = False

    def __init__(
        self,
        steps: BulkSteps,
        members: VertexSet,
        ranks: Ranks | None,
        alpha: int,
        beta: int,
        algorithm: str,
        cost: Cost | None,
    ) -> None:
        self._steps, self._members, self._ranks = steps, members, ranks
        self.alpha, self.beta = alpha, beta
        self.algorithm, self.backend = algorithm, steps.backend.name
        self.cost = cost
        self._queue = finished_queue() if steps.backend.name == "cuda" or steps.labels.on_device else None

    def _keep_trace(self, trace: Trace | None) -> None:
        self.trace = trace and trace._moved(self._steps.labels.on_device)

    def __getstate__(self) -> Stored:
        return stored_graph(self._graph) | {
            "members": to_host(self._members),
            "ranks": self._ranks and {"keys": to_host(self._ranks.keys)},
            "seed": self._steps.randomness.seed,
            "cost": self.cost and self.cost.to_dict(),
            "trace": self.trace and vars(self.trace._moved(on_device=False)),
            **{name: getattr(self, name) for name in ("alpha", "beta", "algorithm", "backend", "is_optimal")},
        }

    def __setstate__(self, state: Stored) -> None:
        graph, backend = graph_from(state)
        keys, cost = state["ranks"] and state["ranks"]["keys"], state["cost"] and cost_from(state["cost"])
        ranks = state["ranks"] and Ranks(None if keys is None else backend.asarray(keys))
        steps, members = BulkSteps.of(graph, backend, state["seed"]), backend.asarray(state["members"])
        RulingSet.__init__(self, steps, members, ranks, state["alpha"], state["beta"], state["algorithm"], cost)
        self.backend, self.is_optimal = state["backend"], state.get("is_optimal", False)
        self._keep_trace(Trace(**state["trace"]) if state.get("trace") else None)

    @cached
    @on_its_queue
    def vertices(self) -> Array:
        """The members' labels, sorted."""
        return self._labels_of(self._members)

    @cached
    @on_its_queue
    def dropped(self) -> Array:
        """The other vertices' labels, sorted."""
        return self._labels_of(self._steps.vertices & ~self._members)

    @cached
    @on_its_queue
    def labels(self) -> Array:
        """Every vertex's label, sorted. Excluded vertices are not among them."""
        return self._labels_of(self._steps.vertices)

    @cached
    @on_its_queue
    def mask(self) -> VertexSet:
        """For each of `labels`, whether it is a member."""
        return self._for_each_label(self._members)

    @on_its_queue
    def assignment(self) -> tuple[Array, Array]:
        """For each of `labels`, the nearest member's label and the hops to it. Ties go to the earlier rank.

        Examples
        --------
        >>> import gpuruling as gr
        >>> result = gr.maximal_independent_set([(0, 1), (1, 2), (2, 3)], distance=2, order="label")
        >>> [column.tolist() for column in result.assignment()]
        [[0, 0, 3, 3], [0, 1, 1, 0]]
        """
        rulers, hops = self._nearest_members()
        return self._steps.labels.take(rulers[self._steps.vertices]), self._for_each_label(hops)

    @on_its_queue
    def coarsen(self) -> Graph:
        """The graph on the members in which two are adjacent if an edge joins their clusters.

        Examples
        --------
        >>> import gpuruling as gr
        >>> gr.maximal_independent_set([(0, 1), (1, 2), (2, 3)], order="label").coarsen().edges().tolist()
        [[0, 2]]
        """
        steps, rulers = self._steps, self._nearest_members()[0]
        between = EdgeList(steps.source.contracted(steps.backend, steps.vertices, rulers))
        return Graph._of(IndexedGraph(between, steps.labels, self._members).built(steps.backend))

    @on_its_queue
    def plot(self, positions: Positions | None = None, *, ax: Axes | None = None, round: int | None = None) -> Axes:
        """Draw the graph with the members ringed and each cluster in a colour, and return Matplotlib's axes.

        `positions` is an (n, 2) array aligned with `labels`, or a mapping. Without it, up to 1,000 vertices are
        laid out. It needs Matplotlib, the extra `plot`. With a `trace`, `round` shows the moment after that round or
        pass, with the undecided vertices grey.
        """
        moment = None
        if round is not None:
            if self.trace is None or self.cost is None:
                raise InputError("plot: round needs a run with trace=True")
            title = f"{'pass' if self.cost.rounds is None else 'round'} {whole_number('round', round, 0):,}"
            moment = Moment(title, self.trace.decided_at <= round)
        return draw(self._steps, lambda: self._nearest_members()[0], positions, ax, moment)

    @property
    def _graph(self) -> IndexedGraph:
        """The graph as it was solved: built if that was needed, and without the excluded vertices."""
        return IndexedGraph(self._steps.source, self._steps.labels, self._steps.vertices)

    def _nearest_members(self) -> tuple[Array, Array]:
        steps = self._steps
        rulers, hops = steps.nearest(self._ranks or ORDERS["random"](steps), self._members, self.beta)
        steps.backend.confirm()
        if steps.any(steps.vertices & (hops < 0)):
            raise EdgesChangedError
        return rulers, hops

    def _for_each_label(self, values: Array) -> Array:
        return moved(values[self._steps.vertices], self._steps.labels.on_device)

    def _labels_of(self, vertices: VertexSet) -> Array:
        return self._steps.labels.take(self._steps.backend.listed(vertices))

    @on_its_queue
    def __len__(self) -> int:
        return self._steps.count(self._members)

    @on_its_queue
    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._steps.labels.as_list(self._steps.backend.listed(self._members)))

    @on_its_queue
    def __contains__(self, label: object) -> bool:
        index = int(self._steps.labels.finder(host_beside(self._steps.backend))([label])[0])
        return index >= 0 and bool(self._members[index])

    @on_its_queue
    def __repr__(self) -> str:
        n = self._steps.count(self._steps.vertices)
        return f"<({self.alpha}, {self.beta})-ruling set of {len(self):,} among {n:,} vertices>"
