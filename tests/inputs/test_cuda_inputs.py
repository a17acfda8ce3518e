"""Graphs that are already on a GPU: each gives the set of its host twin, and gives it on the GPU."""

import importlib
import sys
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import rapids_stand_ins as rapids

import gpuruling as gr
from gpuruling.ground.devices import device_view
from gpuruling.inputs.generated.generators import generate

ROWS = generate("urand", 99, degree=3)[1]


@pytest.fixture
def stand_ins(cupy, monkeypatch):
    for name, module in rapids.MODULES.items():
        monkeypatch.setitem(sys.modules, name, module)


def listed(column):
    return column.to_arrow().to_pylist() if isinstance(column, rapids.Series) else column.tolist()


def assert_twins(graph, twin, label_type, backend="cuda"):
    expected = gr.ruling_set(twin, seed=3, backend="numpy")
    for source in graph, gr.as_graph(graph):
        found = gr.ruling_set(source, seed=3, backend=backend)
        columns = [
            (
                result.vertices,
                result.dropped,
                result.labels,
                result.coarsen().labels,
                *result.assignment(),
                result.mask,
            )
            for result in (found, expected)
        ]
        assert list(map(listed, columns[0])) == list(map(listed, columns[1]))
        number_type = np.ndarray if label_type is np.ndarray else sys.modules["cupy"].ndarray
        assert list(map(type, columns[0])) == [label_type] * 5 + [number_type] * 2
        assert list(found) == list(expected)
        assert [v in found for v in expected.labels.tolist()[:9]] == expected.mask.tolist()[:9]
        for members in found, found.vertices, list(found):
            assert gr.verify(source, members, backend=backend)
        assert gr.verify(twin, found.vertices, backend="numpy")
    built, edges = gr.as_graph(graph), gr.as_graph(twin).edges()
    ends = [built.edges()[end] for end in ("source", "target")] if label_type is rapids.Series else built.edges().T
    assert list(map(listed, ends)) == edges.T.tolist()
    assert (built.to_scipy() != gr.as_graph(twin).to_scipy()).nnz == 0


@pytest.mark.parametrize(
    "rows",
    [
        *(ROWS.astype(dtype) for dtype in ("int8", "uint16", "int32", "uint32", "int64", "float32")),
        np.asfortranarray(ROWS),
        ROWS - 50,
        ROWS.astype("int64") << 50,
        ROWS.astype("uint64") + np.uint64(2**64 - 200),
        ROWS.astype("uint32") + np.uint32(2**32 - 200),
        np.empty((0, 2)),
    ],
)
def test_cupy_arrays(cupy, rows):
    on_device = cupy.asarray(rows)
    assert_twins(on_device, rows, cupy.ndarray)
    np.testing.assert_array_equal(on_device.get(), rows)


def test_on_any_backend_and_with_any_strides(cupy, backend):
    wide = cupy.asarray(np.c_[ROWS, ROWS])
    assert_twins(wide[::-2, 3:1:-1], ROWS[::-2], cupy.ndarray, backend)


class WithInterface:
    def __init__(self, array):
        self.array, self.__cuda_array_interface__ = array, array.__cuda_array_interface__


class WithDlpack:
    def __init__(self, array):
        self.__dlpack__, self.__dlpack_device__ = array.__dlpack__, array.__dlpack_device__


@pytest.mark.parametrize("wrap", [WithInterface, WithDlpack])
def test_other_libraries_arrays_are_not_copied(cupy, wrap):
    rows = cupy.asarray(ROWS)
    assert_twins(wrap(rows), ROWS, cupy.ndarray)
    assert gr.ruling_set(wrap(rows), backend="cuda")._steps.source.arrays.sources.data.ptr == rows.data.ptr
    assert gr.Graph.from_edges(wrap(rows), n=120).labels.get().tolist() == list(range(120))


def test_host_arrays_that_speak_dlpack():
    assert list(gr.ruling_set(WithDlpack(ROWS))) == list(gr.ruling_set(ROWS))
    assert gr.verify([("a", "b")], pa.array(["a"]))


def test_ids_beyond_the_first_guess(cupy, monkeypatch):
    monkeypatch.setattr("gpuruling.kernels.cuda.backend.LIKELY_IDS", 10)
    assert_twins(cupy.asarray(ROWS), ROWS, cupy.ndarray)


