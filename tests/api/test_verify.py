import numpy as np
import pytest
import reference
from hypothesis import given, settings
from hypothesis import strategies as st
from support import any_rows, atlas, path

import gpuruling as gr


def assert_right_verdict(rows, members, alpha, beta, exclude=(), **options):
    neighbours = reference.neighbours_of(rows, exclude)
    verdict = gr.verify(rows, members, beta, alpha=alpha, exclude=exclude, **options)
    assert bool(verdict) == reference.is_ruling_set(neighbours, members, alpha, beta)
    if verdict.pair:
        one, other = verdict.pair
        assert one != other
        assert {one, other} <= set(members)
        assert other in reference.distances(neighbours, [one], alpha - 1)
        assert f"{one!r} and {other!r}" in str(verdict)
    elif not verdict:
        assert verdict.vertex in neighbours.keys() - reference.distances(neighbours, members, beta).keys()
        assert repr(verdict.vertex) in str(verdict)


@settings(max_examples=300)
@given(any_rows.filter(len), st.integers(1, 7), st.sampled_from([0, 1, 2, 3, 12]), st.data())
def test_any_set(backend, rows, alpha, beta, data):
    labels = data.draw(st.permutations(sorted(reference.neighbours_of(rows))))
    exclude = labels[: data.draw(st.integers(0, 2))]
    neighbours = reference.neighbours_of(rows, exclude)
    members = reference.sequential_greedy(neighbours, labels[len(exclude) :], data.draw(st.integers(0, 6)))
    assert_right_verdict(rows, members, alpha, beta, exclude, backend=backend)


def test_on_the_atlas(backend):
    random = np.random.default_rng(0)
    for rows in atlas()[1:]:
        members = set(random.choice(sorted(reference.neighbours_of(rows)), 2).tolist())
        assert_right_verdict(rows, members, random.integers(2, 6), random.integers(1, 4), backend=backend)


@pytest.mark.parametrize("gap", range(1, 9))
def test_two_members_at_each_distance(backend, gap):
    assert gr.verify(path(12), [1, 1 + gap], 12, alpha=gap, backend=backend)
    assert gr.verify(path(12), [1, 1 + gap], 12, alpha=gap + 1, backend=backend).pair == (1, 1 + gap)


@pytest.mark.slow
def test_a_million_hops(backend):
    n = 10**6
    graph = gr.as_graph(path(n))
    assert gr.verify(graph, [0, n - 1], n // 2 - 1, alpha=n - 1, backend=backend)
    assert gr.verify(graph, [0, n - 1], n, alpha=n, backend=backend).pair == (0, n - 1)
    assert gr.verify(graph, [0], n - 2, backend=backend).vertex == n - 1


@pytest.mark.parametrize("stranger", [1, 7, -1, 2**70, "0", 0.5, None, (0, 2)])
def test_a_member_that_is_no_vertex(stranger):
    verdict = gr.verify([(0, 2)], [0, stranger])
    assert not verdict
    assert verdict.vertex == stranger
    assert "not a vertex" in str(verdict)


def test_an_excluded_member():
    assert str(gr.verify([(0, 1)], [0, 1], exclude=[1])) == "member 1 is excluded"


def test_the_set_in_any_collection():
    result = gr.maximal_independent_set(path(3), order="label")
    for members in result, {0, 2}, iter([2, 0, 0]), np.array([0.0, 2.0]), range(0, 3, 2):
        assert gr.verify(path(3), members, 1)
