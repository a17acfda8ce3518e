"""Choosing a model, and what a `Cost` offers."""

import dataclasses
import json
import pickle

import pytest
from support import path

import gpuruling as gr
from gpuruling.ground.loading import load_backend
from gpuruling.models import Beeping, Congest, CongestedClique, KMachine, LinearMPC, LowMemoryMPC
from gpuruling.steps.bulk import BulkSteps


def test_a_cost_adds_up_and_converts():
    result = gr.ruling_set(path(500), algorithm="scales", model=Congest())
    cost = result.cost
    for records in cost.steps, cost.phases:
        assert [sum(getattr(r, name) for r in records) for name in ("rounds", "messages", "bits")] == [
            cost.rounds,
            cost.messages,
            cost.bits,
        ]
    assert (cost.passes, cost.peak_words, cost.total_words, cost.beeps, cost.slots) == (None,) * 5
    as_json = json.loads(cost.to_json())
    assert (as_json["model"], as_json["rounds"], as_json["cleanup"]) == (
        "Congest()",
        cost.rounds,
        cost.cleanup,
    )
    assert [step["phase"] for step in as_json["steps"]] == [step.phase for step in cost.steps]
    assert list(cost.to_frame()) == ["phase", "name", "live", "rounds", "messages", "bits", "barriers"]
    assert (cost.to_frame().messages.sum(), cost.to_frame("phases").decided.sum()) == (cost.messages, 500)
    assert "leftovers (clean-up)" in str(cost)
    assert str(cost).split()[-5:] == [f"{x:,}" for x in (500, cost.rounds, cost.messages, cost.bits, cost.barriers)]
    result.assignment()
    assert pickle.loads(pickle.dumps(result)).cost == cost


def test_a_model_can_be_used_again():
    model = KMachine(4, routing="randomized")
    first, second = (gr.ruling_set(path(99), algorithm="luby", model=model).cost for _ in range(2))
    assert first == second


@pytest.mark.parametrize("model", [CongestedClique(), LinearMPC()], ids=repr)
@pytest.mark.parametrize(
    "options",
    [
        {"beta": 1},
        {"alpha": 3, "beta": 4},
        {"order": "low_degree", "include": [5], "exclude": [9]},
        {"alpha": 1},
    ],
    ids=str,
)
def test_greedy_keeps_its_options_in_a_model(model, options):
    rows = [(u, v) for u in range(150) for v in range(u, min(u + 30, 150))]
    assert list(gr.ruling_set(rows, model=model, **options)) == list(gr.ruling_set(rows, **options))


def test_beeping_refuses_a_step_that_needs_more_than_a_beep():
    steps = BulkSteps.of(gr.as_graph(path(5))._indexed, load_backend("numpy"))
    steps = dataclasses.replace(steps, ledger=Beeping()._open(steps, 5, "test"))
    everyone = steps.vertices
    assert steps.neighbours_of(everyone, everyone).all()
    for step, name in [
        (lambda: steps.count_neighbours(everyone, everyone), "sum"),
        (lambda: steps.local_minima(steps.random_ranks("test"), everyone), "min"),
        (lambda: steps.count(everyone), "count"),
        (lambda: steps.gather(everyone, 9), "gather"),
    ]:
        with pytest.raises(gr.ModelLimitError, match=rf"Beeping\(\) has no step '{name}'"):
            step()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"model": Congest()},
            "greedy cannot run in Congest.*only in CongestedClique, LinearMPC.*these can: luby",
        ),
        ({"algorithm": "luby", "model": Beeping()}, "these can: beeping$"),
        ({"algorithm": "five_ruling", "beta": 4}, r"gives a \(2, 5\)-ruling set.*these can: .*three_ruling"),
        (
            {"algorithm": "low_message", "beta": 1, "model": KMachine(2)},
            "can: luby, ghaffari, beeping, machine_greedy, hier",
        ),
        ({"algorithm": "beeping", "alpha": 3, "model": Beeping()}, "none can"),
        ({"model": Congest}, "model must be one of gpuruling.models"),
        ({"algorithm": "two_phase", "k": 1}, "k must be at least 2"),
        (
            {"algorithm": "two_phase", "k": 3, "model": KMachine(4)},
            r"k=3 contradicts the model, KMachine\(k=4\)",
        ),
        ({"algorithm": "two_phase", "epsilon": 1.5}, "epsilon must be from 0 to 1"),
        ({"algorithm": "scales", "epsilon": 0}, "epsilon must be above 0"),
        ({"algorithm": "sample_and_gather", "batch": 0}, "batch must be at least 1"),
        ({"algorithm": "sample_and_gather", "batch": "long"}, "unknown batch"),
        ({"algorithm": "beeping", "constants": "mine"}, "unknown constants"),
    ],
    ids=str,
)
def test_what_does_not_fit(options, message):
    with pytest.raises(gr.InputError, match=message):
        gr.ruling_set(path(3), **options)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: KMachine(1), "k must be at least 2"),
        (lambda: KMachine(2.5), "k must be a whole number"),
        (lambda: KMachine(10**6), "k must be at most"),
        (lambda: KMachine(2, routing="best"), "direct, randomized"),
        (lambda: Congest(0), "bandwidth must be at least 1"),
        (lambda: LinearMPC(0), "memory_factor"),
        (lambda: LowMemoryMPC(total="huge"), "linear, superlinear"),
        *((lambda e=e: LowMemoryMPC(e), "epsilon must be") for e in (0, 1, -1, float("nan"), "0.5")),
    ],
)
def test_bad_models(make, message):
    with pytest.raises(gr.InputError, match=message):
        make()
