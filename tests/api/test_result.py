import pickle

import numpy as np
import pytest
import reference
from hypothesis import given
from hypothesis import strategies as st
from support import ORDERS, any_rows, path, spacings

import gpuruling as gr
from gpuruling.ground.loading import load_backend


@given(any_rows, spacings, st.sampled_from(ORDERS), st.booleans())
def test_every_view_of_the_answer(backend, rows, spacing, order, built):
    exclude = [row[0] for row in rows[:1]]
    neighbours = reference.neighbours_of(rows, exclude)
    alpha, beta = spacing
    graph = gr.as_graph(rows) if built else rows
    result = gr.ruling_set(graph, beta, alpha=alpha, order=order, exclude=exclude, backend=backend)
    labels, members = sorted(neighbours), list(result)

    assert result.labels.tolist() == labels
    assert result.labels[result.mask].tolist() == result.vertices.tolist() == members == sorted(members)
    assert result.dropped.tolist() == [v for v in labels if v not in members]
    assert [v for v in labels + exclude if v in result] == members
    assert len(result) == len(members)
    assert result.cost is None

    by_rank = [v for v in reference.visiting_order(neighbours, order) if v in members]
    balls = {v: reference.distances(neighbours, [v], beta) for v in by_rank}
    ruler = {w: min((v for v in by_rank if w in balls[v]), key=lambda v: balls[v][w]) for w in labels}
    rulers, hops = result.assignment()
    assert rulers.tolist() == [ruler[w] for w in labels]
    assert hops.tolist() == [balls[ruler[w]][w] for w in labels]

    coarse = result.coarsen()
    between = {(ruler[u], ruler[v]) for u in labels for v in neighbours[u] if ruler[u] < ruler[v]}
    assert coarse.labels.tolist() == members
    assert list(map(tuple, coarse.edges().tolist())) == sorted(between)


@pytest.mark.parametrize("rows", [[(0, 2)], [(-5, 2**40)], [("a", "b")], [((0, 1), 5)]])
def test_anything_may_be_looked_up(rows):
    result = gr.ruling_set(rows)
    assert not any(label in result for label in [1, "0", "zz", None, 2**99, float("nan"), [0], (0,), "\udc80"])


def test_changing_what_was_returned_changes_nothing_else():
    result = gr.maximal_independent_set(path(3), order="label")
    result.mask[:], result.labels[:] = False, 9
    assert result.assignment()[0].tolist() == [0, 0, 2]


def test_an_edge_array_that_changed_is_reported(backend):
    for change in 10**9, 0:
        rows = load_backend(backend).asarray(path(9))
        result = gr.maximal_independent_set(rows, backend=backend)
        rows[:] = change
        with pytest.raises(gr.InputError, match="changed"):
            result.assignment()


def test_results_and_graphs_pass_between_processes(backend):
    graph = pickle.loads(pickle.dumps(gr.as_graph([("a", "b"), ("b", "c")])))
    result = pickle.loads(pickle.dumps(gr.maximal_independent_set(graph, order="label", backend=backend)))
    np.testing.assert_array_equal(result.assignment()[0], ["a", "a", "c"])


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("prepare", [np.asarray, gr.as_graph])
def test_a_result_in_any_order_can_be_pickled(backend, order, prepare):
    result = gr.ruling_set(prepare(path(300)), order=order, backend=backend)
    restored = pickle.loads(pickle.dumps(result))
    np.testing.assert_array_equal(restored.vertices, result.vertices)
    np.testing.assert_array_equal(restored.assignment(), result.assignment())


def test_the_pickled_result_of_a_scanned_file_needs_the_file_no_more(file_of):
    stored = pickle.dumps(gr.maximal_independent_set(gr.scan(file := file_of("a b\nb c\n")), order="label"))
    file.unlink()
    assert pickle.loads(stored).assignment()[0].tolist() == ["a", "a", "c"]
