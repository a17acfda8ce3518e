"""Constants as numbers: each one does something, and none can spoil the set."""

import re

import numpy as np
import pytest
import reference
from support import ROOT, cliques, path

import gpuruling as gr
from gpuruling.algorithms import ALGORITHMS
from gpuruling.algorithms.constants import at_size, chosen_from
from gpuruling.cli.choices import how_to_solve
from gpuruling.inputs.generated.generators import generate
from gpuruling.models import KMachine

PARTS = generate("kron", 256, degree=16)[1], cliques(2, 25) + 300, path(50) + 400, generate("grid", 400)[1] + 500
ROWS = np.random.default_rng(0).permutation(np.concatenate(PARTS))
NEIGHBOURS = reference.neighbours_of(ROWS)
EACH = [(name, constant) for name, algorithm in ALGORITHMS.items() for constant in algorithm.constants]


def run(name, constants):
    kind = ALGORITHMS[name].models[0]
    model, beta = KMachine(20) if kind is KMachine else kind(), max(3, ALGORITHMS[name].least_beta)
    result = gr.ruling_set(ROWS, beta, algorithm=name, model=model, constants=constants)
    assert reference.is_ruling_set(NEIGHBOURS, result, 2, beta)
    return result.cost


@pytest.mark.parametrize(("name", "constant"), EACH)
def test_any_value_gives_a_valid_set_and_some_other_cost(name, constant):
    table = ALGORITHMS[name].constants
    values = 0, 0.3, min(table[constant].most, 150)
    # Some matter only once others have let their step run.
    others = {"constant_round": {"sample_edges": 0}, "random_order": {"pins": 0.1, "prefix": 1, "edges": 2}}
    given = others.get(name, {}) if constant == "degree_exponent" or name == "random_order" else {}
    assert len({run(name, given | {constant: value}) for value in values}) > 1
    assert re.search(rf"\| [^|]*`{name}`[^|]*\| `{constant}` \|", (ROOT / "docs/algorithms.md").read_text("utf-8"))


@pytest.mark.parametrize("name", dict(EACH))
def test_the_papers_constants_as_numbers_are_the_papers(name):
    numbers = at_size(chosen_from(ALGORITHMS[name].constants, "paper", name), len(NEIGHBOURS))
    assert run(name, numbers) == run(name, "paper")


def test_a_bare_number_and_the_flag():
    assert run("low_message", 4) == run("low_message", "paper") != run("low_message", "practical")
    flags = dict.fromkeys(["model", "algorithm", "order", "seed"])
    for text, constants in ("paper", "paper"), ("1e-1", 0.1), ("gamma=2, c=.5", {"gamma": 2, "c": 0.5}):
        assert how_to_solve(flags | {"constants": text})["constants"] == constants
    with pytest.raises(gr.InputError, match="--constants takes"):
        how_to_solve(flags | {"constants": "gamma=high"})


@pytest.mark.parametrize(
    ("name", "constants", "message"),
    [
        ("scales", 2, "must name those of scales that it sets, of c, luby_above"),
        ("scales", {"gamma": 2}, "unknown constant of scales 'gamma'; the known ones are c, luby_above"),
        ("ghaffari", -1, "the constant iterations must be from 0"),
        ("ghaffari", float("nan"), "the constant iterations must be from 0"),
        ("ghaffari", {"iterations": "4"}, "must be a number"),
        ("beeping", 3, "beeping has no constants"),
    ],
)
def test_bad_constants(name, constants, message):
    with pytest.raises(gr.InputError, match=message):
        gr.ruling_set(path(3), algorithm=name, constants=constants)
