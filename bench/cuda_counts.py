"""Counts the CUDA backend's launches, waits and bytes, on the tests' stand-in for a GPU. It times nothing."""

from __future__ import annotations

import argparse
import sys
import warnings
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import gpuruling as gr
from gpuruling.algorithms import ALGORITHMS
from gpuruling.cli.gpu_trial import options_for
from gpuruling.ground.devices import moved
from gpuruling.inputs.generated.generators import generate

from . import graphs

JOBS = {"edge array → MIS": ("pairs", 1), "edge array → 2-ruling set": ("pairs", 2), "built graph → MIS": ("graph", 1)}
HEADINGS = (
    "launches | of them CuPy's reductions and scans | waits | bytes to the host | bytes of edge lists read, per row"
)


class Counts(NamedTuple):
    launches: int
    reductions: int
    waits: int
    bytes_to_host: int
    bytes_read_per_row: int
    """By the passes over edge lists."""


def counted(graph: Any, **options: Any) -> Counts:
    """Of a solve with its list of members, which must be the CPU's."""
    passes, read = import_module("gpuruling.kernels.cuda.passes"), []
    launch = vars(passes)["launch"]

    def noted(kernel: str, n: int, chunk: Any, *arguments: Any, threads: int) -> None:
        read.append(chunk.rows.sources.nbytes + chunk.rows.targets.nbytes)
        launch(kernel, n, chunk, *arguments, threads=threads)

    with warnings.catch_warnings(action="ignore"):  # an algorithm's advice on its options
        with mock.patch.object(passes, "launch", noted), import_module("cuda_on_host").counting() as risen:
            members = gr.ruling_set(graph, backend="cuda", **options).vertices
        if members.tolist() != list(gr.ruling_set(graph, backend="numpy", **options)):
            sys.exit(f"the GPU's set is not NumPy's, with {options}")
    rows = graph.m if isinstance(graph, gr.Graph) else len(graph)
    return Counts(risen.launches, risen.reductions, risen.waits, risen.bytes_to_host, round(sum(read) / rows))


def of_algorithm(name: str) -> Counts:
    return counted(moved(generate("kron", 2**11)[1], to_device=True), **options_for(ALGORITHMS[name]))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.cuda_counts", description=__doc__)
    parser.add_argument("--scale", type=float, default=1 / 16, help="the share of each graph's vertices")
    scale, rule = parser.parse_args().scale, "|---" * (1 + len(Counts._fields)) + "|"
    sys.path.append(str(Path(__file__).parent.parent / "tests"))
    import_module("cuda_on_host").install()
    inputs = [graphs.make(name, scale).on_device() for name in graphs.NAMES]
    print(f"| job | {HEADINGS} |\n{rule}")
    for job, (form, beta) in JOBS.items():
        columns = zip(*(counted(getattr(given, form), beta=beta) for given in inputs), strict=True)
        ranges = (" to ".join(map(str, sorted({min(column), max(column)}))) for column in columns)
        print(f"| {job} | {' | '.join(ranges)} |")
    print(f"\n| algorithm | {HEADINGS} |\n{rule}")
    for name in ALGORITHMS:
        print(f"| `{name}` | {' | '.join(f'{count:,}' for count in of_algorithm(name))} |")


if __name__ == "__main__":
    main()
