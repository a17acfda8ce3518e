"""The sizes and times of `largest` and `smallest`, beside the orders by degree, PLINK's rule and the best known.

The public graphs are those in the folder that GPURULING_GRAPHS names. Every set is verified.
"""

from __future__ import annotations

import os
import statistics
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import gpuruling as gr
from gpuruling.inputs.given import input_of
from gpuruling.plan.plan import plan_to_build
from gpuruling.steps.shrinking import peeled

from . import graphs
from .figures import Figure
from .models import timed
from .timing import checked_size

FOLDER = Path(os.environ.get("GPURULING_GRAPHS", Path(__file__).parents[2] / "shared" / "graphs"))
BEST_KNOWN = {
    "ca-AstroPh.txt.gz": 6760,
    "wiki-Vote.txt": 4866,
    "git_edges.csv": 22472,
    "web-sk-2005.mtx": 63249,
    "wing.graph": 25154,
    "rome99.gr": 1666,
    "facebook_combined.txt.gz": 1046,
    "facebook_edges.csv": 10717,
    "bio-grid-yeast.edges": 2585,
    "cit-DBLP.edges": 9484,
    "bcsstk13.mtx": 255,
}
MOST_SECONDS, MEAN_SHARE, LEAST_SHARE = 10, 99.5, 97
MOST_RATIOS = {1: 88, 2: 62}
"""By β: the geometric mean, over the public graphs, of `smallest` over `high_degree`, in percent."""


def each_graph(scale: float) -> Iterator[tuple[str, gr.Graph, int | None]]:
    """With the best known size. The public graphs cannot be scaled, so a smaller run takes only the smaller files."""
    for name, best in BEST_KNOWN.items():
        if (path := FOLDER / name).exists() and path.stat().st_size < scale * 10**8:
            yield name.split(".")[0], gr.read(path), best
    for name in "geometric", *graphs.NAMES:
        yield name, graphs.make(name, scale / 5 if name == "geometric" else scale).graph, None


def by_plinks_rule(graph: gr.Graph) -> int:
    """It may drop more than it must, so its set need not be maximal."""
    plan = plan_to_build(given := input_of(graph))
    steps = plan.steps(plan.read(given))
    return checked_size("PLINK's rule", graph, graph.labels[np.flatnonzero(~peeled(steps, steps.vertices))], 2, graph.n)


def figures(scale: float, repeats: int) -> list[Figure]:
    """It prints its table first. The runs are long, so none is repeated."""
    titles = ["graph", "vertices", "`low_degree`", "PLINK's rule", "`largest`", "best known"]
    titles += (title for beta in MOST_RATIOS for title in (f"`high_degree`, β = {beta}", "`smallest`"))
    print(f"\n| {' | '.join(titles)} |\n" + "|---" * len(titles) + "|")
    times, shares, losses = [], [], 0
    ratios: dict[int, list[float]] = {beta: [] for beta in MOST_RATIOS}

    def run(graph: gr.Graph, algorithm: str, beta: int) -> tuple[int, str]:
        seconds, found = timed(graph, 1, algorithm=algorithm, beta=beta)
        times.append(seconds)
        return len(found), f"{len(found):,}{'†' * found.is_optimal} ({seconds:.2f} s)"

    for name, graph, best in each_graph(scale):
        simple = len(gr.ruling_set(graph, 1, order="low_degree")), by_plinks_rule(graph)
        size, cell = run(graph, "largest", 1)
        cells = [name, *(f"{count:,}" for count in (graph.n, *simple)), cell, f"{best:,}" if best else ""]
        losses += size < max(simple)
        shares += [100 * size / best] if best else []
        for beta in MOST_RATIOS:
            plain = len(gr.ruling_set(graph, beta, order="high_degree"))
            size, cell = run(graph, "smallest", beta)
            cells += f"{plain:,}", cell
            losses += size > plain
            ratios[beta] += [100 * size / plain] if best else []
        print(f"| {' | '.join(cells)} |", flush=True)
    print(f"\n† is proved optimal. {len(shares)} of the {len(BEST_KNOWN)} public graphs were read from {FOLDER}.")

    found = [
        Figure("the slowest run, seconds", "", "", max(times), "≤", MOST_SECONDS),
        Figure("runs that no simple rule beats, %", "", "", 100 - 100 * losses / len(times), "≥", 100),
    ]
    if shares:
        found.append(Figure("largest over the best known, mean %", "", "", statistics.mean(shares), "≥", MEAN_SHARE))
        found.append(Figure("largest over the best known, least %", "", "", min(shares), "≥", LEAST_SHARE))
        for beta, most in MOST_RATIOS.items():
            mean = statistics.geometric_mean(ratios[beta])
            found.append(Figure(f"smallest over high_degree at β = {beta}, geometric mean %", "", "", mean, "≤", most))
    return found
