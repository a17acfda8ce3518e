"""Every algorithm that fits, under each of its models, on one graph."""

from __future__ import annotations

import time
from collections.abc import Iterator
from importlib import import_module
from typing import Any

from ..algorithms import ALGORITHMS
from ..algorithms.entry import Algorithm
from ..algorithms.machine_greedy import default_machines
from ..api.graph import Graph, as_graph
from ..api.result import RulingSet
from ..api.solve import ruling_set
from ..api.verification import verify
from ..ground.errors import BackendError, InputError, ModelLimitError
from ..inputs.given import input_of
from ..inputs.paths import Paths
from ..models import KMachine
from ..models.account import Model
from ..models.cost import as_table
from .page import page_of
from .run import HEADINGS, Run

# A comparison should not fill the memory with one algorithm's sketches.
DEFAULT_MEMORY = "2GB"


class Comparison:
    """What `compare` returns. It prints as a table, and iterates over its `runs`.

    Attributes
    ----------
    runs : list
        Each has `algorithm`, `model`, `size`, `beta` (the farthest that a vertex really is from a member), `seconds`
        and `cost`; or else the `reason` why it could not run.
    """

    def __init__(self, name: str, graph: Graph, alpha: int, beta: int, runs: list[Run], example: RulingSet) -> None:
        self.runs, self._name, self._example = runs, name, example
        self._summary = f"({alpha}, {beta})-ruling sets of {graph.n:,} vertices and {graph.m:,} edges, each verified"

    def __iter__(self) -> Iterator[Run]:
        return iter(self.runs)

    def __len__(self) -> int:
        return len(self.runs)

    def __str__(self) -> str:
        table = as_table([list(HEADINGS), *(run._cells() for run in self.runs if run.reason is None)], titles=2)
        left_out = [f"{run.algorithm} in {run.model}: {run.reason}" for run in self.runs if run.reason]
        return "\n".join([self._summary, "", table, *["", "Could not run:"] * bool(left_out), *left_out])

    def __repr__(self) -> str:
        return str(self)

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each run."""
        counts = {"rounds": "rounds", "messages": "messages", "passes": "passes", "words": "peak_words"}
        rows = [
            {name: value for name, value in vars(run).items() if name != "cost"}
            | {title: getattr(run.cost, name, None) for title, name in counts.items()}
            for run in self.runs
        ]
        return import_module("pandas").DataFrame(rows)

    def to_html(self) -> str:
        """One self-contained page with the table and plots. It needs Matplotlib."""
        return page_of(self._name, self._summary, self.runs, self._example)


def compare(
    graph: object,
    beta: int = 2,
    *,
    alpha: int = 2,
    k: int | None = None,
    seed: int = 0,
    constants: str = "practical",
    backend: str = "auto",
    threads: int | None = None,
    memory: int | str | None = DEFAULT_MEMORY,
) -> Comparison:
    """Run each algorithm that can give an (`alpha`, `beta`)-ruling set under each of its models, and verify its set.

    Parameters
    ----------
    graph, beta, alpha, seed, constants, backend, threads, memory
        As for `ruling_set`. The algorithms for streams see the edges in random order.
    k : int, optional
        The machines of the k-machine model; by default the cube root of n.

    Examples
    --------
    >>> import gpuruling as gr
    >>> runs = gr.compare([(v, v + 1) for v in range(50)]).runs
    >>> [(run.model, run.beta) for run in runs if run.algorithm == "beeping"]
    [('Beeping()', 1), ('Congest()', 1), ('KMachine(k=4)', 1)]
    """
    where: dict[str, Any] = {"backend": backend, "threads": threads, "memory": memory}
    ruling_set([], beta, alpha=alpha, seed=seed, **where)  # a wrong option is an error, not a reason
    ALGORITHMS["scales"].checked_options({"constants": constants}, None)
    given = input_of(graph)
    name, built = given.name if isinstance(given, Paths) else "graph", as_graph(graph)
    machines, shuffled = KMachine(default_machines(built.n) if k is None else k), built._shuffled(seed)
    runs = []
    for algorithm in ALGORITHMS.values():
        options = {"alpha": alpha, "seed": seed, **where} | (
            {"constants": constants} if "constants" in algorithm.options else {}
        )
        for kind in algorithm.models:
            model = machines if kind is KMachine else kind()
            runs.append(_run(shuffled if algorithm.is_one_pass else built, built, algorithm, model, beta, options))
    return Comparison(name, built, alpha, beta, runs, ruling_set(built, beta, alpha=alpha, seed=seed, **where))


def _run(source: object, graph: Graph, algorithm: Algorithm, model: Model, beta: int, options: dict[str, Any]) -> Run:
    if not algorithm.can_give(options["alpha"], beta):
        return Run(algorithm.name, repr(model), reason=f"it gives {algorithm.gives}")
    _ = algorithm.run  # imported before the clock starts
    started = time.perf_counter()
    try:
        result = ruling_set(source, beta, algorithm=algorithm.name, model=model, **options)
    except (InputError, ModelLimitError, BackendError) as error:
        return Run(algorithm.name, repr(model), reason=str(error))
    seconds = time.perf_counter() - started
    if not (verdict := verify(graph, result, beta, alpha=result.alpha, backend=options["backend"])):
        raise AssertionError(f"{algorithm.name} gave a set that is not valid, which is a bug in gpuruling: {verdict}")
    hops = result.assignment()[1]
    return Run(algorithm.name, repr(model), len(result), int(hops.max()) if len(hops) else 0, seconds, result.cost)
