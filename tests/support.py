"""Graphs, strategies and helpers that several test files use."""

import ctypes
import functools
import importlib.util
import os
import platform
import re
import shutil
import subprocess
import sys
import warnings
from importlib import import_module
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import reference
from hypothesis import strategies as st

import gpuruling as gr
from gpuruling.ground.loading import load_backend
from gpuruling.inputs.generated.generators import generate
from gpuruling.inputs.options import Reading
from gpuruling.inputs.paths import Paths
from gpuruling.inputs.streams.partitions import OnWorkers

ROOT = Path(__file__).parent.parent
GRAPHS = Path(os.environ.get("GPURULING_GRAPHS", ROOT.parent / "shared" / "graphs"))
TABLES = Path(os.environ.get("GPURULING_TABLES", ROOT.parent / "shared" / "tables"))
BACKENDS = ["numpy", "cpu", "cuda"]
ORDERS = ["random", "label", "low_degree", "high_degree"]
KINDS = ["kron", "urand", "grid", "mesh", "dense"]
ABC = [["a", "b"], ["b", "c"]]


def unavailable(reason):
    """Skips, except in CI, where everything must run."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@functools.cache
def has_gpu():
    count = ctypes.c_int()
    try:
        driver = ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return False
    return driver.cuInit(0) == 0 and driver.cuDeviceGetCount(ctypes.byref(count)) == 0 and count.value > 0


def can_run_cuda_on_host():
    is_supported = (sys.platform, platform.machine()) == ("linux", "x86_64")
    return bool(is_supported and shutil.which("g++") and importlib.util.find_spec("cupy"))


def require_cuda_on_host():
    if not can_run_cuda_on_host():
        unavailable("CUDA runs on the host only with Linux on x86-64, g++ and CuPy")


def load_or_skip(name, threads=None):
    try:
        return load_backend(name, threads)
    except gr.BackendError as error:
        unavailable(str(error))


@functools.cache
def atlas():
    """Every graph of up to 7 vertices, as rows with a loop at each vertex."""
    return [[*graph.edges, *((v, v) for v in graph)] for graph in nx.graph_atlas_g()]


@functools.cache
def medium(kind):
    """Large enough for several threads, and for several gathers from an edge array."""
    size = {"kron": 2**14, "urand": 30_000, "grid": 90_000, "mesh": 27_000, "dense": 2_500}[kind]
    rows = generate(kind, size, seed=1)[1]
    rows.flags.writeable = False
    return rows


def path(n):
    return np.column_stack([np.arange(n - 1), np.arange(1, n)])


def cliques(count, size):
    one = np.column_stack(np.triu_indices(size, 1))
    return np.concatenate([one + size * clique for clique in range(count)])


class Counting:
    """A function for `EdgeStream`, which counts how often it is opened."""

    def __init__(self, rows, size=4096):
        self.rows, self.size, self.opens = rows, size, 0

    def __call__(self):
        self.opens += 1
        return (self.rows[first : first + self.size] for first in range(0, len(self.rows), self.size))


def row_lists(labels):
    return st.lists(labels, min_size=1, max_size=30, unique=True).flatmap(
        lambda names: st.lists(st.tuples(st.sampled_from(names), st.sampled_from(names)), max_size=70)
    )


any_rows = st.one_of(
    row_lists(st.integers(0, 60)),
    row_lists(st.integers(-(2**63), 2**63 - 1)),
    row_lists(st.text(max_size=4)),
)
# (alpha, beta)
spacings = st.tuples(st.integers(1, 5), st.sampled_from([0, 0, 1, 2, 9])).map(lambda x: (x[0], x[0] - 1 + x[1]))


def prelude_for(backend):
    """Code that makes the backend work in a new process."""
    return on_host_prelude() if backend == "cuda" and not has_gpu() else ""


def on_host_prelude(sanitizer=None):
    require_cuda_on_host()
    folder = str(ROOT / "tests")
    return f"import sys; sys.path.append({folder!r}); import cuda_on_host; cuda_on_host.install({sanitizer!r})\n"


def python_process(code, *arguments, **options):
    """A new process, which imports the installed package wherever the tests run from."""
    command = [sys.executable, "-P", "-c", code, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=600, **options)


def run_python(code, *arguments, **options):
    done = python_process(code, *arguments, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def edges(graph):
    return graph.edges().tolist()


def outcome(read):
    """The labels and edges that it gives, or its refusal."""
    try:
        graph = read()
    except gr.InputError as error:
        return re.sub("0x[0-9a-f]{6,}", "", str(error))  # another library may print an address
    return graph.labels.tolist(), graph.edges().tolist()


def read_on_dask(path, **options):
    with import_module("dask").config.set(scheduler="synchronous"):
        return gr.as_graph(OnWorkers(Paths(path, Reading(**options))))


def read_every_way(path, **options):
    """`gr.read`, once a stream and Dask have given the same graph or the same refusal."""
    with warnings.catch_warnings(action="ignore"):
        ways = gr.read, lambda *a, **o: gr.as_graph(gr.scan(*a, **o)), read_on_dask
        whole, streamed, on_dask = (outcome(functools.partial(way, path, **options)) for way in ways)
    assert whole == streamed == on_dask, (whole, streamed, on_dask)
    return gr.read(path, **options)


@functools.cache
def medium_neighbours(kind):
    return reference.neighbours_of(cliques(100, 80) if kind == "cliques" else medium(kind))
