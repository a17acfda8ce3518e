"""`greedy` is the sequential loop."""

import functools

import numpy as np
import pyamg.graph
import pytest
import reference
from hypothesis import given
from hypothesis import strategies as st
from support import KINDS, ORDERS, any_rows, atlas, cliques, medium, medium_neighbours, path, spacings

import gpuruling as gr
from gpuruling.ground.loading import load_backend


def by_the_loop(rows, distance=1, exclude=(), **ranking):
    neighbours = reference.neighbours_of(rows, exclude)
    return reference.sequential_greedy(neighbours, reference.visiting_order(neighbours, **ranking), distance)


@pytest.fixture
def passes(backend, monkeypatch):
    """The names of the steps that read the edges, as they are called."""
    backend_class, called = type(load_backend(backend)), []
    for name in "build", "spread", "reduce", "gather":
        step = getattr(backend_class, name)
        monkeypatch.setattr(backend_class, name, lambda *a, name=name, step=step: called.append(name) or step(*a))
    return called


@pytest.mark.parametrize("order", ORDERS)
def test_on_the_atlas(backend, order):
    for seed, rows in enumerate(atlas()):
        options = {"distance": 1 + seed % 3, "order": order, "seed": seed}
        assert list(gr.maximal_independent_set(rows, backend=backend, **options)) == by_the_loop(rows, **options)


@given(any_rows.filter(len), st.integers(1, 4), st.sampled_from(ORDERS), st.integers(), st.data())
def test_with_every_option(backend, rows, distance, order, seed, data):
    labels = sorted(reference.neighbours_of(rows))
    exclude = data.draw(st.lists(st.sampled_from(labels), max_size=3))
    wanted = [v for v in data.draw(st.lists(st.sampled_from(labels), max_size=3)) if v not in exclude]
    include = reference.sequential_greedy(reference.neighbours_of(rows, exclude), wanted, distance)
    priorities = data.draw(st.lists(st.integers(-2, 2), min_size=len(labels), max_size=len(labels)))
    options = {"distance": distance, "order": order, "seed": seed, "include": include, "exclude": exclude}
    mapping = dict(zip(labels, priorities, strict=True))
    for priority, meaning in (None, None), (mapping, mapping), (np.array(priorities) / 2, mapping):
        found = gr.maximal_independent_set(rows, priority=priority, backend=backend, **options)
        assert list(found) == by_the_loop(rows, priority=meaning, **options)


@functools.cache
def by_the_loop_on_medium(kind, order):
    visits = reference.visiting_order(medium_neighbours(kind), order)
    return {distance: reference.sequential_greedy(medium_neighbours(kind), visits, distance) for distance in (1, 2)}


@pytest.mark.slow
@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("kind", KINDS)
def test_on_larger_graphs(backend, kind, order):
    rows = medium(kind)
    for graph, distance in (rows, 1), (gr.as_graph(rows), 1), (rows, 2):
        found = gr.maximal_independent_set(graph, distance, order=order, backend=backend)
        assert list(found) == by_the_loop_on_medium(kind, order)[distance]


@pytest.mark.parametrize("kind", KINDS)
def test_label_order_is_pyamgs_serial_mis(backend, kind):
    graph = gr.as_graph(medium(kind))
    expected = pyamg.graph.maximal_independent_set(graph.to_scipy(), "serial") == 1
    for source in medium(kind), graph, graph.to_scipy():
        np.testing.assert_array_equal(gr.maximal_independent_set(source, order="label", backend=backend).mask, expected)


