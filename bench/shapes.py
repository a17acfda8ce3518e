"""Times each algorithm on a star, a path and a clique, and again with ten times the edges.

Exits with 1 if, at full size, the time grows over twice as much as the algorithm's own work.
"""

from __future__ import annotations

import argparse
import math
import sys
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

import gpuruling as gr
from gpuruling.algorithms import ALGORITHMS
from gpuruling.ground.devices import Array

from .models import timed

SHAPES: dict[str, Callable[[int], Array]] = {
    "star": lambda m: np.c_[np.zeros(m, int), 1 : m + 1],
    "path": lambda m: np.c_[0:m, 1 : m + 1],
    "clique": lambda m: np.c_[np.triu_indices(math.isqrt(2 * m) + 1, 1)],
}
EDGES, SLACK = 100_000, 2
# The slowest counts, since the one coin of a hub can spare nearly all the work.
SEEDS = 0, 1
# Its messages are quadratic there: the labels form one chain, along which everyone keeps speaking.
QUADRATIC = "local_greedy", "path"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.shapes", description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="the share of the edges")
    parser.add_argument("--algorithms", nargs="+", choices=ALGORITHMS, default=list(ALGORITHMS))
    parser.add_argument("--beta", type=int, default=3, help="or the least that the algorithm gives")
    parser.add_argument("--backend", default="auto")
    parser.add_argument("--repeats", type=int, default=3)
    arguments, missed = parser.parse_args(), []
    warnings.filterwarnings("ignore", "one_pass_spanner stores the whole graph")
    print(f"| algorithm | {' | '.join(SHAPES)} |\n" + "|---" * (1 + len(SHAPES)) + "|")
    for name in arguments.algorithms:
        options: dict[str, Any] = {
            "beta": max(arguments.beta, ALGORITHMS[name].least_beta),
            "backend": arguments.backend,
        }
        cells = []
        for shape, rows_of in SHAPES.items():
            edges, work = (EDGES // 50, 100) if (name, shape) == QUADRATIC else (EDGES, 10)
            graphs = (gr.as_graph(rows_of(math.ceil(arguments.scale * m))) for m in (edges, 10 * edges))
            small, large = (
                max(timed(graph, arguments.repeats, algorithm=name, seed=seed, **options)[0] for seed in SEEDS)
                for graph in graphs
            )
            cells.append(f"×{large / small:.1f} ({large:.3f} s)")
            missed += [f"{name} on a {shape}"] * (large > SLACK * work * small)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
    if missed and arguments.scale == 1:
        sys.exit(f"MISSED: {', '.join(missed)}")


if __name__ == "__main__":
    main()
