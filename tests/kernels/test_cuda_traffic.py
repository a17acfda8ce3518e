"""What passes between host and device, by the harness's counters."""

import re
from importlib import import_module

import cuda_on_host
import numpy as np
import pytest
from support import KINDS, ROOT, medium, path

import gpuruling as gr
from gpuruling.algorithms import ALGORITHMS
from gpuruling.inputs.generated.generators import generate
from gpuruling.steps import BulkSteps

FORMS = {
    "host array": lambda cupy, rows: rows,
    "device array": lambda cupy, rows: cupy.asarray(rows),
    "host graph": lambda cupy, rows: gr.as_graph(rows),
    "device graph": lambda cupy, rows: gr.as_graph(cupy.asarray(rows)),
}


def on_the_cpu(rows, **options):
    return list(gr.ruling_set(rows, backend="numpy", **options))


def test_the_counters_count(cupy, counting):
    array, pinned = cupy.arange(100), cupy.cuda.alloc_pinned_memory(800)
    staged = np.frombuffer(pinned, "int64", 100)
    with counting() as counted:
        int((array + 1)[0]), (array + 1).get()
        array.set(staged, stream=cupy.cuda.get_current_stream())
        staged += 1
        cupy.cuda.get_current_stream().synchronize()
    assert (counted.launches, counted.waits, counted.bytes_to_host) == (2, 3, 808)
    assert (counted.pinned_bytes_to_device, counted.overwritten_uploads) == (800, 1)
    for work in (array > 5).any, array.max, array.cumsum:
        with counting() as counted:
            work()
        assert counted.reductions > 0
    with counting() as counted, cupy.cuda.Stream(non_blocking=True):
        array += 1
        cupy.cuda.get_current_stream().synchronize()
    assert (counted.reductions, counted.unordered_operations) == (0, 1)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_greedy_mis_takes_few_launches_and_waits(cupy, counting, kind, form):
    graph = FORMS[form](cupy, medium(kind))
    with counting() as counted:
        result = gr.maximal_independent_set(graph, backend="cuda")
        members = result.vertices
    assert counted.waits + counted.event_waits <= 40
    assert counted.launches <= (12 if "graph" in form else 30)
    assert counted.reductions == 0
    assert counted.bytes_to_host <= 512 + (members.nbytes if "host" in form else 0)


def test_and_few_waits_with_many_gathers(cupy, counting):
    graph = cupy.asarray(generate("urand", 200_000, degree=60)[1])
    with counting() as counted:
        gr.maximal_independent_set(graph, backend="cuda")
    assert counted.waits + counted.event_waits <= 40


@pytest.mark.parametrize("form", ["device array", "device graph"])
def test_luby_waits_at_most_twice_a_round(cupy, counting, monkeypatch, form):
    graph, waits_so_far, step = FORMS[form](cupy, medium("urand")), [], BulkSteps.local_minima

    def begin_round(*arguments, **options):
        waits_so_far.append(cuda_on_host.counters.waits + cuda_on_host.counters.event_waits)
        return step(*arguments, **options)

    monkeypatch.setattr(BulkSteps, "local_minima", begin_round)
    with counting() as counted:
        gr.maximal_independent_set(graph, algorithm="luby", backend="cuda")
    assert len(waits_so_far) >= 4
    assert np.diff(waits_so_far).max() <= 2
    assert counted.waits <= 2 * len(waits_so_far)


@pytest.mark.parametrize(
    "options",
    [{"order": "low_degree"}, {"order": "label"}, {"alpha": 3}, {"algorithm": "constant_round"}],
    ids=str,
)
@pytest.mark.parametrize("spread_out", [1, 10**9], ids=["dense ids", "sparse ids"])
def test_device_input_is_built_solved_and_verified_there(cupy, counting, options, spread_out):
    graph = cupy.asarray(medium("kron").astype("int64") * spread_out)
    with counting() as counted:
        result = gr.ruling_set(graph, backend="cuda", **options)
        assert gr.verify(graph, result, alpha=result.alpha, backend="cuda")
        result.assignment(), result.coarsen().edges()
    assert counted.bytes_to_host <= 1024


def test_all_work_goes_on_the_current_stream(cupy, counting):
    rows = medium("kron")
    with cupy.cuda.Stream(non_blocking=True), counting() as counted:
        for graph, options in (rows, {"alpha": 3}), (rows, {"memory": "1MB"}), (cupy.asarray(rows), {}):
            gr.ruling_set(graph, backend="cuda", **options).assignment()
    assert counted.launches > 0
    assert counted.default_stream_operations == 0


def test_a_graph_is_uploaded_once_and_memory_comes_from_the_pool(cupy, counting):
    graph = gr.Graph.from_edges(medium("urand"), n=30_000)
    for _ in range(2):
        with counting() as counted:
            len(gr.ruling_set(graph, backend="cuda"))
    assert counted.pageable_bytes_to_device + counted.pinned_bytes_to_device == counted.bytes_allocated == 0


