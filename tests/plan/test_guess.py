"""A large edge array is solved on a guess at its vertices, and its first spread tells which of them occur."""

import pickle

import numpy as np
import pytest

import gpuruling as gr
from gpuruling.ground.loading import load_backend
from gpuruling.labels import indexing

ODD_ROWS = {
    "none": (0, 2),
    "a vertex with only a loop": (1, 1),
    "beyond the guess": (4, 30_000),
    "far beyond it": (4, 2**40),
    "negative": (-3, 4),
}


@pytest.fixture
def rows(monkeypatch):
    """Every other id is a gap."""
    monkeypatch.setattr(indexing, "FEWEST_UNCOUNTED_ROWS", 1000)
    return 2 * np.random.default_rng(0).integers(0, 4000, (12_000, 2))


@pytest.mark.parametrize("odd", ODD_ROWS)
@pytest.mark.parametrize(
    "options", [{"beta": 1}, {"beta": 1, "order": "label"}, {"beta": 2}, {"beta": 3}, {"beta": 0, "alpha": 1}], ids=str
)
def test_the_answer_is_that_of_the_built_graph(rows, backend, odd, options):
    rows[-2] = ODD_ROWS[odd]
    assert indexing.index_chunks([indexing.Pairs(*rows.T)], load_backend("numpy"), "graph").census
    found, expected = (gr.ruling_set(graph, backend=backend, **options) for graph in (rows, gr.as_graph(rows)))
    for result in found, pickle.loads(pickle.dumps(found)):
        assert result.labels.tolist() == np.unique(rows).tolist()
        assert (list(result), result.dropped.tolist()) == (list(expected), expected.dropped.tolist())
        assert np.array_equal(result.assignment(), expected.assignment())


def test_other_jobs_know_the_vertices(rows):
    labels = np.unique(rows)
    assert gr.as_graph(rows).n == gr.Graph.from_edges(rows).n == len(labels)
    assert gr.verify(rows, list(gr.ruling_set(rows)))
    for options in {"priority": -labels}, {"order": "label"}, {"algorithm": "luby"}, {"include": [rows[0, 0]]}:
        assert list(gr.ruling_set(rows, **options)) == list(gr.ruling_set(gr.as_graph(rows), **options))
    with pytest.raises(gr.InputError, match="exclude"):
        gr.ruling_set(rows, exclude=[0, 1])


def test_the_command_counts_the_vertices_that_occur(rows, command, tmp_path):
    np.savetxt(tmp_path / "rows.txt", rows, "%d")
    done = command("mis rows.txt")
    assert f"read {len(np.unique(rows)):,} vertices" in done.err
    assert done.out.split() == [*map(str, gr.maximal_independent_set(gr.as_graph(rows)))]
