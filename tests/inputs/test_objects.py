"""Other libraries' tables and graphs, and the faults that users have met in other tools."""

import os
import subprocess
import sys
import tracemalloc

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

import gpuruling as gr

FRAMES = {
    "pandas": pd.DataFrame,
    "pandas objects": lambda columns: pd.DataFrame(columns).astype(object),
    "pandas categories": lambda columns: pd.DataFrame(columns).astype("category"),
    "pandas nullable": lambda columns: pd.DataFrame(columns).convert_dtypes(),
    "polars": pl.DataFrame,
    "polars lazy": pl.LazyFrame,
    "arrow": pa.table,
    "arrow batch": pa.record_batch,
}


@pytest.mark.parametrize("kind", FRAMES)
@pytest.mark.parametrize(
    "labels", [["007", "NA", "é"], np.int64([-(2**63), 2**53 + 1, 2**63 - 1]), np.uint64([0, 2**63, 2**64 - 1])]
)
def test_tables(kind, labels):
    a, b, c = labels if isinstance(labels, list) else labels.tolist()
    for columns in {"x": labels[:2], "y": labels[1:]}, {"w": [0.5, 1], "To": labels[1:], "FROM": labels[:2]}:
        assert gr.as_graph(FRAMES[kind](columns)).edges().tolist() == [[a, b], [b, c]]
    assert len(gr.ruling_set(FRAMES[kind]({"x": labels[:0], "y": labels[:0]}))) == 0


@pytest.mark.parametrize("kind", FRAMES)
@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"x": ["a", None], "y": ["b", "c"]}, "row 1 has a missing id"),
        ({"x": [1.5], "y": [2.0]}, "not a whole number"),
        ({"x": [0], "y": [1], "z": [0]}, "two columns, not 3"),
    ],
)
def test_bad_tables(kind, columns, message):
    with pytest.raises(gr.InputError, match=message):
        gr.ruling_set(FRAMES[kind](columns))


def test_signed_beside_unsigned_ids_and_series_as_options():
    frame = pd.DataFrame({"x": np.uint64([2**64 - 1]), "y": np.int64([2**53 + 1])})
    assert gr.as_graph(frame).labels.tolist() == [2**53 + 1, 2**64 - 1]
    rows = pl.DataFrame({"x": ["a", "b"], "y": ["b", "c"]}).cast(pl.Categorical)
    assert list(gr.ruling_set(rows, 1, priority=pd.Series({"b": 2, "a": 1}))) == ["b"]
    for exclude in pl.Series(["b"]), pd.Series(["b"]), pa.array(["b"]):
        assert list(gr.ruling_set(rows, 1, exclude=exclude)) == ["a", "c"]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize(
    "nodes", [[3, 1, 2, -9], ["c", "a", "b", ""], [(1, 0), (0, 1), (0, 0), (2, 2)], [0.5, "a", frozenset(), 2**70]]
)
def test_networkx_graphs(kind, nodes):
    a, b, c, alone = nodes
    graph = kind([(a, b), (b, a), (c, b), (c, c)])
    graph.add_node(alone)
    assert set(gr.maximal_independent_set(graph, include=[a])) == {a, c, alone}
    assert gr.as_graph(graph).m == gr.as_graph(kind([(0, 1), (1, 2)]).edges).m == 2


def test_igraph_graphs():
    graph = igraph.Graph(n=4, edges=[(0, 1), (1, 2)], directed=True)
    assert list(gr.maximal_independent_set(graph, order="label")) == [0, 2, 3]
    graph.vs["name"] = ["z", "a", "y", "b"]
    assert list(gr.maximal_independent_set(graph, order="label")) == ["a", "b"]
    graph.vs["name"] = ["z", "a", "z", "b"]
    with pytest.raises(gr.InputError, match="several vertices have the name 'z'"):
        gr.as_graph(graph)
    assert gr.as_graph(igraph.Graph()).n == 0


def test_points():
    points = np.random.default_rng(0).random((200, 3))
    close = np.argwhere(np.triu(np.linalg.norm(points[:, None] - points, axis=2) <= 0.2, 1))
    graph = gr.Graph.from_points(points, 0.2)
    assert (graph.n, graph.edges().tolist()) == (200, close.tolist())
    assert gr.Graph.from_points([1, 5, 1], 0).edges().tolist() == [[0, 2]]
    assert gr.Graph.from_points(np.empty((0, 2)), 1).n == 0
    for bad, radius, message in ([[0, np.nan]], 1, "row 0"), ([[0, 1]], -1, "radius"), ([["a"]], 1, "real numbers"):
        with pytest.raises(gr.InputError, match=message):
            gr.Graph.from_points(bad, radius)


@pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs are saved")
def test_the_networkx_backend():
    def solve(*arguments, **options):
        return nx.maximal_independent_set(*arguments, backend="gpuruling", **options)

    graph = nx.grid_2d_graph(6, 6)
    members = solve(graph, [(3, 3)], 5)
    assert members[0] == (3, 3)
    assert gr.verify(graph, members, 1)
    assert members == solve(graph, [(3, 3)], 5) != solve(graph, [(3, 3)], 6)
    assert gr.verify(graph, solve(graph, seed=np.random.default_rng(0)), 1)
    for nodes in [(9, 9)], [(0, 0), (0, 1)]:
        with pytest.raises(nx.NetworkXUnfeasible):
            solve(graph, nodes)
    with pytest.raises(nx.NetworkXNotImplemented):
        solve(nx.DiGraph(graph))
    assert solve(nx.Graph()) == []


def test_networkxs_own_tests_pass_on_it(tmp_path):
    command = [sys.executable, "-m", "pytest", "-q", "--pyargs", "networkx.algorithms.tests.test_mis"]
    environment = os.environ | {"NETWORKX_TEST_BACKEND": "gpuruling", "NETWORKX_FALLBACK_TO_NX": "True"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "6 passed, 1 xfailed" in done.stdout, done.stdout


def test_faults_that_other_tools_have_had(backend, file_of):
    def mis(graph, **options):
        return gr.maximal_independent_set(graph, backend=backend, **options)

    assert list(mis([])) == []
    assert len(mis(scipy.sparse.coo_array(([1], ([1], [0])), shape=(2, 2)))) == 1
    assert list(mis([(0, 0), (0, 1), (5, 5)], order="label")) == [0, 5]
    assert list(mis([(0, 1), (0, 2)], order="low_degree")) == [1, 2]
    assert mis([(0, 1), (1, 2)], order="label").assignment()[0].tolist() == [0, 0, 2]
    assert mis([(0, 1), (1, 2), (2, 3)], distance=2, order="label").assignment()[0].tolist() == [0, 0, 3, 3]
    assert list(mis([(0, 1), (1, 2)], include=[1])) == [1]
    with pytest.raises(gr.InputError):
        mis([(0, 1), (1, 2)], include=[0, 1])
    assert list(mis([("a", "b")], priority={"a": 1, "b": 9})) == ["b"]
    kinship = gr.read(file_of("ID1 ID2 Kinship\na b 0.3\nb c 0.1\n"), where="Kinship>0.1")
    assert list(mis(kinship, order="label")) == ["a", "c"]


def test_many_declared_vertices_take_linear_memory():
    tracemalloc.start()
    size = len(gr.maximal_independent_set(gr.Graph.from_edges([(0, 1)], n=100_000), backend="numpy"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (size, peak < 200 * 100_000) == (99_999, True)
