"""`gpuruling doctor --full`: every algorithm on the GPU against the CPU, and the benchmark's main jobs on both."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable, Iterator
from importlib import import_module
from typing import Any

import numpy as np

from ..algorithms import ALGORITHMS
from ..algorithms.entry import Algorithm
from ..api.graph import as_graph
from ..api.solve import ruling_set
from ..ground.arguments import size_text
from ..ground.devices import Array, moved, to_host
from ..ground.errors import DeviceMemoryError
from ..ground.loading import load_host_backend
from ..inputs.generated.generators import KINDS, generate

Options = dict[str, Any]

# The slowest algorithms take seconds on a graph of so many vertices. The benchmark's graphs are whole from the second.
MOST_CHECKED_VERTICES, VERTICES_AT_FULL_SCALE = 2**15, 2**20
BENCHMARK_GRAPHS = "kron", "urand", "grid", "mesh", "dense"
# Each says whether its graph is built beforehand.
JOBS: dict[str, tuple[bool, Options]] = {
    "edge array to MIS": (False, {"beta": 1}),
    "edge array to 2-ruling set": (False, {"beta": 2}),
    "built graph, random order": (True, {"beta": 1}),
    "built graph, label order": (True, {"beta": 1, "order": "label"}),
    "built graph, low degrees first": (True, {"beta": 1, "order": "low_degree"}),
    "built graph, distance 2": (True, {"beta": 2, "alpha": 3}),
}
TIMED_RUNS, FAILED = 3, "FAILED"


def options_for(algorithm: Algorithm) -> Options:
    return {"algorithm": algorithm.name, "beta": max(2, algorithm.least_beta)}


def trial(show: Callable[[str], None], vertices: int) -> bool:
    """Shows two tables, on graphs that grow with the vertices that keep this GPU busy. Says whether all agreed."""
    passed = True
    with warnings.catch_warnings(action="ignore"):  # an algorithm's advice on its options
        for table in _algorithms(min(vertices, MOST_CHECKED_VERTICES)), _timings(vertices / VERTICES_AT_FULL_SCALE):
            show(f"\n{next(table)[0]}\n")
            for number, cells in enumerate(table):
                show(f"| {' | '.join(cells)} |" + f"\n{'|---' * len(cells)}|" * (number == 0))
                passed &= not any(cell.startswith(FAILED) for cell in cells)
    show("\nThe GPU agreed with the CPU throughout." if passed else f"\nThe GPU {FAILED} where the tables say so.")
    return passed


def _algorithms(vertices: int) -> Iterator[list[str]]:
    rows, host = generate("kron", vertices, degree=16)[1], load_host_backend().name
    yield [f"Each algorithm against {host}, on a Kronecker graph of {len(rows):,} rows:"]
    yield ["algorithm", "input on the GPU", "on another stream", "host input, in a limited pool"]
    variants = {name: options_for(algorithm) for name, algorithm in ALGORITHMS.items()}
    for name, options in (variants | {f"greedy with {options}": options for _, options in JOBS.values()}).items():
        expected = ruling_set(rows, backend=host, **options).vertices
        ways = _on_the_device, _on_another_stream, _in_a_limited_pool
        yield [name, *(_cell(expected, way, rows, options) for way in ways)]


def _timings(scale: float) -> Iterator[list[str]]:
    scale, host = min(scale, 1), load_host_backend().name
    yield [f"Milliseconds, the best of {TIMED_RUNS}, on the benchmark's graphs at {scale:.2%} of their vertices:"]
    yield ["graph", "rows", "job", host, "cuda", "cuda, input there"]
    for kind in BENCHMARK_GRAPHS:
        rows = generate(kind, round(KINDS[kind].vertices * scale))[1]
        for job, (is_built, options) in JOBS.items():
            expected, milliseconds = _timed(rows, options | {"backend": host}, is_built, False)
            on_the_gpu = options | {"backend": "cuda"}
            cells = (_cell(expected, _timed, rows, on_the_gpu, is_built, is_there) for is_there in (False, True))
            yield [kind, f"{len(rows):,}", job, milliseconds, *cells]


def _cell(expected: Array, way: Callable[..., tuple[Array, str]], *arguments: object) -> str:
    try:
        found, remark = way(*arguments)
    except Exception as error:  # whatever it is belongs in the report
        return f"{FAILED}: {type(error).__name__}: {' '.join(str(error).split())}"
    return remark if np.array_equal(to_host(found), expected) else f"{FAILED}: another set"


def _on_the_device(rows: Array, options: Options) -> tuple[Array, str]:
    return ruling_set(moved(rows, to_device=True), backend="cuda", **options).vertices, "ok"


def _on_another_stream(rows: Array, options: Options) -> tuple[Array, str]:
    """The result is read once the stream is no longer current."""
    with import_module("cupy").cuda.Stream(non_blocking=True):
        result = ruling_set(moved(rows, to_device=True), backend="cuda", **options)
    return result.vertices, "ok"


def _in_a_limited_pool(rows: Array, options: Options) -> tuple[Array, str]:
    """The limit starts too low for the edges, and doubles for as long as the run says that it is out of memory."""
    cuda, limit = import_module("cupy").cuda, rows.nbytes
    while True:
        (pool := cuda.MemoryPool()).set_limit(limit)
        try:
            with cuda.using_allocator(pool.malloc):
                return ruling_set(rows, backend="cuda", **options).vertices, f"ok in {size_text(limit)}"
        except DeviceMemoryError:
            if (limit := 2 * limit) > 2**10 * rows.nbytes:
                raise


def _timed(rows: Array, options: Options, is_built: bool, is_on_device: bool) -> tuple[Array, str]:
    given, seconds = moved(rows, is_on_device), []
    graph = as_graph(given) if is_built else given
    for _ in range(TIMED_RUNS):
        started = time.perf_counter()
        members = ruling_set(graph, **options).vertices
        seconds.append(time.perf_counter() - started)
    return members, f"{1000 * min(seconds):.2f}"
