import itertools

import networkx as nx
import numpy as np
import pytest
from support import KINDS

import gpuruling as gr
from gpuruling.inputs.generated.generators import generate


def graph_of(*arguments, **options):
    n, rows = generate(*arguments, **options)
    return gr.Graph.from_edges(rows, n)


def test_grid():
    expected = nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 5), ordering="sorted")
    assert graph_of("grid", 26).edges().tolist() == sorted(map(sorted, expected.edges))


def test_mesh():
    points = list(itertools.product(range(4), repeat=3))
    pairs = itertools.combinations(range(64), 2)
    expected = [[u, v] for u, v in pairs if np.abs(np.subtract(points[u], points[v])).max() == 1]
    assert graph_of("mesh", 64).edges().tolist() == expected


def test_kron_has_the_degrees_of_r_mat():
    n, rows = generate("kron", 1000)
    assert (n, len(rows)) == (1024, 16 * 1024)
    for column in rows.T:  # one vertex takes the likelier half, 0.76, at each of 10 levels
        assert np.bincount(column).max() == pytest.approx(len(rows) * 0.76**10, rel=0.1)
    assert (rows[:, 0] == rows[:, 1]).sum() == pytest.approx(len(rows) * 0.62**10, rel=0.3)


def test_gnp_takes_each_pair_with_probability_p():
    counts = sum(graph_of("gnp", 6, p=0.3, seed=seed).to_scipy().toarray() for seed in range(1000))
    np.testing.assert_allclose(counts, 300 * (1 - np.eye(6)), atol=50)
    assert [graph_of("gnp", 2000, p=p).m for p in (0, 1e-300, 1)] == [0, 0, 1_999_000]


def test_gnp_on_a_billion_vertices():
    n, rows = generate("gnp", 10**9, p=2e-14)
    assert len(rows) == pytest.approx(10_000, rel=0.05)
    assert ((rows[:, 0] >= 0) & (rows[:, 0] < rows[:, 1]) & (rows[:, 1] < n)).all()


@pytest.mark.parametrize("kind", [*KINDS, "gnp"])
def test_the_smallest_sizes_and_the_seed(kind):
    assert [graph_of(kind, n).n for n in (0, 1)] == [0, 1]
    first, again, other = (generate(kind, 500, seed=seed)[1].tolist() for seed in (1, 1, 2))
    assert first == again
    assert (first == other) == (kind in ("grid", "mesh"))


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("tree", {}, "unknown kind 'tree'; the known ones are kron"),
        ("gnp", {"p": 2}, "between 0 and 1"),
        ("gnp", {"p": 0.1, "degree": 2}, "in place of degree"),
        ("kron", {"p": 0.1}, "gnp alone"),
        ("grid", {"degree": 3}, "fixed"),
        ("urand", {"degree": float("nan")}, "degree must be"),
        ("urand", {"vertices": -1}, "vertices must be at least 0"),
    ],
)
def test_bad_options(kind, options, message):
    with pytest.raises(gr.InputError, match=message):
        generate(kind, **options)
