"""Work that is just large enough for each loop of the CPU kernels to be shared out, for the thread sanitizer."""

import tempfile
from pathlib import Path

import agreement
import numpy as np

import gpuruling as gr
from gpuruling.algorithms import largest, smallest

CPU = {"backend": "cpu", "threads": 3}
KERNELS = agreement.load_backend("cpu", 3)


def random_rows(n, count):
    return np.random.default_rng(count).integers(n, size=(count, 2))


def solve(graph, **options):
    found = gr.ruling_set(graph, **options, **CPU)
    assert gr.verify(graph, found.vertices, alpha=found.alpha, beta=found.beta, **CPU)
    return found


def edge_arrays():
    """A length in each doubling, since it decides how many threads each loop takes. Nine of them share their marks."""
    for count in (3 << shift for shift in range(13, 18)):
        rows = random_rows(count // 8, count)
        for beta in 1, 2:
            assert list(solve(rows, beta=beta)) == list(gr.ruling_set(rows, beta, backend="cpu", threads=9))
    edges, some = agreement.edge_list(random_rows(n := 600_000, 300_000), n), np.arange(n) % 3 == 0
    KERNELS.spread(edges, some, ~some)
    KERNELS.reduce(edges, "min", np.arange(n), some, ~some)
    KERNELS.packed([edges])


def adjacencies():
    graph = gr.as_graph(random_rows(300_000, 400_000))
    for alpha in 2, 3, 4:
        solve(graph, alpha=alpha, beta=alpha - 1).assignment()
    solve(np.c_[:100_000, 1:100_001], beta=1, priority=np.arange(100_001))
    agreement.check_label_windows(KERNELS, ids_in_use=0.4)


def files_and_ids():
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(path := Path(folder, "pairs.csv"), random_rows(100_000, 100_000), "%d", ",")
        solve(path)
        np.savetxt(path, random_rows(100_000, 100_000), "item %040d", ",", header="source,target", comments="")
        solve(path)
        KERNELS.read_file(str(path), 0, path.stat().st_size)
    agreement.check_keys(KERNELS, random_rows(2**62, 300_000)[:, 0])
    for kind in "clustered", "one prefix":
        agreement.check_labels(KERNELS, kind, 70_000)


def buckets_and_points():
    solve(gr.Buckets(random_rows(200_000, 140_000)), beta=1, order="low_degree").assignment()
    for d, radius in (2, 0.01), (4, 0.08):
        solve(points := gr.Points(np.random.default_rng(d).random((20_000, d)), radius), beta=1).assignment()
    solve(points, algorithm="low_message")


def searches():
    """No reduction applies to a cycle of five, so each is searched."""
    largest.MOST_ROUNDS, largest.MOST_RELAXING_ROUNDS, smallest.MENDING_WORK = 4, 32, 2**20
    cycles = np.c_[ends := np.arange(5000), ends - ends % 5 + (ends + 1) % 5]
    graph = gr.as_graph(np.r_[cycles, random_rows(5000, 14_000) + 5000])
    for weight in None, np.arange(graph.n) % 7 + 1:
        solve(graph, beta=1, algorithm="largest", weight=weight)
    for beta in 1, 2:
        solve(graph, beta=beta, algorithm="smallest")


def run_all():
    agreement.check_everything("cpu", scale=30)
    agreement.check_fused_algorithms("cpu")
    for job in edge_arrays, adjacencies, files_and_ids, buckets_and_points, searches:
        job()
