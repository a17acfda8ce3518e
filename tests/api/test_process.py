"""The library among signals, threads and forks."""

import threading

import pytest
from support import load_or_skip, medium, prelude_for, run_python

import gpuruling as gr


@pytest.mark.parametrize(
    "call",
    [
        "gr.ruling_set(np.broadcast_to([0, 1], (2**40, 2)), **where)",
        'gr.ruling_set([(v, v + 1) for v in range(10**6)], 10**6, alpha=10**6, algorithm="luby", **where)',
    ],
    ids=["within one pass", "between steps"],
)
def test_ctrl_c_stops_a_run_that_would_take_minutes(backend, call):
    code = f"""
import os, signal, threading
import numpy as np, gpuruling as gr

where = dict(backend={backend!r}, threads=2)
gr.ruling_set([(0, 1)], **where)
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    {call}
except KeyboardInterrupt:
    print(len(gr.ruling_set([(0, 1)], **where)))
"""
    assert run_python(prelude_for(backend) + code) == "1\n"


def test_a_forked_child_can_use_threads():
    load_or_skip("cpu")
    code = """
import multiprocessing
import numpy as np, gpuruling as gr

def size(_=None):
    return len(gr.ruling_set(np.arange(10**6).reshape(-1, 2), backend="cpu", threads=2))

size()
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply_async(size).get(60), size())
"""
    assert run_python(code) == "500000 500000\n"


@pytest.mark.parametrize("solve", [gr.ruling_set, gr.as_graph])
def test_an_array_that_another_thread_rewrites_crashes_nothing(solve):
    rows, stop, outcomes = medium("urand").copy(), threading.Event(), []

    def rewrite():
        while not stop.is_set():
            for value in 29_999, 2**31 - 1, 0, -7:
                rows[::2] = value

    writer = threading.Thread(target=rewrite)
    writer.start()
    try:
        for _ in range(30):
            try:
                outcomes.append(type(solve(rows)))
            except gr.InputError as error:
                outcomes.append(str(error))
    finally:
        stop.set()
        writer.join()
    assert set(outcomes) <= {gr.RulingSet, gr.Graph, "graph: the edge array was changed while it was in use"}


def test_importing_loads_no_large_library():
    code = "import sys, gpuruling; gpuruling.ruling_set([(0, 1)], backend='numpy'); "
    code += "print({'scipy', 'pyarrow', 'click', 'rich', 'cupy'} & set(sys.modules))"
    assert run_python(code) == "set()\n"


@pytest.mark.parametrize(("text", "loaded"), [("0 1\n1 2\n", []), ("a b\nb c\n", ["pyarrow"])])
def test_a_command_loads_only_what_its_file_needs(file_of, text, loaded):
    load_or_skip("cpu")
    large = ["pyarrow", "pyarrow.parquet", "pandas", "scipy", "rich", "cupy", "numpy.ma"]
    code = f"import atexit, sys; atexit.register(lambda: print([name for name in {large} if name in sys.modules])); "
    code += "from gpuruling.cli import run; run()"
    assert run_python(code, "mis", file_of(text)).splitlines()[-1] == str(loaded)


@pytest.mark.parametrize("name", gr.__all__)
def test_any_public_name_may_be_the_first_that_is_used(name):
    assert run_python(f"from gpuruling import {name}; print({name}.__name__)").endswith(f"{name}\n")
