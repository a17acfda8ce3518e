"""Every algorithm gives a valid set, by a checker that shares no code with the library."""

import functools

import numpy as np
import pytest
import reference
from hypothesis import given
from hypothesis import strategies as st
from support import KINDS, ORDERS, any_rows, atlas, cliques, medium, medium_neighbours, path, spacings

import gpuruling as gr

SETTINGS = [
    *({"alpha": alpha, "beta": beta} for alpha, beta in [(1, 0), (2, 1), (2, 2), (2, 3), (3, 2), (3, 3), (4, 3)]),
    *({"alpha": 2, "beta": 2, "order": order} for order in ORDERS[1:]),
    *({"alpha": alpha, "beta": alpha - 1, "algorithm": "luby"} for alpha in (2, 3)),
    *({"alpha": 2, "beta": 2, "algorithm": "constant_round", "constants": c} for c in ("practical", "paper")),
]
EACH_SETTING = pytest.mark.parametrize("options", SETTINGS, ids=lambda options: "-".join(map(str, options.values())))


def assert_valid(rows, **options):
    result = gr.ruling_set(rows, **options)
    neighbours = reference.neighbours_of(rows, options.get("exclude", ()))
    assert result.labels.tolist() == sorted(neighbours)
    assert reference.is_ruling_set(neighbours, result, options["alpha"], options["beta"]), rows


def test_the_checker_can_fail():
    neighbours = reference.neighbours_of(path(4))
    assert reference.is_ruling_set(neighbours, [0, 3], 3, 1)
    for members, alpha, beta in ([0, 3], 4, 1), ([0], 2, 2), ([0, 1, 3], 2, 1), ([], 2, 9), ([0, 3, 9], 2, 1):
        assert not reference.is_ruling_set(neighbours, members, alpha, beta)


@pytest.mark.slow
@EACH_SETTING
def test_all_graphs_of_up_to_seven_vertices(backend, options):
    for seed, rows in enumerate(atlas()):
        assert_valid(rows, seed=seed, backend=backend, **options)


@given(any_rows, spacings, st.integers(), st.data())
def test_random_graphs_with_exclusions(backend, rows, spacing, seed, data):
    labels = sorted(reference.neighbours_of(rows))
    exclude = data.draw(st.lists(st.sampled_from(labels), max_size=4)) if labels else []
    shared = {"seed": seed, "exclude": exclude, "backend": backend}
    assert_valid(rows, alpha=spacing[0], beta=spacing[1], order=data.draw(st.sampled_from(ORDERS)), **shared)
    assert_valid(rows, alpha=spacing[0], beta=spacing[0] - 1, algorithm="luby", **shared)
    for constants in "practical", "paper":
        assert_valid(rows, alpha=2, beta=2, algorithm="constant_round", constants=constants, **shared)


@functools.cache
def rules_medium(kind, members, beta):
    """The backends give one set, which is then checked once."""
    return reference.is_ruling_set(medium_neighbours(kind), np.frombuffer(members, np.int64).tolist(), 2, beta)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [*KINDS, "cliques"])
def test_graphs_that_take_several_gathers(backend, kind):
    rows = cliques(100, 80) if kind == "cliques" else medium(kind)
    for options in (options for options in SETTINGS if options["alpha"] == 2):
        members = gr.ruling_set(rows, backend=backend, **options)
        assert rules_medium(kind, members.vertices.tobytes(), options["beta"]), options


@EACH_SETTING
def test_graphs_without_edges(backend, options):
    for graph, expected in [
        ([], []),
        (np.empty((0, 2)), []),
        (gr.Graph.from_edges([], n=0), []),
        (gr.Graph.from_edges([], n=3), [0, 1, 2]),
        ([(4, 4), (9, 9)], [4, 9]),
    ]:
        result = gr.ruling_set(graph, backend=backend, **options)
        assert result.vertices.tolist() == result.assignment()[0].tolist() == expected
        assert result.coarsen().n == len(expected)


def test_distances_beyond_any_integer_type(backend):
    for algorithm in "greedy", "luby":
        rows = [*path(30).tolist(), (50, 51)]
        result = gr.maximal_independent_set(rows, 10**30, algorithm=algorithm, backend=backend)
        assert len(result) == 2
        assert gr.verify(rows, result, 10**30, alpha=10**30, backend=backend)
        assert len(set(result.assignment()[0])) == 2
