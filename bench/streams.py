"""Solves and verifies generated streams, each in a process of its own, and reports its time and peak memory.

Then it measures the bytes that a pass moves on a Dask cluster over loopback. Exits with 1 if a target is missed.
"""

from __future__ import annotations

import argparse
import multiprocessing
import resource
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from typing import NamedTuple

import numpy as np

import gpuruling as gr
from gpuruling.ground.devices import Array

CHUNK_ROWS = 10**6


class Case(NamedTuple):
    vertices: int
    rows: int
    memory: str
    most_megabytes: int


CASES = [Case(10**6, 2 * 10**7, "200MB", 400), Case(10**6, 2 * 10**8, "200MB", 400), Case(10**7, 10**9, "1GB", 1500)]
MOST_GROWTH = 12


def chunk(number: int, vertices: int, rows: int) -> Array:
    return np.random.default_rng(number).integers(vertices, size=(rows, 2), dtype=np.int32)


def run(case: Case, beta: int) -> tuple[int, float, float, float]:
    """The passes, the seconds to solve and to verify, and the peak megabytes of this process."""

    def chunks() -> Iterator[Array]:
        for number, first in enumerate(range(0, case.rows, CHUNK_ROWS)):
            yield chunk(number, case.vertices, min(CHUNK_ROWS, case.rows - first))

    started = time.perf_counter()
    result = gr.ruling_set(gr.EdgeStream(chunks), beta, memory=case.memory, model=gr.models.Streaming())
    solved = time.perf_counter()
    if not (verdict := gr.verify(gr.EdgeStream(chunks), result, beta, memory=case.memory)):
        sys.exit(str(verdict))
    assert result.cost is not None
    assert result.cost.passes is not None
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return result.cost.passes, solved - started, time.perf_counter() - solved, peak / 1e6


def loopback_bytes() -> int:
    counters = import_module("psutil").net_io_counters(pernic=True)
    return int(sum(counter.bytes_sent for name, counter in counters.items() if name.startswith("lo")))


def measure_cluster(scale: float) -> None:
    dask, distributed, arrays = map(import_module, ("dask", "distributed", "dask.array"))
    print(
        "\n| vertices | rows | partitions | passes | MB moved a pass | bytes a vertex and pass |\n" + "|---" * 6 + "|"
    )
    cluster = distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, distributed.Client(cluster):
        for vertices, rows, parts in (10**6, 16 * 10**6, 16), (10**6, 64 * 10**6, 16), (10**6, 64 * 10**6, 64):
            n, each = round(vertices * scale), round(rows * scale) // parts
            blocks = [arrays.from_delayed(dask.delayed(chunk)(i, n, each), (each, 2), np.int32) for i in range(parts)]
            edges = arrays.concatenate(blocks).persist()
            distributed.wait(edges)
            before = loopback_bytes()
            result = gr.maximal_independent_set(edges, model=gr.models.Streaming(), threads=1)
            assert result.cost is not None
            assert result.cost.passes
            moved = (loopback_bytes() - before) / result.cost.passes
            if not (verdict := gr.verify(edges, result, 1)):
                sys.exit(str(verdict))
            print(
                f"| {n:,} | {each * parts:,} | {parts} | {result.cost.passes} | {moved / 1e6:.1f} | {moved / n:.1f} |"
            )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.streams", description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="the share of the vertices and rows")
    parser.add_argument("--beta", type=int, default=1)
    arguments = parser.parse_args()
    print("| vertices | rows | memory= | passes | solve, s | verify, s | peak MB | limit |\n" + "|---" * 8 + "|")
    seconds, missed = [], False
    for case in CASES:
        case = case._replace(vertices=round(case.vertices * arguments.scale), rows=round(case.rows * arguments.scale))
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            passes, solve, verify, peak = process.submit(run, case, arguments.beta).result()
        seconds.append(solve)
        missed |= peak > case.most_megabytes
        sizes = f"{case.vertices:,} | {case.rows:,} | {case.memory}"
        print(f"| {sizes} | {passes} | {solve:.1f} | {verify:.1f} | {peak:.0f} | {case.most_megabytes} |", flush=True)
    print(f"\nTen times the rows took {seconds[1] / seconds[0]:.1f} times as long; the limit is {MOST_GROWTH}.")
    measure_cluster(arguments.scale)
    sys.exit(int(arguments.scale == 1 and (missed or seconds[1] > MOST_GROWTH * seconds[0])))


if __name__ == "__main__":
    main()
