"""Sweeping one parameter over several seeds."""

from __future__ import annotations

import bisect
import dataclasses
import functools
import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import gpuruling as gr
from gpuruling.ground.devices import Array
from gpuruling.inputs.generated.generators import generate
from gpuruling.models.account import Model
from gpuruling.report.run import COUNTS, Run

SMALLEST_MACHINE, MOST_DECIDED = "words of the smallest machine that will do", "rounds to decide 99%"
MACHINE_SIZES = [round(2 ** (quarter / 4)) for quarter in range(24, 88)]


class Point(NamedTuple):
    kind: str
    n: int
    degree: float | None
    model: Model


class Axis(NamedTuple):
    variable: str
    values: Sequence[float]
    setting: str
    point: Callable[[Any], Point]

    def __str__(self) -> str:
        return f"{self.variable} from {self.values[0]:,} to {self.values[-1]:,}; {self.setting}"

    def shrunk(self) -> Axis:
        """Enough to try the sweep out."""
        return self._replace(values=self.values[:2], point=lambda x: (p := self.point(x))._replace(n=min(p.n, 512)))


class Contender(NamedTuple):
    title: str
    options: dict[str, Any]
    """For `ruling_set`. A model among them replaces the point's."""
    swept: str | None = None
    """The option that takes the value of the axis."""


def all_cliques(n: int) -> Array:
    """d cliques of each size up to d, which no one schedule of chances suits (Jeavons et al.)."""
    d = round((2 * n) ** (1 / 3))
    sizes = np.repeat(np.arange(1, d + 1), d)
    firsts = np.cumsum(sizes) - sizes
    return np.concatenate([np.c_[np.triu_indices(size)] + first for size, first in zip(sizes, firsts, strict=True)])


@functools.lru_cache(maxsize=1)
def graph_of(kind: str, n: int, degree: float | None, seed: int) -> gr.Graph:
    if kind in ("path", "cycle"):
        return gr.as_graph(np.c_[np.arange(n), (np.arange(n) + 1) % n][: n - (kind == "path")])
    if kind == "clique":
        return gr.as_graph(all_cliques(n))
    size, rows = generate(kind, n, degree, seed=seed)
    return gr.Graph.from_edges(rows, size)


def cost_of(point: Point, seed: int, measure: str, options: dict[str, Any]) -> float:
    graph, options = graph_of(*point[:3], seed), {"model": point.model} | options
    model = options.pop("model")

    def run_in(model: Model) -> Run:
        return gr.sweep([graph], [options], [model], [seed]).runs[0]

    if measure == SMALLEST_MACHINE:

        def will_do(words: int) -> bool:
            factor = words / graph.n ** getattr(model, "epsilon", 1)
            return run_in(dataclasses.replace(model, memory_factor=factor)).reason is None

        return MACHINE_SIZES[bisect.bisect(MACHINE_SIZES, False, key=will_do)]
    if (run := run_in(model)).cost is None:
        raise SystemExit(f"{run.algorithm} on {point}: {run.reason}")
    if measure == MOST_DECIDED:
        return sum(step.rounds or 0 for step in run.cost.steps if step.live > graph.n / 100)
    return float(getattr(run.cost, COUNTS[measure]))


class Measurements:
    """Makes each once. With a file, also across calls, so that a long sweep can be stopped and taken up again."""

    def __init__(self, seeds: int, file: Path | None) -> None:
        self.seeds, self.file = seeds, file
        lines = file.read_text(encoding="utf-8").splitlines() if file and file.exists() else []
        self.known: dict[str, float] = dict(map(json.loads, lines))

    def of(self, axis: Axis, measure: str, contenders: Sequence[Contender]) -> Array:
        """Indexed by contender, seed and value."""
        costs = [
            [[self._one(axis, x, seed, measure, who) for who in contenders] for x in axis.values]
            for seed in range(self.seeds)
        ]
        return np.array(costs).transpose(2, 0, 1)

    def _one(self, axis: Axis, x: float, seed: int, measure: str, who: Contender) -> float:
        point, options = axis.point(x), who.options | ({who.swept: x} if who.swept else {})
        key = repr((*point, seed, measure, {name: getattr(v, "__name__", v) for name, v in sorted(options.items())}))
        if key not in self.known:
            self.known[key] = cost_of(point, seed, measure, options)
            if self.file:
                with self.file.open("a", encoding="utf-8") as file:
                    print(json.dumps([key, self.known[key]]), file=file)
        return self.known[key]
