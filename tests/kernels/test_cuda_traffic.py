"""What passes between host and device, by the harness's counters, and what a lack of memory does."""

import contextlib

import cuda_on_host
import numpy as np
import pytest
from support import KINDS, medium, path

import gpuruling as gr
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


@contextlib.contextmanager
def room_for(cupy, size):
    pool = cupy.get_default_memory_pool()
    pool.free_all_blocks()
    pool.set_limit(pool.total_bytes() + size)
    try:
        yield
    finally:
        pool.set_limit(0)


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


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_greedy_mis_waits_at_most_40_times(cupy, counting, kind, form):
    graph = FORMS[form](cupy, medium(kind))
    with counting() as counted:
        result = gr.maximal_independent_set(graph, backend="cuda")
        members = result.vertices
    assert counted.waits + counted.event_waits <= 40
    assert counted.bytes_to_host <= 512 + (members.nbytes if "host" in form else 0)


def test_and_so_it_does_with_many_gathers(cupy, counting):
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


@pytest.mark.parametrize("layout", [np.ascontiguousarray, np.asfortranarray, lambda rows: rows[::-1]])
def test_edges_larger_than_the_device_go_through_pinned_chunks(cupy, counting, layout):
    rows = layout(generate("urand", 3000, degree=1000)[1].astype("int64"))
    with room_for(cupy, rows.nbytes // 8), counting() as counted:
        found = list(gr.ruling_set(rows, 1, backend="cuda"))
    assert found == on_the_cpu(rows, beta=1)
    assert counted.pinned_bytes_to_device % rows.nbytes == 0 < counted.pinned_bytes_to_device
    assert counted.pageable_bytes_to_device == counted.overwritten_uploads == 0
    assert counted.bytes_to_host < 8 * 3000


def test_the_device_itself_may_be_what_is_full(cupy, counting, monkeypatch):
    rows = generate("urand", 3000, degree=1000)[1]
    cupy.get_default_memory_pool().free_all_blocks()
    monkeypatch.setattr(cuda_on_host.counters, "capacity", cuda_on_host.counters.bytes_allocated + 3 * 10**6)
    assert list(gr.ruling_set(rows, backend="cuda")) == on_the_cpu(rows)
    with pytest.raises(gr.BackendError, match=r"needed 10.0 MB, and [\d.]+ (bytes|[kM]B) was free"):
        gr.ruling_set(gr.Graph.from_edges([], n=10**7 // 4 - 1).to_scipy(), backend="cuda")


@pytest.mark.parametrize("options", [{}, {"order": "low_degree"}, {"alpha": 3}], ids=str)
def test_memory_bounds_what_the_device_holds(cupy, options):
    rows, budget, per_vertex = generate("urand", 2000, degree=400)[1], 200_000, 100 * 2000
    with room_for(cupy, budget + per_vertex):
        found = list(gr.ruling_set(rows, backend="cuda", memory=budget, **options))
    assert found == on_the_cpu(rows, **options)


def test_out_of_memory_says_what_to_do_and_that_works(cupy):
    rows, options = generate("urand", 2000, degree=400)[1], {"order": "low_degree"}
    in_use = cupy.get_default_memory_pool().used_bytes()
    with room_for(cupy, 8 * 10**6):
        with pytest.raises(gr.BackendError, match=r"needed 6.4 MB, and [\d.]+ MB was free.*memory=") as caught:
            gr.ruling_set(rows, backend="cuda", **options)
        assert isinstance(caught.value, MemoryError)
        assert cupy.get_default_memory_pool().used_bytes() <= in_use
        assert len(gr.ruling_set([(0, 1)], backend="cuda")) == 1
        found = list(gr.ruling_set(rows, backend="cuda", memory="4MB", **options))
    assert found == on_the_cpu(rows, **options)


def test_an_order_that_makes_no_headway_in_passes_is_refused(cupy):
    with pytest.raises(gr.InputError, match='use order="random"'):
        gr.ruling_set(path(1000), 2, alpha=3, order="label", backend="cuda", memory=4096)
