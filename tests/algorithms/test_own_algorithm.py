"""A user's function of the steps: counted like a published one, checked at each step, and verified at the end."""

import functools
import pickle

import numpy as np
import pytest
from support import path

import gpuruling as gr
from gpuruling.inputs.generated.generators import generate
from gpuruling.models import Beeping, Congest, CongestedClique, KMachine, LinearMPC, LowMemoryMPC, Streaming

# The ids have gaps.
ROWS = generate("kron", 256, degree=6)[1] * 2


def luby(steps, hops=1):
    members, live, round_ = steps.no_vertices(), steps.vertices, 0
    while steps.any(live):
        winners = steps.local_minima(steps.random_ranks("luby", round_), among=live, hops=hops)
        members |= winners
        live &= ~steps.cover(winners, hops=hops, among=live)
        steps.still_live(live)
        round_ += 1
    return members


@pytest.mark.parametrize(
    "model", [None, Congest(), KMachine(4), CongestedClique(), LinearMPC(), LowMemoryMPC(), Streaming()], ids=repr
)
def test_a_copy_of_luby_gives_its_set_and_cost(backend, model):
    options = {"model": model, "seed": 4, "backend": backend, "exclude": ROWS[0, :1].tolist()}
    own, built_in = (gr.ruling_set(gr.as_graph(ROWS), 1, algorithm=each, **options) for each in (luby, "luby"))
    assert (list(own), own.cost, own.algorithm) == (list(built_in), built_in.cost, "luby")


def test_on_a_stream_at_a_distance_and_through_a_pickle():
    stream, at_two_hops = gr.EdgeStream([ROWS]), functools.partial(luby, hops=2)
    own = pickle.loads(pickle.dumps(gr.maximal_independent_set(stream, 2, algorithm=at_two_hops, model=Streaming())))
    assert (list(own), own.algorithm) == (list(gr.maximal_independent_set(ROWS, 2, algorithm="luby")), "luby")


def test_the_other_steps(backend):
    def look(steps):
        everyone, ids = steps.vertices, steps.xp.arange(4)
        with steps.phase("looking"):
            assert steps.degrees.tolist() == [1, 2, 2, 1]
            assert steps.reduce("sum", ids, everyone, ids > 0, bits=2).tolist() == [0, 2, 4, 2]
            assert steps.neighbours_of(ids == 0, among=everyone).tolist() == [False, True, False, False]
        assert steps.marks(ids % 2, "each").tolist() == [False, True, False, True]
        assert (steps.marks(steps.xp.full(4, 0.5), "same") == steps.marks(0.5, "same")).all()
        assert [steps.count(steps.marks(chance, "all")) for chance in (0, 1, 7)] == [0, 4, 4]
        return np.arange(8)[::2] % 4 == 0

    result = gr.ruling_set(path(4), algorithm=look, model=Congest(), backend=backend)
    phases = [(p.name, p.rounds, p.bits, p.barriers, p.decided) for p in result.cost.phases]
    assert (list(result), phases) == ([0, 2], [("looking", 2, 6 * 2 + 1, 0, 0), ("look", 0, 0, 3, 4)])


def test_a_complement_brings_no_excluded_vertex_back():
    assert list(gr.ruling_set(path(3), algorithm=lambda steps: ~steps.no_vertices(), exclude=[1])) == [0, 2]


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda s: s.vertices, "<lambda> gave a set that is not valid: members 0 and 1 are adjacent"),
        (lambda s: s.no_vertices(), "not valid: vertex 0 has no member within 2 hops"),
        (lambda s: None, "what <lambda> returns must be an array of 5 booleans, like steps.vertices; not None"),
        (lambda s: [0, 3], "not a list"),
        (lambda s: np.array([0, 3]), r"not int64 of shape \(2,\)"),
        (lambda s: s.vertices[1:], r"not bool of shape \(4,\)"),
        (lambda: 0, "must take the steps as its one argument"),
        (lambda s: s.cover(s.vertices[:2], 1, s.vertices), "cover: centres must be an array of 5 booleans"),
        (lambda s: s.cover(s.vertices, -1, s.vertices), "cover: hops must be at least 0"),
        (lambda s: s.neighbours_of(s.vertices, 1), "neighbours_of: among must be"),
        (lambda s: s.local_minima(np.arange(5), s.vertices), "ranks must come from random_ranks"),
        (lambda s: s.reduce("mean", s.degrees, s.vertices, s.vertices), "unknown reduction 'mean'"),
        (lambda s: s.reduce("sum", s.degrees / 2, s.vertices, s.vertices), "values must be an array of 5 integers"),
        (lambda s: s.reduce("sum", s.degrees, s.vertices, s.vertices, bits=0), "bits must be at least 1"),
        (lambda s: s.marks(-1, "x"), "probability must be from 0"),
        (lambda s: s.marks(np.full(5, np.nan), "x"), "probability must be at least 0"),
    ],
)
def test_a_mistake_is_named(function, message):
    with pytest.raises(gr.InputError, match=message):
        gr.ruling_set(path(5), algorithm=function)


def test_a_model_refuses_what_it_lacks_and_so_does_the_call():
    with pytest.raises(gr.ModelLimitError, match=r"Beeping\(\) has no step 'min', which luby needs"):
        gr.ruling_set(path(5), algorithm=luby, model=Beeping())
    for options, message in ({"order": "label"}, "luby cannot honour order"), ({"hops": 2}, "unknown option 'hops'"):
        with pytest.raises(gr.InputError, match=message):
            gr.ruling_set(path(5), algorithm=luby, **options)
