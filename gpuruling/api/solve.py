"""The two entry points that compute a set."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Any

from ..algorithms import ALGORITHMS, algorithm_for
from ..algorithms.ordering import ORDERS, ranks_for
from ..algorithms.own import Function
from ..ground.arguments import known_name, whole_number
from ..ground.device_memory import explains_device_memory
from ..ground.errors import InputError
from ..ground.layouts import VertexSet
from ..ground.progress import bar
from ..inputs.given import GivenLabels, input_of
from ..labels.indexed import IndexedGraph
from ..models.account import Model
from ..plan.needs import to_solve
from ..plan.plan import Plan, plan_for
from ..sources.in_memory import EdgeList, Uncounted
from ..steps import BulkSteps
from .lists import Lists
from .result import RulingSet, Summary
from .verification import close_pair, judge


@explains_device_memory
def ruling_set(
    graph: object,
    beta: int = 2,
    *,
    alpha: int = 2,
    algorithm: str | Function = "greedy",
    model: Model | None = None,
    seed: int = 0,
    order: str = "random",
    priority: object = None,
    include: GivenLabels | None = None,
    exclude: GivenLabels | None = None,
    backend: str = "auto",
    threads: int | None = None,
    memory: int | str | None = None,
    progress: bool = False,
    trace: bool = False,
    items: GivenLabels | str | None = None,
    unknown_labels: str = "error",
    weight: object = None,
    **algorithm_options: object,
) -> RulingSet:
    """Find vertices that are at least `alpha` hops apart, with every vertex within `beta` hops of one.

    The set depends on the graph, the options and the seed; never on the backend, the number of threads, or
    the order, direction and repeats of the rows.

    Parameters
    ----------
    graph
        A `Graph`, an `EdgeStream`, `Buckets`, `Points`, a path, an (m, 2) array or list of pairs, a sparse matrix, a
        pandas, Polars, Arrow, cuDF or Dask frame of pairs, or a NetworkX, igraph, cuGraph or nx-cugraph graph. It is
        not modified. Input on a GPU gives results on it.
    beta : int
        At least ``alpha - 1``. It is an upper bound: the set may rule in fewer hops.
    alpha : int
        The least distance between two members.
    algorithm : str or function
        "greedy"; "largest" or "smallest", which take `effort`; or one of the published ones that `gpuruling algorithms`
        lists. Or your own function from `Steps` to the members, whose set is then verified.
    model : optional
        One of `gpuruling.models`, such as ``Congest()``. The result's `cost` then counts the run in it.
    seed : int
    order : {"random", "label", "low_degree", "high_degree"}
        How `greedy` visits vertices of equal priority. Equal degrees go by label.
    priority : array, mapping, series, table or path, optional
        `greedy` visits higher priorities first. An array is aligned with the sorted labels, excluded ones
        too. A mapping, a series by its index, or a table or file of labels and numbers may leave vertices out,
        which then come last.
    weight : as `priority`, optional
        `largest` then maximises the members' total weight. Every vertex needs one, of at least 0.
    include : iterable of labels, optional
        Vertices that `greedy`, `largest` or `smallest` must take. They must be `alpha` hops apart.
    exclude : iterable of labels, optional
        Vertices to take out of the graph.
    backend : {"auto", "cuda", "cpu", "numpy"}
        "auto" takes a GPU for input that is on one, and for host input of a million rows or more.
    threads : int, optional
        The most threads to use. The default is OpenMP's: every available core.
    memory : int or str, optional
        Bytes, or a size such as "2GB". On a stream, and on a file that is larger, it bounds all that the run holds.
        Otherwise it bounds the edges that are gathered, or copied to a GPU. Less means more passes, and the same set.
    progress : bool
        Show a bar on a terminal: one for each pass over a stream, and for the rounds of `largest` and `smallest`.
    items : iterable of labels, table or path, optional
        All the items. Those that are in no pair become vertices, and so members.
    unknown_labels : {"error", "ignore"}
        What a label in `priority`, `include` or `exclude` that is no vertex is. A list that names no vertex at all is
        always an error.
    trace : bool
        With a model, also record when each vertex is decided and what it sends, as the result's `trace`.
    **algorithm_options
        Such as ``constants="paper"`` or ``constants={"gamma": 2}``; the manual lists each algorithm's.

    Raises
    ------
    InputError
        For a bad argument or file, and for an option that the algorithm cannot honour.
    ModelLimitError
        If a step needs more than the model allows.
    BackendError
        If the backend that is named cannot run here, or the GPU runs out of memory.

    Examples
    --------
    >>> import gpuruling as gr
    >>> path = [(v, v + 1) for v in range(6)]
    >>> gr.ruling_set(path, beta=2, order="label").vertices.tolist()
    [0, 3, 5]
    """
    alpha, beta = whole_number("alpha", alpha, 1), whole_number("beta", beta)
    if beta < alpha - 1:
        raise InputError(f"beta must be at least alpha - 1 = {alpha - 1}, not {beta}: such a set need not exist")
    seed = whole_number("seed", seed)
    chosen = algorithm_for(algorithm)
    known_name("order", order, ORDERS)
    given = {"order": None if order == "random" else order, "priority": priority, "include": include, "weight": weight}
    chosen.check(alpha, beta, [name for name in given if given[name] is not None], model, ALGORITHMS.values())
    if trace and model is None:
        raise InputError(f"trace needs a model to count in; {chosen.name} runs in {chosen.model_names}")
    options = chosen.checked_options(algorithm_options, model)
    is_plain = all(each is None for each in (include, exclude, items, memory))
    needs = to_solve(chosen, alpha, beta, order, priority is not None, model, is_plain=is_plain)
    plan = plan_for(source := input_of(graph), needs, backend, threads, memory, progress)
    lists = Lists(plan, unknown_labels)
    read, started = lists.with_items(plan.read(source), items), time.perf_counter()

    def solve(plan: Plan, read: IndexedGraph) -> RulingSet:
        indexed = plan.shaped(read)
        steps = lists.without_excluded(plan.steps(indexed, seed), indexed, exclude)
        if exclude is not None and (chosen.uses_degrees or model is not None) and steps.source.is_in_memory:
            steps = steps.among(steps.vertices)
        included = None if include is None else _included(indexed, steps, lists, include, alpha)

        n = steps.count(steps.vertices) if model is not None or "n" in chosen.takes else 0
        account = None if model is None else model._open(steps, n, chosen.name)
        if trace and account is not None:
            account.start_trace()
        counted = steps if account is None else replace(steps, ledger=account, in_one_place=False)
        ranks = None
        if "ranks" in chosen.takes:
            precedence = None if priority is None else lists.precedence(priority, indexed)
            ranks = ranks_for(counted, order, precedence, included)

        arguments: dict[str, object] = {
            "alpha": alpha,
            "beta": beta,
            "n": n,
            "ranks": ranks,
            "include": included,
            "weight": None if weight is None else lists.weights(weight, indexed, steps.vertices),
            "memory": plan.how.budget.memory,
        }
        with bar(progress and plan.form != "streamed", chosen.name, None, "rounds") as arguments["advance"]:
            members, is_optimal = chosen.run(counted, **{name: arguments[name] for name in chosen.takes}, **options)
        steps.backend.confirm()
        if isinstance(steps.source, Uncounted):
            steps = _without_gaps(steps, steps.source, members)
            members, read = members & steps.vertices, replace(read, present=steps.vertices)
        result = RulingSet(
            steps, members, ranks, alpha, beta, chosen.name, None if account is None else account.close()
        )
        result.is_optimal = is_optimal
        result._keep_trace(None if account is None else account.trace(steps.vertices))
        if not chosen.is_trusted and not (verdict := judge(indexed, steps, result, alpha, beta, lists)):
            raise InputError(f"{chosen.name} gave a set that is not valid: {verdict}")
        result._summary = Summary(plan, read, time.perf_counter() - started)
        return result

    return plan.run(read, solve)


def _without_gaps(steps: BulkSteps, source: Uncounted, members: VertexSet) -> BulkSteps:
    """An index that no row names has no neighbour, so it is among the members."""
    return replace(steps, source=EdgeList(source.arrays), vertices=~source.absent(steps.backend, members))


def _included(indexed: IndexedGraph, steps: BulkSteps, lists: Lists, include: object, alpha: int) -> VertexSet:
    included = lists.as_set(include, "include", indexed, steps.backend)
    if steps.any(both := included & ~steps.vertices):
        raise InputError(f"include and exclude both name {indexed.first_label(both)!r}")
    if pair := close_pair(steps, included, alpha):
        raise InputError(f"include: {pair.describe(alpha)}")
    return included


def maximal_independent_set(graph: object, distance: int = 1, **options: Any) -> RulingSet:
    """Find a maximal set of vertices of which no two are within `distance` hops.

    This is `ruling_set` with ``alpha=distance + 1`` and ``beta=distance``, and takes its other options.

    Examples
    --------
    >>> import gpuruling as gr
    >>> gr.maximal_independent_set([("a", "b"), ("b", "c")], order="label").vertices.tolist()
    ['a', 'c']
    """
    distance = whole_number("distance", distance, 1)
    for name in "alpha", "beta":
        if name in options:
            raise InputError(f"{name} follows from distance here; ruling_set takes it")
    return ruling_set(graph, distance, alpha=distance + 1, **options)
