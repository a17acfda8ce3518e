"""Every algorithm that fits, under each of its models, on one graph."""

from __future__ import annotations

import warnings
from typing import Any

from ..algorithms import WITH_MODELS
from ..algorithms.constants import PRESETS
from ..algorithms.machine_greedy import default_machines
from ..api.graph import Graph, as_graph
from ..api.result import RulingSet
from ..api.solve import ruling_set
from ..ground.arguments import known_name, whole_number
from ..inputs.given import input_of
from ..inputs.paths import Paths
from ..models import KMachine
from .page import page_of
from .run import Run
from .sweeping import Sweep, checked_entries, runs_on

# A comparison should not fill the memory with one algorithm's sketches.
DEFAULT_MEMORY = "2GB"


class Comparison(Sweep):
    """What `compare` returns: a `Sweep` of one graph and one seed, which can also be a page."""

    def __init__(self, name: str, graph: Graph, alpha: int, beta: int, runs: list[Run], example: RulingSet) -> None:
        self.runs, self._name, self._example = runs, name, example
        self._summary = f"({alpha}, {beta})-ruling sets of {graph.n:,} vertices and {graph.m:,} edges, each verified"

    def __str__(self) -> str:
        return f"{self._summary}\n\n{self._table()}"

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each run."""
        return super().to_frame().drop(columns=["graph", "n", "m", "seed"], errors="ignore")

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
    shared: dict[str, Any] = {"beta": beta, "alpha": alpha, "backend": backend, "threads": threads, "memory": memory}
    preset, seed = {"constants": known_name("constants", constants, PRESETS)}, whole_number("seed", seed)
    every = {name: {"algorithm": name} | (preset if each.takes_constants else {}) for name, each in WITH_MODELS.items()}
    entries, given = checked_entries(every, shared), input_of(graph)
    name, built = given.name if isinstance(given, Paths) else "graph", as_graph(graph)
    machines = KMachine(default_machines(built.n) if k is None else k)
    with warnings.catch_warnings():  # nobody chose it, and its row shows as much
        warnings.filterwarnings("ignore", "one_pass_spanner stores the whole graph")
        runs = list(runs_on(name, built, entries, seed, None, machines))
    return Comparison(name, built, alpha, beta, runs, ruling_set(built, seed=seed, **shared))
