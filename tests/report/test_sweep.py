"""Sweeps, and the trace of a run."""

import itertools
import pickle

import matplotlib.figure
import numpy as np
import pytest
from support import path

import gpuruling as gr
from gpuruling.algorithms import ALGORITHMS
from gpuruling.inputs.generated.generators import generate
from gpuruling.models import Beeping, Congest, KMachine
from gpuruling.outputs.drawing import UNDECIDED

ROWS = generate("grid", 144)[1] * 3


def axes():
    return matplotlib.figure.Figure().subplots()


def everyone(steps):
    return steps.vertices


def test_each_row_is_the_run_that_it_names():
    graphs = {"path": lambda seed: path(30), "random": lambda seed: generate("urand", 400, seed=seed)[1]}
    algorithms = {"plain": "luby", "tuned": {"algorithm": "low_message", "constants": 2}}
    table = gr.sweep(graphs, algorithms, [Congest(), KMachine(3)], seeds=[5, 6], beta=3)
    expected = itertools.product(graphs, [5, 6], algorithms, [Congest(), KMachine(3)])
    for run, (graph, seed, name, model) in zip(table, expected, strict=True):
        options = {"algorithm": "luby"} if name == "plain" else algorithms[name]
        alone = gr.ruling_set(graphs[graph](seed), 3, model=model, seed=seed, **options)
        assert (run.graph, run.seed, run.algorithm, run.model) == (graph, seed, name, repr(model))
        assert (run.size, run.cost, run.n) == (len(alone), alone.cost, len(alone.labels))
    frame = table.to_frame()
    assert len(str(table).splitlines()) == 1 + len(frame) == 17

    drawn = table.plot("messages", ax=axes()).containers
    means = frame.groupby(["algorithm", "model", "n"]).messages.mean()
    assert [bars.get_label() for bars in drawn][::3] == ["plain in Congest()", "tuned in KMachine(k=3)"]
    assert drawn[0].lines[0].get_xydata().tolist() == [[n, means["plain", "Congest()", n]] for n in (30, 400)]
    with pytest.raises(gr.InputError, match="no run of this sweep has both n and passes"):
        table.plot("passes")


def test_what_cannot_run_has_a_reason():
    runs = gr.sweep([path(9)], ["luby", everyone, {"algorithm": "scales", "epsilon": 0.1}], [Beeping(), None]).runs
    assert [run.algorithm for run in runs[::2]] == ["luby", "everyone", "scales epsilon=0.1"]
    assert ("cannot run in Beeping()" in runs[0].reason, runs[1].reason, runs[1].cost) == (True, None, None)
    assert "members 0 and 1 are adjacent" in runs[3].reason
    assert len(gr.sweep(path(9), beta=5, seeds=2)) == 2 * sum(len(each.models) for each in ALGORITHMS.values())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"graphs": [(0, 1), (1, 2)]}, r"graphs\[0\] is not a graph"),
        ({"algorithms": ["lubby"]}, "unknown algorithm"),
        ({"algorithms": ["luby"], "constants": "paper"}, "unknown option 'constants' for luby"),
        ({"algorithms": [{"algorithm": "luby", "seed": 1}]}, "the seed comes from seeds"),
        ({"models": [Congest]}, "models must be of gpuruling.models"),
        ({"model": Congest()}, "sweep takes models, not model"),
        ({"seeds": 0}, "seeds must be at least 1"),
        ({"beta": 0}, "beta must be at least"),
    ],
    ids=str,
)
def test_a_wrong_argument_is_an_error(options, message):
    with pytest.raises(gr.InputError, match=message):
        gr.sweep(**{"graphs": [path(3)]} | options)


@pytest.mark.parametrize("name", ALGORITHMS)
def test_a_trace_agrees_with_the_cost_and_changes_nothing(name):
    for kind in ALGORITHMS[name].models:
        options = {"algorithm": name, "model": KMachine(4, routing="randomized") if kind is KMachine else kind()}
        plain, traced = (gr.ruling_set(ROWS, 5, exclude=[3], trace=trace, **options) for trace in (False, True))
        cost, trace = traced.cost, pickle.loads(pickle.dumps(traced)).trace
        assert (plain.trace, list(plain), plain.cost, len(trace.decided_at)) == (None, list(traced), cost, 143)
        assert cost.messages is None if trace.messages is None else abs(trace.messages).sum() == cost.messages
        clock = 0
        for step in cost.steps:
            assert (trace.decided_at > clock).sum() <= step.live <= (trace.decided_at >= clock).sum()
            clock += step.passes if cost.rounds is None else step.rounds
        assert trace.decided_at.max() <= clock


def test_a_moment_shows_only_what_was_decided_by_then():
    result = gr.ruling_set(ROWS, 1, algorithm="luby", model=Congest(), trace=True)
    points = np.random.default_rng(0).random((144, 2))
    for round_ in 0, 2, result.cost.rounds:
        _, others, members = (drawn := result.plot(points, round=round_, ax=axes())).collections
        is_decided = result.trace.decided_at <= round_
        np.testing.assert_array_equal(members.get_offsets(), points[result.mask & is_decided])
        assert (others.get_facecolors() == UNDECIDED).all(axis=1).sum() == (~is_decided).sum()
        assert drawn.get_title() == f"round {round_}: {(~is_decided).sum()} of 144 undecided"
    assert 0 < (result.trace.decided_at <= 2).sum() < 144
    with pytest.raises(gr.InputError, match="round must be at least 0"):
        result.plot(round=-1)
    with pytest.raises(gr.InputError, match="needs a run with trace=True"):
        gr.ruling_set(ROWS).plot(round=1)
    with pytest.raises(gr.InputError, match="trace needs a model"):
        gr.ruling_set(ROWS, trace=True)