@pytest.mark.parametrize("format", ["coo", "csr", "csc"])
def test_sparse_matrices(cupy, format):
    one_way = gr.Graph.from_edges(ROWS, n=120).to_scipy().asformat(format)
    matrix = getattr(importlib.import_module("cupyx.scipy.sparse"), f"{format}_matrix")(one_way)
    assert_twins(matrix, one_way, cupy.ndarray)


def test_options_on_the_device(cupy):
    rows, labels = ROWS * 1000, np.unique(ROWS * 1000)
    options = {"priority": labels % 7, "include": labels[:1], "exclude": labels[5:9].astype("uint64")}
    expected = list(gr.ruling_set(rows, backend="numpy", **options))
    moved = {name: cupy.asarray(value) for name, value in options.items()}
    for graph in rows, cupy.asarray(rows):
        for given in options, moved:
            assert list(gr.ruling_set(graph, backend="cuda", **given)) == expected
    with pytest.raises(gr.InputError, match="exclude: 18446744073709551615 is not a vertex"):
        gr.ruling_set(cupy.asarray([[-1, 0]]), exclude=cupy.asarray([2**64 - 1], "uint64"))
    with pytest.raises(gr.InputError, match="not a boolean mask"):
        gr.ruling_set(rows, exclude=cupy.ones(3, bool))


@pytest.mark.parametrize(
    ("rows", "n", "message"),
    [
        (np.zeros((2, 5), int), None, r"\(2, 5\).*\.T"),
        (np.array([[0, 1.5]]), None, "row 0 has the id 1.5"),
        (np.ones((1, 2), bool), None, "not bool"),
        (np.array([[0, 1], [1, 7]]), 3, "row 1 has the id 7, but n=3"),
    ],
)
def test_bad_device_arrays(cupy, rows, n, message):
    with pytest.raises(gr.InputError, match=message):
        gr.Graph.from_edges(cupy.asarray(rows), n)


def test_an_array_on_another_gpu(cupy):
    rows = cupy.asarray(ROWS)
    elsewhere = cupy.cuda.UnownedMemory(rows.data.ptr, rows.nbytes, rows, device_id=1)
    with pytest.raises(gr.InputError, match=r"on GPU 1, but GPU 0 is current.*Device\(1\)"):
        gr.ruling_set(cupy.ndarray(rows.shape, rows.dtype, cupy.cuda.MemoryPointer(elsewhere, 0)))


NAMES = np.array([f"{'zé0'[v % 3]}{v}" for v in range(99)], object)


def test_cudf_frames(cupy, stand_ins):
    for one, other in ("int32", "int64"), ("uint64", "int8"):
        frame = rapids.DataFrame({"a": ROWS[:, 0].astype(one), "b": ROWS[:, 1].astype(other)})
        assert_twins(frame, ROWS, cupy.ndarray)
    backwards = pd.Categorical(NAMES[ROWS[:, 1]], sorted(NAMES, reverse=True))
    assert_twins(rapids.DataFrame({"a": NAMES[ROWS[:, 0]], "b": backwards}), NAMES[ROWS], rapids.Series)
    priority = rapids.Series([1, 2], index=["b", "a"])
    assert list(gr.ruling_set(rapids.DataFrame({"a": ["a"], "b": ["b"]}), priority=priority)) == ["a"]


@pytest.mark.parametrize("names", [NAMES, np.arange(99) * 3], ids=["text", "integers"])
def test_categorical_cudf_columns(stand_ins, names):
    rows, some = names[ROWS], np.unique(names[ROWS])[:9]
    frame = rapids.DataFrame({"a": pd.Categorical(rows[:, 0]), "b": pd.Categorical(rows[:, 1])})
    priority = rapids.Series(pd.Categorical([5, 7]), index=some[7:])
    expected = list(gr.ruling_set(rows, exclude=some[:7], priority={some[7]: 5, some[8]: 7}))
    for graph in frame, gr.EdgeStream(lambda: [frame]):
        assert list(gr.ruling_set(graph, exclude=rapids.Series(some[:7], "category"), priority=priority)) == expected
    assert gr.verify(frame, rapids.Series(expected, "category"), exclude=some[:7])


