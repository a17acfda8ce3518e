"""Sweeping one parameter over several seeds, and judging a claim by the growth that shows."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

import gpuruling as gr
from gpuruling.ground.devices import Array
from gpuruling.inputs.generated.generators import generate

from ..timing import checked_size

Curve = Callable[[float], float]
# Growth within this factor of the bound's counts as the bound's.
TOLERANCE = 1.25
# A sweep can tell a bound from a weaker one if the two part by this factor.
TELLING = 2


class Point(NamedTuple):
    """The graph's kind, vertices and mean degree, and the other arguments of the run."""

    kind: str
    n: int
    degree: float | None
    options: dict[str, Any]


@dataclass(frozen=True)
class Sweep:
    variable: str
    values: Sequence[float]
    setting: str
    point: Callable[[Any], Point]


@dataclass(frozen=True)
class Claim:
    algorithm: str
    claimed: str
    measure: str
    sweep: Sweep
    bound: Curve
    weaker: Curve | None = None
    """What the bound improves on. Without it, the claim is only about the growth itself."""
    hidden: Curve = lambda _: 1
    """The factor that Õ leaves out."""
    options: dict[str, Any] = field(default_factory=dict)
    note: str = ""


@functools.lru_cache(maxsize=32)
def graph_of(kind: str, n: int, degree: float | None, seed: int) -> gr.Graph:
    if kind in ("path", "cycle"):
        return gr.as_graph(np.c_[np.arange(n), (np.arange(n) + 1) % n][: n - (kind == "path")])
    size, rows = generate(kind, n, degree, seed=seed)
    return gr.Graph.from_edges(rows, size)


def cost_of(point: Point, seed: int, measure: str, **options: Any) -> float:
    graph, options = graph_of(*point[:3], seed), point.options | options
    if measure == "edges":
        return graph.m
    source = graph._shuffled(seed) if isinstance(options["model"], gr.models.Streaming) else graph
    result = gr.ruling_set(source, seed=seed, **options)
    checked_size(str(options), graph, result.vertices, result.alpha, result.beta)
    assert result.cost is not None
    if measure == "rounds to decide 99%":
        return sum(step.rounds or 0 for step in result.cost.steps if step.live > graph.n / 100)
    return float(getattr(result.cost, "peak_words" if measure == "words" else measure))


def table_of(sweep: Sweep, seeds: int, measure: str, **options: Any) -> Array:
    """A row for each seed, and a column for each value."""
    return np.array(
        [[cost_of(sweep.point(x), seed, measure, **options) for x in sweep.values] for seed in range(seeds)]
    )


def growth(costs: Sequence[float] | Array) -> float:
    """From the first value to the last, along the straight line that best fits the logarithms."""
    slope = np.polyfit(np.linspace(0, 1, len(costs)), np.log(np.maximum(costs, 1e-12)), 1)[0]
    return float(np.exp(slope))


def verdict(claim: Claim, growths: Sequence[float]) -> str:
    def of(curve: Curve) -> float:
        return growth([curve(x) for x in claim.sweep.values])

    allowed = TOLERANCE * of(claim.bound)
    if min(growths) > allowed * of(claim.hidden):
        return "It does not hold at these sizes."
    if np.mean(growths) > allowed:
        return (
            "These sizes cannot tell: it grows faster than the bound, but within its spread or its hidden logarithms."
        )
    if claim.weaker is not None and of(claim.weaker) < TELLING * of(claim.bound):
        return "These sizes cannot tell: it keeps within the bound, but a weaker bound would look the same."
    return "It holds."
