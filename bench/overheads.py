"""What is not a solve against a peer: building, threads, memory, starting, small calls and text labels.

Exits with 1 if, at full size, a target is missed.
"""

from __future__ import annotations

import argparse
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from typing import Any

import numpy as np

import gpuruling as gr
from gpuruling.ground.layouts import Columns
from gpuruling.ground.loading import load_backend

from . import graphs
from .jobs import scipy_matrix
from .timing import seconds_in_turns

FIXED_BUFFER = 2**24
# Linux resets a process's peak when it is told to.
PEAK = """
import pathlib, re, sys, numpy as np, gpuruling as gr
def status(name): return 1024 * int(re.search(name + r":\\s+(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
rows = np.load(sys.argv[1])
gr.ruling_set(rows[:9])
pathlib.Path("/proc/self/clear_refs").write_text("5")
before = status("VmRSS")
gr.ruling_set(rows, backend="cpu").vertices
print(status("VmHWM") - before)
"""
IMPORT = "import time, numpy; t = time.perf_counter(); import gpuruling; print(time.perf_counter() - t)"
LABELS = """
import sys, numpy as np, pyarrow as pa, gpuruling as gr
ends = pa.array(np.arange(int(sys.argv[1]))).cast(pa.string())
table = pa.table({"source": ends[::2], "target": ends[1::2]})
objects, blocks = 0, sys.getallocatedblocks()
def count(*_):
    global objects
    objects = max(objects, sys.getallocatedblocks() - blocks)
gr.ruling_set(table[:9]).vertices
blocks = sys.getallocatedblocks()
sys.setprofile(count)
result = gr.ruling_set(table)
result.vertices, result.assignment()
print(objects)
"""


def in_a_new_process(code: str, *arguments: object) -> float:
    return float(subprocess.check_output([sys.executable, "-P", "-c", code, *map(str, arguments)]))


def start_of_a_command(lines: str, repeats: int) -> float:
    """On a file of these lines, as a multiple of importing NumPy."""
    with tempfile.NamedTemporaryFile("w") as file:
        print(lines, file=file, flush=True)
        runs = ["-m", "gpuruling", "mis", file.name], ["-c", "import numpy"]
        start = partial(subprocess.run, capture_output=True, check=True)
        ours, numpy = seconds_in_turns(*(partial(start, [sys.executable, "-P", *run]) for run in runs), repeats=repeats)
    return ours / numpy


def gain_from_two_threads(inputs: graphs.Inputs) -> float:
    """Over the three kinds of pass that a solve makes."""
    edges, few = Columns(inputs.pairs[:, 0], inputs.pairs[:, 1], inputs.n), np.arange(inputs.n) % 11 == 0
    calls: list[tuple[Any, ...]] = [("occurring",), ("gather", few, inputs.n), ("spread", few, ~few)]
    timed = [partial(getattr(load_backend("cpu", n), step), edges, *rest) for step, *rest in calls for n in (1, 2)]
    seconds = seconds_in_turns(*timed, repeats=15)
    return sum(seconds[0::2]) / sum(seconds[1::2])


def bytes_per_vertex(inputs: graphs.Inputs) -> float:
    with tempfile.TemporaryDirectory() as folder:
        np.save(f"{folder}/rows.npy", inputs.pairs)
        return max(0, in_a_new_process(PEAK, f"{folder}/rows.npy") - FIXED_BUFFER) / inputs.n


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.overheads", description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="the share of each graph's vertices")
    scale = parser.parse_args().scale
    building, threads, memory = [], [], []
    for name in graphs.NAMES:
        inputs = graphs.make(name, scale)
        theirs, ours = seconds_in_turns(
            partial(scipy_matrix, inputs.pairs[:, 0], inputs.pairs[:, 1], inputs.n),
            partial(gr.Graph.from_edges, inputs.pairs),
        )
        building.append(theirs / ours)
        threads.append(gain_from_two_threads(inputs))
        memory.append(bytes_per_vertex(inputs))
    small, labels = np.random.default_rng(0).integers(100, size=(400, 2)), 2 * round(5e6 * scale)
    (small_call,) = seconds_in_turns(lambda: gr.ruling_set(small).vertices, repeats=100)
    starts = max(1, round(15 * scale))
    figures = [
        ("building a Graph, against SciPy (×)", statistics.geometric_mean(building), "≥", 3),
        ("two threads against one, on the edge passes (×)", statistics.geometric_mean(threads), "≥", 1.6),
        ("most memory beyond the input and 16 MiB (bytes a vertex)", max(memory), "≤", 32),
        ("import, after NumPy's (ms)", 1000 * min(in_a_new_process(IMPORT) for _ in range(5)), "≤", 50),
        *(
            (f"a command on three lines of {kind}, over importing NumPy (×)", start_of_a_command(lines, starts), "≤", 3)
            for kind, lines in {"integers": "0 1\n1 2\n2 3", "text": "a b\nb c\nc d"}.items()
        ),
        ("a call on 100 vertices (ms)", 1000 * small_call, "≤", 1),
        (
            f"Python objects alive at once for {labels:,} text labels (thousands)",
            in_a_new_process(LABELS, labels) / 1000,
            "≤",
            200,
        ),
    ]
    print("| what | measured | target |\n|---|---|---|")
    for what, value, relation, target in figures:
        print(f"| {what} | {value:.2f} | {relation} {target} |")
    missed = any(value < target if relation == "≥" else value > target for _, value, relation, target in figures)
    sys.exit(int(missed and scale == 1))


if __name__ == "__main__":
    main()
