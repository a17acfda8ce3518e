"""One object, used by several threads or after a fork."""

import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from support import run_python

import gpuruling as gr
from gpuruling.inputs.generated.generators import generate

ROWS = generate("urand", 3000, degree=20)[1]
NAMED = np.char.add("v", ROWS.astype(str))
SEEDS = range(8)


def answer(graph, seed):
    result = gr.maximal_independent_set(graph, seed=seed, memory="1MB")
    return list(result), result.assignment()[0].tolist()


def at_once(work):
    barrier, interval = threading.Barrier(4), sys.getswitchinterval()

    def when_all_are_ready(seed):
        barrier.wait(60)
        return work(seed)

    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            return list(pool.map(when_all_are_ready, SEEDS))
    finally:
        sys.setswitchinterval(interval)


def saved(rows, path):
    frame = pd.DataFrame(rows, columns=["source", "target"])
    frame.to_parquet(path) if path.suffix == ".parquet" else frame.to_csv(path, index=False)
    return path


MAKERS = {
    "csv": lambda rows, folder: gr.scan(saved(rows, folder / "g.csv")),
    "parquet": lambda rows, folder: gr.scan(saved(rows, folder / "g.parquet")),
    "iterator": lambda rows, _: gr.EdgeStream(iter(np.array_split(rows, 20))),
    "function": lambda rows, _: gr.EdgeStream(lambda: np.array_split(rows, 20)),
    "graph": lambda rows, _: gr.as_graph(rows),
}


@pytest.mark.parametrize("rows", [ROWS, NAMED], ids=["numbers", "text"])
@pytest.mark.parametrize("kind", MAKERS)
def test_threads_share_an_input_and_a_result(tmp_path, kind, rows):
    shared, graph = MAKERS[kind](rows, tmp_path), gr.as_graph(rows)
    expected = [answer(graph, seed) for seed in SEEDS]
    assert at_once(lambda seed: answer(shared, seed)) == expected
    result = gr.maximal_independent_set(shared, memory="1MB")
    assert at_once(lambda _: (result.vertices.tolist(), result.assignment()[0].tolist())) == [expected[0]] * len(SEEDS)


FORKS = """
import multiprocessing, sys, threading, time
import gpuruling as gr

stream, graph = gr.scan(sys.argv[1]), gr.read(sys.argv[1])

def is_right(seed):
    expected = list(gr.ruling_set(graph, 1, seed=seed))
    return all(list(gr.ruling_set(stream, 1, seed=seed, memory="1MB")) == expected for _ in range(3))

if sys.argv[2] == "used":
    is_right(0)
else:
    # Another thread is in the middle of the first pass, and holds its lock.
    from gpuruling.labels.census import Census
    finish, has_begun = Census.finish, threading.Event()
    def stall(census):
        Census.finish = finish
        has_begun.set()
        time.sleep(600)
    Census.finish = stall
    threading.Thread(target=is_right, args=[0], daemon=True).start()
    has_begun.wait()
with multiprocessing.get_context("fork").Pool(4) as pool:
    print(pool.map_async(is_right, range(8)).get(120))
"""


@pytest.mark.parametrize("moment", ["used", "in use"])
def test_forked_processes_share_a_stream(tmp_path, moment):
    assert run_python(FORKS, saved(NAMED, tmp_path / "g.csv"), moment) == f"{[True] * 8}\n"


def test_a_stream_is_pickled_as_the_way_to_read_it(tmp_path):
    stream, once = MAKERS["csv"](NAMED, tmp_path), gr.EdgeStream(iter([ROWS]))
    expected = answer(stream, 0)
    assert answer(pickle.loads(pickle.dumps(stream)), 0) == expected
    gr.ruling_set(once)
    with pytest.raises(TypeError, match="can be read only once"):
        pickle.dumps(once)