def test_a_cudf_series_of_priorities_stays_on_the_device(cupy, stand_ins, counting):
    labels = np.unique(ROWS)[::-1]
    priority, rows = rapids.Series([9.0, *labels % 7], index=[777, *labels]), cupy.asarray(ROWS)
    with counting() as counted:
        result = gr.ruling_set(rows, priority=priority, unknown_labels="ignore", backend="cuda")
    assert list(result) == list(gr.ruling_set(ROWS, priority=labels[::-1] % 7))
    assert counted.bytes_to_host < 8 * len(labels)


def test_cudfs_work_on_the_default_stream_is_waited_for(cupy, stand_ins, counting):
    with cupy.cuda.Stream(non_blocking=True), counting() as counted:
        for rows in ROWS, NAMES[ROWS]:
            gr.ruling_set(rapids.DataFrame({"a": rows[:, 0], "b": rows[:, 1]}), backend="cuda")
            gr.ruling_set(rapids.Graph(list(map(tuple, rows.tolist()))), backend="cuda")
        device_view(rapids.Series(ROWS[0]), "exclude").copy()
    assert counted.unordered_operations == 0 < counted.default_stream_operations


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"this": [0], "that": [1], "weight": [0.5]}, "two columns, not 3; select the pair"),
        ({"a": ["x"], "b": [None]}, "column 'b' has missing values"),
        ({"a": ["x"], "b": [1]}, "one column holds numbers"),
        ({"a": [-1], "b": [2**63]}, "no 64-bit type"),
        ({"a": pd.to_datetime(["2020"]), "b": pd.to_datetime(["2021"])}, "integers or text, not timestamp"),
    ],
)
def test_bad_frames(stand_ins, columns, message):
    with pytest.raises(gr.InputError, match=message):
        gr.ruling_set(rapids.DataFrame(columns))


@pytest.mark.parametrize("kind", [{}, {"directed": True}, {"multi_gpu": True}], ids=str)
def test_cugraph_graphs_keep_their_ids_and_isolated_vertices(cupy, stand_ins, kind):
    for rows, alone, label_type in (ROWS * 3, 10**7, cupy.ndarray), (NAMES[ROWS], "alone", rapids.Series):
        rows = list(map(tuple, rows.tolist()))
        assert_twins(rapids.Graph(rows, [alone], **kind), [*rows, (alone, alone)], label_type)


def test_unusual_cugraph_graphs(stand_ins):
    assert len(gr.ruling_set(rapids.Graph())) == 0
    with pytest.raises(gr.InputError, match="several columns"):
        gr.ruling_set(rapids.Graph([((0, 1), (2, 3))]))


KEYS = [None, [900 - 7 * v for v in range(101)], [*NAMES, "x", "y"], [(v % 5, -v) for v in range(101)]]


def nx_twin(keys):
    keys = keys or range(101)
    return [(keys[u], keys[v]) for u, v in [*ROWS.tolist(), *enumerate(range(101))]]


def label_type_for(cupy, keys):
    return cupy.ndarray if keys is None or isinstance(keys[0], int) else np.ndarray


@pytest.mark.parametrize("keys", KEYS)
def test_nx_cugraph_graphs(cupy, stand_ins, keys):
    graph = rapids.CudaGraph(101, ROWS.tolist(), keys)
    for form in graph, rapids.CompatibleGraph(graph):
        assert_twins(form, nx_twin(keys), label_type_for(cupy, keys))


def test_the_real_nx_cugraph(cupy):
    """It is a gigabyte of wheels, so this alone may be skipped in CI."""
    with warnings.catch_warnings(action="ignore"):
        nxcg = pytest.importorskip("nx_cugraph")
    for keys in KEYS:
        for kind in nx.Graph, nx.MultiDiGraph:
            graph = kind()
            graph.add_nodes_from(keys or range(101))
            graph.add_edges_from(row for row in nx_twin(keys) if row[0] != row[1])
            for compatible in False, True:
                converted = nxcg.from_networkx(graph, use_compat_graph=compatible)
                assert_twins(converted, nx_twin(keys), label_type_for(cupy, keys))
