"""Graphs × algorithms × models × seeds, as a table of verified runs."""

from __future__ import annotations

import functools
import inspect
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from numbers import Integral
from typing import TYPE_CHECKING, Any

from ..algorithms import WITH_MODELS, algorithm_for
from ..algorithms.machine_greedy import default_machines
from ..api.graph import Graph, as_graph
from ..api.solve import ruling_set
from ..api.verification import verify
from ..ground.arguments import known_name, whole_number
from ..ground.errors import BackendError, InputError, ModelLimitError
from ..models import KMachine
from ..models.account import Model
from ..models.cost import as_table
from ..outputs.drawing import draw_curves
from .run import COUNTS, HEADINGS, Run

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Options = dict[str, Any]
"""Arguments of `ruling_set`."""
WHERE = "alpha", "backend", "threads", "memory"
PLOTTED = "n", "m", "size", "beta", "seconds", *COUNTS


class Sweep:
    """What `sweep` returns. It prints as a table, and iterates over its `runs`.

    Attributes
    ----------
    runs : list
        Each has `graph` (its name), `n`, `m`, `seed`, `algorithm` and `model`; and `size`, `beta` (the farthest that a
        vertex really is from a member), `seconds` and `cost`, or else the `reason` why it could not run.
    """

    def __init__(self, runs: list[Run]) -> None:
        self.runs = runs

    def __iter__(self) -> Iterator[Run]:
        return iter(self.runs)

    def __len__(self) -> int:
        return len(self.runs)

    def __str__(self) -> str:
        return self._table("graph", "seed")

    def __repr__(self) -> str:
        return str(self)

    def _table(self, *leading: str) -> str:
        rows = [[*(str(getattr(run, name)) for name in leading), *run._cells()] for run in self if run.reason is None]
        left_out = dict.fromkeys(f"{run.algorithm} in {run.model}: {run.reason}" for run in self if run.reason)
        table = as_table([[*leading, *HEADINGS], *rows], titles=len(leading) + 2)
        return "\n".join([table, *["", "Could not run:"] * bool(left_out), *left_out])

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each run."""
        return import_module("pandas").DataFrame([run._columns() for run in self])

    def plot(self, y: str = "rounds", x: str = "n", *, ax: Axes | None = None) -> Axes:
        """Draw a curve for each algorithm and model through the means of `y`, with bars that span the runs.

        Both are among n, m, size, beta, seconds, rounds, messages, passes and words. It needs Matplotlib.
        """
        x, y, has_one_model = (
            known_name("x", x, PLOTTED),
            known_name("y", y, PLOTTED),
            len({r.model for r in self}) == 1,
        )
        curves: dict[str, dict[Any, list[Any]]] = defaultdict(lambda: defaultdict(list))
        for run in self:
            if (row := run._columns())[x] is not None and row[y] is not None:
                curves[run.algorithm if has_one_model else f"{run.algorithm} in {run.model}"][row[x]].append(row[y])
        if not curves:
            raise InputError(f"no run of this sweep has both {x} and {y}")
        return draw_curves(curves, x, y, ax)


def sweep(
    graphs: object,
    algorithms: object = None,
    models: Model | Iterable[Model | None] | None = None,
    seeds: int | Iterable[int] = 1,
    *,
    beta: int = 2,
    **options: Any,
) -> Sweep:
    """Run each algorithm on each graph, in each model and with each seed, and verify every set.

    Parameters
    ----------
    graphs : list or mapping from names
        Each is what `ruling_set` takes, or a function from a seed to that. One-pass algorithms see a random order.
    algorithms : list or mapping from names, optional
        Each is a name, your own function, or a dict of arguments such as ``{"algorithm": "scales", "epsilon": 0.1}``.
        By default, all that have a model.
    models : list, optional
        By default each algorithm runs in all of its own, with the cube root of n as k.
    seeds : int or iterable
        The seeds, or how many from 0 up.
    beta, **options
        As for `ruling_set`, for every run.

    Examples
    --------
    >>> import gpuruling as gr
    >>> paths = {n: [(v, v + 1) for v in range(n - 1)] for n in (100, 10_000)}
    >>> [(run.n, run.cost.rounds) for run in gr.sweep(paths, ["deterministic"], [gr.models.Congest()])]
    [(100, 18), (10000, 198)]
    """
    if taken := {"algorithm", "model", "seed"} & options.keys():
        raise InputError(f"sweep takes {min(taken)}s, not {min(taken)}")
    entries = checked_entries(list(WITH_MODELS) if algorithms is None else algorithms, options | {"beta": beta})
    if isinstance(seeds, Integral) or not isinstance(seeds, Iterable):
        seeds = range(whole_number("seeds", seeds, 1))
    seeds = [whole_number("each of seeds", seed) for seed in seeds]
    listed = None if models is None else list(models) if isinstance(models, Iterable) else [models]
    if wrong := [model for model in listed or [] if not isinstance(model, Model | None)]:
        raise InputError(f"models must be of gpuruling.models, such as Congest(); not {wrong[0]!r}")

    runs: list[Run] = []
    for name, given in graphs.items() if isinstance(graphs, Mapping) else enumerate(_as_list(graphs)):
        fixed = None if callable(given) else _built(name, given)
        for seed in seeds:
            graph = _built(name, given(seed)) if fixed is None else fixed
            runs += runs_on(str(name), graph, entries, seed, listed, KMachine(default_machines(graph.n)))
    return Sweep(runs)


def _as_list(given: object) -> list[Any]:
    return list(given) if isinstance(given, list | tuple | Iterator) else [given]


def _built(name: object, given: object) -> Graph:
    try:
        return as_graph(given)
    except InputError as error:
        raise InputError(f"graphs[{name!r}] is not a graph: {error}") from None


def checked_entries(algorithms: object, shared: Options) -> list[tuple[str, Options]]:
    """A wrong option is an error here, and not a reason why a run fails."""
    named = algorithms.items() if isinstance(algorithms, Mapping) else ((None, each) for each in _as_list(algorithms))
    entries = []
    for name, given in named:
        own = dict(given) if isinstance(given, Mapping) else {"algorithm": given}
        if taken := {"model", "seed"} & own.keys():
            raise InputError(f"algorithms: the {min(taken)} comes from {min(taken)}s")
        options: Options = {"algorithm": "greedy"} | shared | own
        algorithm = algorithm_for(options["algorithm"])
        general = inspect.signature(ruling_set).parameters
        algorithm.checked_options({key: options[key] for key in options if key not in general}, None)
        ruling_set([], options["beta"], **{key: options[key] for key in WHERE if key in options})
        title = " ".join([algorithm.name, *(f"{key}={own[key]}" for key in own if key != "algorithm")])
        entries.append((title if name is None else str(name), options))
    return entries


def runs_on(
    name: str,
    graph: Graph,
    entries: list[tuple[str, Options]],
    seed: int,
    models: Sequence[Model | None] | None,
    machines: KMachine,
) -> Iterator[Run]:
    shuffled = functools.cache(lambda: graph._shuffled(seed))
    for title, options in entries:
        own = [machines if kind is KMachine else kind() for kind in algorithm_for(options["algorithm"]).models]
        for model in (own or (None,)) if models is None else models:
            row = Run(title, repr(model), graph=name, n=graph.n, m=graph.m, seed=seed)
            yield _completed(row, graph, shuffled, options | {"model": model, "seed": seed})


def _completed(row: Run, graph: Graph, shuffled: Callable[[], object], options: Options) -> Run:
    algorithm = algorithm_for(options["algorithm"])
    if not algorithm.can_give(options.get("alpha", 2), options["beta"]):
        return replace(row, reason=f"it gives {algorithm.gives}")
    source, started = shuffled() if algorithm.is_one_pass else graph, time.perf_counter()
    try:
        result = ruling_set(source, **options)
    except (InputError, ModelLimitError, BackendError) as error:
        return replace(row, reason=str(error))
    seconds, shared = (
        time.perf_counter() - started,
        options.keys() & {"alpha", "exclude", "items", "unknown_labels", "backend", "threads"},
    )
    if not (verdict := verify(graph, result, result.beta, **{key: options[key] for key in shared})):
        raise AssertionError(f"{algorithm.name} gave a set that is not valid, which is a bug in gpuruling: {verdict}")
    hops = result.assignment()[1]
    return replace(row, size=len(result), beta=int(hops.max()) if len(hops) else 0, seconds=seconds, cost=result.cost)
