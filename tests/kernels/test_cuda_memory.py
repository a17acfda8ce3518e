"""What a lack of memory on the GPU does."""

import contextlib

import cuda_on_host
import numpy as np
import pytest
from support import path

import gpuruling as gr
from gpuruling.inputs.generated.generators import generate


@pytest.fixture(autouse=True)
def _no_collecting(monkeypatch):
    """CuPy collects garbage at each refused allocation, which is slow among the tests' objects."""
    monkeypatch.setattr("gc.collect", lambda: 0)


def on_the_cpu(rows, **options):
    return list(gr.ruling_set(rows, backend="numpy", **options))


@contextlib.contextmanager
def room_for(cupy, size):
    (pool := cupy.cuda.MemoryPool()).set_limit(size)
    with cupy.cuda.using_allocator(pool.malloc):
        yield pool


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


@pytest.mark.parametrize("room", [100_000, 250_000, 500_000])
@pytest.mark.parametrize("options", [{"beta": 1}, {"order": "low_degree"}, {"alpha": 3}], ids=str)
def test_it_adapts_without_being_told(cupy, options, room):
    rows = generate("urand", 600, degree=50)[1]
    expected, on_device = on_the_cpu(rows, **options), cupy.asarray(rows)
    for graph in rows, on_device, gr.as_graph(rows):
        with room_for(cupy, room):
            assert list(gr.ruling_set(graph, backend="cuda", **options)) == expected


def test_an_order_that_makes_no_headway_in_passes_ends_on_the_cpu(cupy):
    assert list(gr.ruling_set(path(1000), 2, alpha=3, order="label", backend="cuda", memory=4096)) == [
        *range(0, 1000, 3)
    ]


def test_out_of_memory_says_what_to_do_and_that_works(cupy):
    """The device has gigabytes free, and the pool has not."""
    graph = gr.Graph.from_edges([], n=10**6)
    with room_for(cupy, 3 * 10**6) as pool:
        with pytest.raises(gr.BackendError, match=r'needed 4\.0 MB, and 2\.0 MB was free.*memory=.*"cpu"') as caught:
            gr.ruling_set(graph, backend="cuda")
        assert isinstance(caught.value, MemoryError)
        assert pool.used_bytes() == 0
        assert len(gr.ruling_set([(0, 1)], backend="cuda")) == 1


@pytest.mark.parametrize("message", ["std::bad_alloc", "std::bad_alloc: out_of_memory: RMM failure at: pool.hpp"])
def test_thrusts_and_rmms_errors_are_explained_and_the_hosts_are_not(cupy, counting, monkeypatch, message):
    def fail(*_):
        raise MemoryError(message)

    rows = cupy.asarray(path(9))
    monkeypatch.setattr(cuda_on_host._Sorts, "sort", fail)
    with pytest.raises(gr.BackendError, match=r"out of GPU memory.*bad_alloc"):
        gr.as_graph(rows)
    with cupy.cuda.using_allocator(fail), pytest.raises(gr.BackendError, match=r"out of GPU memory.*bad_alloc"):
        gr.ruling_set(rows, backend="cuda")
    with pytest.raises(MemoryError) as caught:
        gr.ruling_set(gr.as_graph(path(9)), algorithm=fail, backend="cuda")
    assert isinstance(caught.value, gr.BackendError) == ("RMM" in message)


@pytest.mark.parametrize(("algorithm", "room"), [("greedy", 20_000), ("ghaffari", 400_000)])
def test_auto_starts_again_on_the_cpu_and_says_so(cupy, eager_auto, algorithm, room):
    """What can be read only once is not missing the second time."""
    rows, gone = generate("urand", 9000, degree=9)[1].tolist(), range(0, 9000, 7)
    options = {"algorithm": algorithm, "unknown_labels": "ignore"}
    with room_for(cupy, room), pytest.warns(UserWarning, match="on the CPU: the GPU has too little memory"):
        result = gr.ruling_set(iter(rows), exclude=iter(gone), **options)
    assert (result.backend, list(result)) == ("cpu", on_the_cpu(rows, exclude=gone, **options))
    with room_for(cupy, 40_000), pytest.warns(UserWarning, match="on the CPU"):
        assert gr.verify(rows, iter(result), exclude=iter(gone), unknown_labels="ignore")


def test_but_not_for_input_on_the_device(cupy, eager_auto):
    rows = cupy.asarray(path(90_000))
    with room_for(cupy, 100_000), pytest.raises(gr.BackendError, match="out of GPU memory"):
        gr.ruling_set(rows)
