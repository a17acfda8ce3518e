"""Times each algorithm with each of its models on a million vertices and 16 million edges, and verifies the sets.

Exits with 1 if, at full size, a run takes over a minute or `Congest` more than doubles a run's time.
"""

from __future__ import annotations

import argparse
import sys
from typing import Any

import gpuruling as gr
from gpuruling.algorithms import WITH_MODELS
from gpuruling.inputs.generated.generators import generate

from .timing import Contender, checked_size, measure_in_turns

MOST_SECONDS, MOST_SLOWDOWN, MACHINES = 60, 2, 32
BETAS = {"one_pass_spanner": 3}  # with less it only stores the graph


def timed(graph: gr.Graph, repeats: int, **options: Any) -> tuple[float, gr.RulingSet]:
    results = []

    def solve() -> Any:
        results.append(gr.ruling_set(graph, **options))
        return results[-1].vertices

    run = Contender(solve, lambda members: checked_size(str(options), graph, members, 2, options["beta"]))
    timing = measure_in_turns({"run": run}, repeats)["run"]
    return timing.seconds, results[-1]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.models", description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="the share of the vertices")
    parser.add_argument("--graphs", nargs="+", choices=["urand", "kron"], default=["urand", "kron"])
    parser.add_argument("--algorithms", nargs="+", choices=WITH_MODELS, default=list(WITH_MODELS))
    parser.add_argument("--constants", choices=["practical", "paper"], default="practical")
    parser.add_argument("--repeats", type=int, default=3)
    arguments, missed = parser.parse_args(), []
    for kind in arguments.graphs:
        n, rows = generate(kind, round(2**20 * arguments.scale), degree=32)
        graph = gr.Graph.from_edges(rows, n)
        print(f"\n{kind}: {graph.n:,} vertices, {graph.m:,} edges\n")
        print("| algorithm | model | seconds | × no model | rounds | messages | peak words | clean-up |")
        print("|---" * 8 + "|")
        for algorithm in (WITH_MODELS[name] for name in arguments.algorithms):
            options: dict[str, Any] = {
                "algorithm": algorithm.name,
                "beta": max(BETAS.get(algorithm.name, 2), algorithm.least_beta),
            }
            given = {"constants": arguments.constants, "k": MACHINES}
            options |= {name: value for name, value in given.items() if name in algorithm.option_names}
            plain, _ = timed(graph, arguments.repeats, **options)
            for kind_of_model in algorithm.models:
                model = gr.models.KMachine(MACHINES) if kind_of_model is gr.models.KMachine else kind_of_model()
                seconds, result = timed(graph, arguments.repeats, model=model, **options)
                assert result.cost is not None
                counts = result.cost.rounds, result.cost.messages, result.cost.peak_words, result.cost.cleanup
                cells = " | ".join("" if count is None else f"{count:,}" for count in counts)
                print(
                    f"| {algorithm.name} | {model} | {seconds:.2f} | {seconds / plain:.1f} | {cells} |",
                    flush=True,
                )
                if seconds > MOST_SECONDS or (model == gr.models.Congest() and seconds > MOST_SLOWDOWN * plain):
                    missed.append(f"{algorithm.name} in {model} on {kind}")
    if missed and arguments.scale == 1:
        sys.exit(f"MISSED: {', '.join(missed)}")


if __name__ == "__main__":
    main()
