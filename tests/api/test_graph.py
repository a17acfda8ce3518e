"""What is accepted as a graph, and that labels come back as they went in."""

import numpy as np
import pytest
import reference
import scipy.sparse
from hypothesis import given
from support import any_rows, medium

import gpuruling as gr


@given(any_rows)
def test_a_graph_is_simple_and_undirected(rows):
    neighbours, graph = reference.neighbours_of(rows), gr.as_graph(rows)
    labels = sorted(neighbours)
    edges = sorted([u, v] for u in labels for v in neighbours[u] if u < v)
    assert (graph.n, graph.m, graph.labels.tolist()) == (len(labels), len(edges), labels)
    assert graph.edges().tolist() == edges
    assert graph.edges().shape == (len(edges), 2)
    assert graph.to_scipy().toarray().tolist() == [[float(v in neighbours[u]) for v in labels] for u in labels]


def unaligned(rows):
    return np.frombuffer(b"\0" + rows.astype(np.int64).tobytes(), np.int64, offset=1).reshape(-1, 2)


def in_packed_records(rows):
    records = np.zeros(len(rows), [("pair", np.int32, 2), ("flag", np.int8)])
    records["pair"] = rows
    return records["pair"]


@pytest.mark.parametrize(
    "convert",
    [
        *(lambda rows, t=t: rows.astype(t) for t in ["i1", "u1", "u2", "u4", "u8", ">i4", ">u8", "f4", "f8", "O"]),
        np.asfortranarray,
        unaligned,
        in_packed_records,
        lambda rows: rows[::-1, ::-1],
        lambda rows: np.c_[rows, rows][:, 1:3],
        lambda rows: rows.tolist(),
        lambda rows: list(rows),
        lambda rows: zip(*rows.T, strict=True),
        lambda rows: {frozenset(row) for row in rows.tolist() if row[0] != row[1]} | {(9, 9)},
    ],
)
def test_pairs_in_any_layout(backend, convert):
    rows = np.array([(3, 1), (1, 100), (9, 9), (100, 4)])
    result = gr.maximal_independent_set(convert(rows), order="label", backend=backend)
    assert result.vertices.tolist() == [1, 4, 9]
    assert result.vertices.dtype == np.int64
    assert gr.as_graph(convert(rows)).edges().tolist() == [[1, 3], [1, 100], [4, 100]]


@pytest.mark.parametrize(
    "labels",
    [
        [-(2**63), -1, 2**63 - 1],
        [0, 2**53 + 1, 2**64 - 1],
        [-1, 2**63, 2**80],
        ["007", "7", "NA"],
        ["", "Z", "a\0"],
        ["z", "\uffff", "😀"],
        ["a", "b", "\udc80"],
        [(0, 1), (0, 2), (1, 0)],
        [b"a", b"b", b"c"],
        [7, "7", (7,)],
    ],
)
def test_labels_stay_exact(backend, labels):
    a, b, c = labels
    result = gr.maximal_independent_set([(a, b), (c, b)], include=[c], backend=backend)
    assert result.labels.tolist() == labels
    assert list(result) == [a, c]
    assert gr.verify([(a, b), (c, b)], [a, c] * 20, 1, backend=backend)


@pytest.mark.parametrize(("dtype", "top"), [("u4", 2**32 - 1), ("u8", 2**64 - 1), ("i4", 2**31 - 1), ("i1", -1)])
def test_the_ends_of_each_integer_type(backend, dtype, top):
    assert gr.ruling_set(np.array([(5, top)], dtype), backend=backend).labels.tolist() == sorted([5, top])


def test_many_scattered_ids():
    rows = medium("urand").astype(np.int64)
    spread_out = lambda ids: ids * 10**12 - 10**15  # noqa: E731
    np.testing.assert_array_equal(gr.as_graph(spread_out(rows)).edges(), spread_out(gr.as_graph(rows).edges()))


def test_text_arrays():
    for dtype in "U3", np.dtypes.StringDType(), object:
        assert gr.as_graph(np.array([("7", "007")], dtype)).edges().tolist() == [["007", "7"]]


@pytest.mark.parametrize("format", ["coo", "csr", "csc", "bsr", "lil", "dok", "dia"])
@pytest.mark.parametrize("kind", [scipy.sparse.coo_array, scipy.sparse.coo_matrix])
def test_a_matrix_with_one_way_arcs(format, kind):
    graph = gr.as_graph(kind(([1, -1, 5], ([1, 2, 2], [0, 2, 1])), shape=(5, 5)).asformat(format))
    assert (graph.n, graph.edges().tolist()) == (5, [[0, 1], [1, 2]])


def test_stored_zeros_and_entries_that_cancel_are_edges():
    matrix = scipy.sparse.coo_array(([0, 1, -1], ([0, 1, 1], [1, 2, 2])), shape=(3, 3))
    assert gr.as_graph(matrix).m == 2
    assert matrix.nnz == 3


def test_declared_vertices(backend):
    assert len(gr.maximal_independent_set(gr.Graph.from_edges([(5, 6)], n=100_000), backend=backend)) == 99_999


def test_a_graph_shares_no_memory():
    rows = np.array([(0, 1), (1, 2)])
    graph = gr.as_graph(rows)
    rows[:] = graph.edges()[:] = graph.to_scipy().indices[:] = 10**9
    with pytest.raises(ValueError, match="read-only"):
        graph.labels[0] = 5
    assert graph.edges().tolist() == [[0, 1], [1, 2]]
    assert gr.as_graph(graph) is graph
