"""`gpuruling doctor`: what a bug report needs to say about a machine."""

from __future__ import annotations

import os
import platform
import re
import time
from collections.abc import Callable, Iterator
from importlib import import_module, metadata
from typing import Any

import numpy as np

from ..api.graph import as_graph
from ..api.solve import ruling_set
from ..ground import VERSION
from ..ground.arguments import size_text
from ..ground.devices import Array
from ..ground.errors import BackendError
from ..ground.loading import BACKENDS, FEWEST_ROWS_FOR_A_GPU, load_backend
from ..inputs.generated.generators import generate
from .gpu_trial import trial

PACKAGES = re.compile(r"numpy|scipy|pyarrow|click|(cupy|cudf|cugraph|nx.cugraph|nvidia.cuda.nvrtc).*")
# Between them, with an edge array and a built graph, these run every bulk step.
SELF_TESTS: list[dict[str, Any]] = [
    {"beta": 1},
    {"beta": 1, "order": "label"},
    {"beta": 2, "alpha": 3},
    {"beta": 1, "algorithm": "luby"},
    {"beta": 2, "algorithm": "constant_round"},
]
# The timed graph grows until a solve takes this many seconds, or it has this many vertices.
LONG_ENOUGH, FEWEST_TIMED_VERTICES, MOST_TIMED_VERTICES = 0.02, 2**10, 2**22


def report(show: Callable[[str], None], *, is_full: bool = False) -> bool:
    """Shows the report, and says whether all that was tested passed."""
    show(f"gpuruling {VERSION}\nPython {platform.python_version()} on {platform.platform()}")
    installed = {(str(package.name).lower(), package.version) for package in metadata.distributions()}
    show(", ".join(f"{name} {version}" for name, version in sorted(installed) if PACKAGES.fullmatch(name)))

    obstacles = {name: _obstacle(name) for name in BACKENDS}
    show(f"\nCPU: {platform.machine()}, {os.cpu_count()} logical cores")
    show("GPU: none in use" if obstacles["cuda"] else "\n".join(_gpus()))
    chosen = next(name for name in BACKENDS if not obstacles[name])
    when = f" for input on the GPU, and from {FEWEST_ROWS_FOR_A_GPU:,} rows on" * (chosen == "cuda")
    show(f"\nauto picks {chosen}{when}: the first that works of {', '.join(BACKENDS)}")
    passed, sizes = True, {}
    for name, obstacle in obstacles.items():
        if obstacle:
            show(f"{name:<7}not available: {obstacle}")
        elif fault := _self_test(name):
            show(f"{name:<7}FAILED: {fault}")
            passed = False
        else:
            agreement = "is the reference" if name == "numpy" else "agrees with numpy"
            sizes[name], throughput = _throughput(name)
            show(f"{name:<7}ok, {agreement}; {throughput}")
    if is_full and obstacles["cuda"]:
        show("\nThe full test needs the cuda backend, and did not run.")
        return False
    return (not is_full or trial(show, sizes.get("cuda", FEWEST_TIMED_VERTICES))) and passed


def _obstacle(backend: str) -> str | None:
    try:
        load_backend(backend)
    except BackendError as error:
        return str(error)
    return None


def _gpus() -> Iterator[str]:
    cuda = import_module("cupy").cuda
    try:
        driver = cuda.runtime.driverGetVersion()
        yield f"CUDA driver {driver // 1000}.{driver % 1000 // 10}"
        for device in range(cuda.runtime.getDeviceCount()):
            facts = cuda.runtime.getDeviceProperties(device)
            yield (
                f"GPU {device}: {facts['name'].decode()}, sm_{facts['major']}{facts['minor']}, "
                f"{facts['multiProcessorCount']} multiprocessors, {size_text(facts['totalGlobalMem'])}"
            )
    except (RuntimeError, KeyError) as error:
        yield f"GPU: in use, but cannot be described ({error})"


def _self_test(backend: str) -> str | None:
    """On a graph with rows for threads, warps and blocks, and a chain that stalls the rounds."""
    star = np.column_stack([np.full(1500, 7), np.arange(1500)])
    chain = np.column_stack([np.arange(2048, 2600), np.arange(2049, 2601)])
    rows = np.concatenate([generate("kron", 2048, degree=8)[1], star, chain])
    for graph in rows, as_graph(rows):
        for options in SELF_TESTS:
            try:
                found, expected = (_answer(graph, name, options) for name in (backend, "numpy"))
            except Exception as error:  # whatever it is belongs in the report
                return f"{type(error).__name__} with {options}: {error}"
            if not np.array_equal(found, expected):
                return f"it disagrees with numpy with {options}"
    return None


def _answer(graph: Any, backend: str, options: dict[str, Any]) -> Array:
    result = ruling_set(graph, backend=backend, **options)
    return np.concatenate([result.vertices, *result.assignment()])


def _throughput(backend: str) -> tuple[int, str]:
    """With the vertices that it took to keep the backend busy."""
    vertices, seconds = FEWEST_TIMED_VERTICES // 4, 0.0
    while seconds < LONG_ENOUGH and vertices < MOST_TIMED_VERTICES:
        vertices *= 4
        rows, seconds = generate("urand", vertices)[1], float("inf")
        for _ in range(2):  # the first may compile
            started = time.perf_counter()
            len(ruling_set(rows, 1, backend=backend))
            seconds = min(seconds, time.perf_counter() - started)
    return vertices, f"an MIS from {len(rows):,} rows on the host at {len(rows) / seconds / 1e6:.3g} million rows/s"
