"""Dask frames and arrays, on threads and on worker processes that talk over loopback."""

import json
import os
import signal
import subprocess
import sys

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from support import read_on_dask

import gpuruling as gr
from gpuruling.inputs.generated.generators import generate
from gpuruling.models import Streaming

ROWS = gr.as_graph(generate("kron", 2048, degree=16)[1]).edges()


@pytest.mark.parametrize(
    "labels",
    [np.arange(2048), np.arange(2048) << 40, np.char.add("v", np.arange(2048).astype(str))],
    ids=["dense", "sparse", "text"],
)
@pytest.mark.parametrize("partitions", [1, 19])
def test_any_partitioning_gives_the_set_in_memory(labels, partitions):
    rows = labels[ROWS]
    frame = dd.from_pandas(pd.DataFrame({"w": 1, "src": rows[:, 0], "dst": rows[:, 1]}), npartitions=partitions)
    expected = gr.ruling_set(rows)
    for graph in frame, da.from_array(rows, chunks=(len(rows) // partitions + 1, 1)):
        found = gr.ruling_set(graph)
        assert list(found) == list(expected)
    assert found.assignment()[0].tolist() == expected.assignment()[0].tolist()
    assert found.coarsen().edges().tolist() == expected.coarsen().edges().tolist()
    assert gr.verify(frame, found)


@pytest.mark.parametrize(
    "options",
    [
        {"beta": 1, "memory": "200kB"},
        {"alpha": 3},
        {"beta": 3, "algorithm": "one_pass_spanner"},
        *({"algorithm": name} for name in ("luby", "constant_round", "one_pass", "one_pass_dynamic", "random_order")),
    ],
    ids=str,
)
def test_every_algorithm_that_streams(options):
    read = []
    array = da.from_array(ROWS, chunks=(3000, 2)).map_blocks(lambda part: read.append(len(part)) or part, meta=ROWS[:0])
    found = gr.ruling_set(array, model=Streaming(), **options)
    assert list(found) == list(gr.ruling_set(ROWS, **options))
    assert sum(read) == found.cost.passes * len(ROWS)


def test_workers_on_a_gpu(cupy):
    with dask.config.set(scheduler="synchronous"):
        array = da.from_array(ROWS, chunks=(5000, 2)).map_blocks(cupy.asarray, meta=ROWS[:0])
        for algorithm in "greedy", "luby", "one_pass":
            assert list(gr.ruling_set(array, algorithm=algorithm, backend="cuda")) == list(
                gr.ruling_set(ROWS, algorithm=algorithm)
            )


def test_bad_collections():
    with pytest.raises(gr.InputError, match=r"\.T"):
        gr.ruling_set(da.from_array(ROWS.T))
    with pytest.raises(gr.InputError, match="changed between passes"):
        gr.ruling_set(da.from_array(ROWS).map_blocks(lambda part: np.random.default_rng().permuted(part, axis=0)))


@pytest.mark.parametrize(
    "content", ["from,to\n{}", "%%MatrixMarket matrix coordinate pattern general\n2048 2048 {count}\n{}"]
)
def test_a_text_file_is_cut_at_line_ends(file_of, monkeypatch, content):
    monkeypatch.setattr("gpuruling.inputs.files.blocks.PART_BYTES", 9973)
    text = content.format("".join(f"{u}{', '['%' in content]}{v}\n" for u, v in (ROWS + 1).tolist()), count=len(ROWS))
    found = read_on_dask(file_of(text))
    assert found.edges().tolist() == (ROWS + 1).tolist()
    with pytest.raises(gr.InputError, match=f"line {text.count(chr(10)) + 1}: the row has 1 field"):
        read_on_dask(file_of(text + "7\n"))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_a_real_cluster_that_loses_a_worker_and_the_command(tmp_path):
    flag = tmp_path / "passes"

    def die_in_the_third_pass(part, block_id=None):
        if block_id == (3, 0):
            with flag.open("a") as file:
                file.write("x")
            if flag.stat().st_size == 3:
                os.kill(os.getpid(), signal.SIGKILL)
        return part

    where = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **where) as cluster, Client(cluster) as client:
        before = set(client.run(os.getpid).values())
        array = da.from_array(ROWS, chunks=(1000, 2)).map_blocks(die_in_the_third_pass, meta=ROWS[:0])
        assert list(gr.ruling_set(array)) == list(gr.ruling_set(ROWS))
        assert len(before - set(client.run(os.getpid).values())) == 1

        pd.DataFrame(ROWS, columns=["a", "b"]).to_parquet(tmp_path / "g.parquet", row_group_size=5000)
        np.savetxt(tmp_path / "g.txt", ROWS, "%d")
        for name in "g.parquet", "g.txt":
            command = [sys.executable, "-P", "-m", "gpuruling", "solve", name, "--scheduler", cluster.scheduler_address]
            subprocess.run([*command, "-o", "set.json"], cwd=tmp_path, check=True, capture_output=True)
            assert json.loads((tmp_path / "set.json").read_text()) == list(gr.ruling_set(ROWS))
