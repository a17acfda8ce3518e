"""Counts the CUDA backend's launches, waits and reads of edges, on the tests' stand-in for a GPU. It times nothing."""

from __future__ import annotations

import argparse
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import gpuruling as gr

from . import graphs

JOBS = {"edge array → MIS": ("pairs", 1), "edge array → 2-ruling set": ("pairs", 2), "built graph → MIS": ("graph", 1)}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.cuda_counts", description=__doc__)
    parser.add_argument("--scale", type=float, default=1 / 16, help="the share of each graph's vertices")
    scale = parser.parse_args().scale
    sys.path.append(str(Path(__file__).parent.parent / "tests"))
    harness = import_module("cuda_on_host")
    harness.install()
    passes: Any = import_module("gpuruling.kernels.cuda.passes")
    launch, read = passes.launch, []

    def counted(kernel: str, n: int, chunk: Any, *arguments: Any, **options: Any) -> None:
        read.append(chunk.rows.sources.nbytes + chunk.rows.targets.nbytes)
        launch(kernel, n, chunk, *arguments, **options)

    passes.launch = counted
    inputs = [graphs.make(name, scale).on_device() for name in graphs.NAMES]
    print("| job | launches | waits | bytes of edge lists read, per edge |\n|---|---|---|---|")
    for job, (form, beta) in JOBS.items():
        counts = []
        for given in inputs:
            read.clear()
            with harness.counting() as risen:
                members = gr.ruling_set(getattr(given, form), beta, backend="cuda").vertices
            counts.append((risen.launches, risen.waits, round(sum(read) / len(given.pairs))))
            if not (verdict := gr.verify(getattr(given, form), members, beta)):
                sys.exit(str(verdict))
        ranges = [f"{min(column)} to {max(column)}" if max(column) else "" for column in zip(*counts, strict=True)]
        print(f"| {job} | {' | '.join(ranges)} |")


if __name__ == "__main__":
    main()