def test_released_answers(backend):
    """With β = α−1 a seed keeps its answer in every release. Never change these values."""
    ring = [(v, (v + 1) % 20) for v in range(20)]
    named = [(f"v{u}", f"é{v}") for u in range(4) for v in range(u, u + 2)]
    mixed = [((0, u), (0, u + 1)) for u in range(7)] + [("a", 1), (1, (0, 0))]
    found = [
        list(gr.maximal_independent_set(rows, distance, seed=seed, backend=backend))
        for rows, distance, seed in [(ring, 1, 0), (ring, 2, -7), (named, 1, 2**70), (mixed, 1, 1)]
    ]
    assert found == [
        [2, 4, 7, 9, 11, 13, 16, 19],
        [1, 4, 7, 10, 13, 16],
        ["é0", "é1", "é2", "é3", "é4"],
        [(0, 0), (0, 2), (0, 4), (0, 6), "a"],
    ]


@given(any_rows.filter(len), spacings, st.data())
def test_include_joins_at_any_beta(backend, rows, spacing, data):
    neighbours = reference.neighbours_of(rows)
    alpha, beta = spacing
    include = reference.sequential_greedy(neighbours, data.draw(st.permutations(list(neighbours))), alpha - 1)
    result = gr.ruling_set(rows, beta, alpha=alpha, include=include, backend=backend)
    assert list(result) == include


@pytest.mark.parametrize(
    ("rows", "options", "expected"),
    [
        ([(0, 0), (0, 1), (5, 5)], {"order": "label"}, [0, 5]),
        ([(0, 1), (0, 2)], {"order": "low_degree"}, [1, 2]),
        ([(0, 1), (0, 2)], {"order": "high_degree"}, [0]),
        ([(0, 1), (1, 2)], {"include": [1]}, [1]),
        ([(0, 1), (1, 2)], {"exclude": [1], "distance": 2}, [0, 2]),
        ([("a", "b")], {"priority": {"a": 1, "b": 9}}, ["b"]),
        ([("a", "b")], {"priority": {"b": -np.inf}, "order": "label"}, ["b"]),
        ([(0, 1)], {"priority": [2**62, 2**62 + 1], "order": "label"}, [1]),
        ([(0, 1), (2, 2)], {"priority": {0: 2**62, 1: 2**62 + 1, 2: 0.5}, "order": "label"}, [1, 2]),
        ([(0, 1)], {"priority": np.array([0, 2**64 - 1], np.uint64), "order": "label"}, [1]),
        ([(0, 1)], {"priority": np.array(["2020", "2021"], "datetime64[Y]"), "order": "label"}, [1]),
    ],
)
def test_small_cases(backend, rows, options, expected):
    assert list(gr.maximal_independent_set(rows, backend=backend, **options)) == expected


@pytest.mark.parametrize("distance", [1, 2])
def test_a_long_chain_of_dependencies(backend, distance):
    rows, n = path(10**6), 10**6
    for graph, options in [
        (rows, {"order": "label"}),
        (gr.as_graph(rows), {"order": "label"}),
        (gr.as_graph(rows), {"priority": -np.arange(n)}),
    ]:
        found = gr.maximal_independent_set(graph, distance, backend=backend, **options)
        np.testing.assert_array_equal(found.vertices, np.arange(0, n, distance + 1))


@pytest.mark.parametrize("beta", [1, 2])
@pytest.mark.parametrize("kind", KINDS)
def test_an_edge_array_takes_few_passes_and_no_adjacency(backend, passes, kind, beta):
    result = gr.ruling_set(medium(kind), beta, backend=backend)
    assert len(passes) <= 7
    assert gr.verify(medium(kind), result, beta, backend=backend)
    result.assignment()
    assert "build" not in passes


def test_dense_clusters_in_label_order_take_few_passes(backend, passes):
    assert list(gr.maximal_independent_set(cliques(100, 250), order="label", backend=backend)) == list(
        range(0, 25_000, 250)
    )
    assert len(passes) <= 24


def test_one_edge_repeated_beyond_the_room(backend):
    rows = np.r_[np.tile([(0, 1)], (300_000, 1)), [(1, 2)]]
    assert list(gr.maximal_independent_set(rows, order="label", backend=backend)) == [0, 2]