@pytest.fixture
def cuda_counts(counting, monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    return import_module("bench.cuda_counts")


@pytest.mark.parametrize("name", ALGORITHMS)
def test_the_counts_in_the_manual_hold(cuda_counts, name):
    """An algorithm that it does not list yet is held to the most that it gives for any."""
    rows = re.findall(r"^\| `(\w+)` \| ([\d, |]+) \|$", (ROOT / "docs/gpu.md").read_text(encoding="utf-8"), re.M)
    table = {algorithm: [int(cell) for cell in cells.replace(",", "").split("|")] for algorithm, cells in rows}
    most = np.array(table[name]) if name in table else np.max([*table.values()], axis=0)
    assert (1.1 * most >= cuda_counts.of_algorithm(name)).all()


def test_dead_edges_are_dropped_between_passes(cupy, cuda_counts):
    """Finding the ids, gathering and spreading read all rows. The second gather should not."""
    assert 24 < cuda_counts.counted(cupy.asarray(medium("urand")), beta=1).bytes_read_per_row <= 28


@pytest.mark.parametrize("distance", [1, 2, 40])
@pytest.mark.parametrize("form", ["device array", "device graph"])
def test_a_long_chain_goes_to_the_cpu(cupy, counting, form, distance):
    graph = FORMS[form](cupy, path(5000))
    with counting() as counted:
        members = gr.maximal_independent_set(graph, distance, order="label", backend="cuda").vertices
    assert members.tolist() == list(range(0, 5000, distance + 1))
    assert counted.launches < 100


def test_and_so_does_a_long_search(cupy, counting):
    result = gr.ruling_set(cupy.asarray(path(5000)), 5000, alpha=5001, order="label", backend="cuda")
    with counting() as counted:
        assert result.assignment()[1].tolist() == list(range(5000))
    assert counted.launches < 30


def test_a_long_search_that_is_wide_stays(cupy, counting):
    rows = (path(600)[:, None] + 600 * np.arange(40)[:, None]).reshape(-1, 2)
    graph, starts = gr.as_graph(cupy.asarray(rows)), cupy.arange(40) * 600
    with counting() as counted:
        assert [bool(gr.verify(graph, starts, beta, backend="cuda")) for beta in (598, 599)] == [False, True]
    assert counted.bytes_to_host <= 1024


@pytest.mark.parametrize("dtype", ["float32", "float64", "int8", "uint64"])
def test_priorities_on_the_device_stay_there(cupy, counting, dtype):
    rows = generate("urand", 999, degree=4)[1]
    odd = [-0.0, 0.0, 1e-45, -1e-45, -np.inf, 2.5] if "float" in dtype else [0, 1, 100, np.iinfo(dtype).max]
    priority = np.random.default_rng(0).choice(np.array(odd, dtype), len(np.unique(rows)))
    graph, on_device = cupy.asarray(rows), cupy.asarray(priority)
    with counting() as counted:
        result = gr.ruling_set(graph, 1, priority=on_device, backend="cuda")
    assert counted.bytes_to_host + counted.pageable_bytes_to_device + counted.pinned_bytes_to_device <= 256
    assert list(result) == on_the_cpu(rows, beta=1, priority=np.unique(priority, return_inverse=True)[1])


def test_declared_ids_are_checked_by_our_own_kernel(cupy, counting):
    matrix = import_module("cupyx.scipy.sparse").coo_matrix(gr.as_graph(path(99)).to_scipy().tocoo())
    with counting() as counted:
        gr.ruling_set(matrix, 1, backend="cuda")
    assert counted.reductions == 0


@pytest.mark.parametrize("form", FORMS)
def test_results_keep_the_stream_of_their_call(cupy, counting, form):
    with cupy.cuda.Stream(non_blocking=True):
        graph = FORMS[form](cupy, path(99) * 9999)
        result = gr.ruling_set(graph, algorithm="luby", backend="cuda")
    with counting() as counted:
        result.vertices, result.dropped, result.labels, result.mask, result.assignment()
        len(result), list(result), 0 in result, repr(result)
        (coarse := result.coarsen()).labels, coarse.edges()
    assert counted.default_stream_operations == 0 < counted.launches
    with counting() as counted:
        assert gr.verify(graph, result, backend="cuda")
    assert counted.unordered_operations == 0


def test_and_its_gpu(cupy, monkeypatch):
    result, entered = gr.ruling_set(cupy.asarray(path(9)), backend="cuda"), []
    result._queue = result._queue._replace(device=3)
    monkeypatch.setattr(cupy.cuda, "Device", lambda device, real=cupy.cuda.Device: entered.append(device) or real(0))
    assert (len(result) > 0, entered) == (True, [3])
