"""Counts the rounds and words of `sample_and_gather` for each batch length, to show where batching pays."""

from __future__ import annotations

import gpuruling as gr
from gpuruling.inputs.generated.generators import generate

from .timing import checked_size

BATCHES = (1, 2, 4, "auto")
# The kind, its vertices and mean degree, and ε.
CASES = [("urand", 2**14, 48, 0.5), ("urand", 2**14, 3, 0.5), ("kron", 2**14, 32, 0.5), ("kron", 2**14, 32, 0.25)]


def main() -> None:
    print(f"| graph | ε | total | {' | '.join(f'batch={batch}' for batch in BATCHES)} |")
    print("|---" * (3 + len(BATCHES)) + "|")
    for kind, vertices, degree, epsilon in CASES:
        graph = gr.as_graph(generate(kind, vertices, degree)[1])
        for total in "linear", "superlinear":
            model, cells = gr.models.LowMemoryMPC(epsilon, total), []
            for batch in BATCHES:
                try:
                    result = gr.ruling_set(graph, algorithm="sample_and_gather", model=model, batch=batch)
                except gr.ModelLimitError:
                    cells.append("does not fit")
                else:
                    checked_size(f"batch={batch}", graph, result.vertices, 2, 2)
                    cells.append(str(result.cost and result.cost.rounds))
            print(f"| {kind}, degree {degree} | {epsilon} | {total} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
