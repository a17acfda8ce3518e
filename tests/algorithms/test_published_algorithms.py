"""The algorithms of Pai et al., Konrad et al. and Kothapalli et al. are valid, and each phase does work."""

import functools
import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest
import reference
from hypothesis import given, settings
from hypothesis import strategies as st
from support import any_rows, atlas, cliques, path

import gpuruling as gr
from gpuruling.algorithms import ALGORITHMS
from gpuruling.algorithms.deterministic import base_for
from gpuruling.algorithms.two_phase import best_epsilon
from gpuruling.inputs.generated.generators import generate
from gpuruling.models import Congest, KMachine, LowMemoryMPC, Streaming

SETTINGS = [
    *(("ghaffari", 1), ("beeping", 1), ("machine_greedy", 1), ("local_greedy", 1), ("local_greedy", 3)),
    *(("scales", 2), ("three_ruling", 3), ("five_ruling", 5), ("low_message", 2), ("degree_split", 2)),
    *(("hierarchical", 2), ("hierarchical", 3), ("two_phase", 2)),
    *(("sample_and_gather", beta) for beta in (1, 2, 3)),
    *(("deterministic", beta) for beta in (1, 2)),
]
EACH = pytest.mark.parametrize(
    ("algorithm", "beta", "constants"),
    [
        (*setting, constants)
        for setting in SETTINGS
        for constants in ["practical", "paper"][: 1 + bool(ALGORITHMS[setting[0]].constants)]
    ],
)
# On each of these, one of the algorithms fails as its paper prints it.
COUNTEREXAMPLES = {
    "K2": [(0, 1)],
    "P3": [(0, 1), (1, 2)],
    "K3": [(0, 1), (1, 2), (0, 2)],
    "star": [(0, 3), (1, 3), (2, 3)],
    "P4": [(3, 0), (0, 1), (1, 2)],
    "C4": [(0, 1), (1, 2), (2, 3), (3, 0)],
    "broom": [*((0, v) for v in range(1, 10)), (9, 10), (10, 11)],
    "Barabási–Albert": list(nx.barabasi_albert_graph(60, 2, seed=1).edges),
}


def models_of(algorithm, k=9):
    return [KMachine(k) if kind is KMachine else kind() for kind in ALGORITHMS[algorithm].models]


def assert_valid(rows, beta, **options):
    result = gr.ruling_set(rows, beta, **options)
    neighbours = reference.neighbours_of(rows, options.get("exclude", ()))
    assert reference.is_ruling_set(neighbours, result, 2, beta), (rows, options)
    if result.cost is not None:
        assert sum(phase.decided for phase in result.cost.phases) == len(neighbours)
    return result


@pytest.mark.slow
@EACH
def test_all_graphs_of_up_to_seven_vertices(algorithm, beta, constants):
    for seed, rows in enumerate(atlas()):
        assert_valid(rows, beta, algorithm=algorithm, constants=constants, seed=seed)


@pytest.mark.slow
@EACH
def test_the_counterexamples(algorithm, beta, constants):
    """Copies side by side fail independently, which gives a rare fault many chances."""
    options = {"algorithm": algorithm, "constants": constants}
    for rows in COUNTEREXAMPLES.values():
        for seed in range(25):
            assert_valid(rows, beta, seed=seed, model=None if seed % 5 else models_of(algorithm)[0], **options)
        assert_valid(np.concatenate([np.array(rows) + 100 * copy for copy in range(100)]), beta, **options)


@EACH
@settings(max_examples=15)
@given(rows=any_rows, seed=st.integers(), data=st.data())
def test_any_graph_in_any_model_and_excluding_is_removing(algorithm, beta, constants, rows, seed, data):
    labels = sorted(reference.neighbours_of(rows))
    exclude = data.draw(st.lists(st.sampled_from(labels), max_size=4)) if labels else []
    options = {"algorithm": algorithm, "constants": constants, "seed": seed}
    # A stream still has to read the excluded rows.
    networks = [model for model in models_of(algorithm, data.draw(st.integers(2, 40))) if model != Streaming()]
    options["model"] = data.draw(st.sampled_from(networks))
    found = assert_valid(rows, beta, exclude=exclude, **options)
    remaining = [(u, v) for u, near in reference.neighbours_of(rows, exclude).items() for v in [u, *near]]
    same = gr.ruling_set(remaining, beta, **options)
    assert (list(found), found.cost) == (list(same), same.cost)


@functools.cache
def mixed():
    """Hubs, a dense part, a sparse part and isolated vertices."""
    parts = generate("kron", 512, degree=8)[1], cliques(3, 25) + 600, path(150) + 700, [(900, 900)]
    return np.concatenate(parts)


@pytest.mark.parametrize("name", ALGORITHMS)
def test_neither_backend_nor_model_changes_the_set_and_no_backend_the_cost(backend, name):
    options = {"algorithm": name, "seed": 3} | ({"k": 9} if "k" in ALGORITHMS[name].options else {})
    beta = max(3, ALGORITHMS[name].least_beta)
    expected = list(assert_valid(mixed(), beta, backend="numpy", **options))
    assert list(gr.ruling_set(mixed(), beta, backend=backend, **options)) == expected
    for model in models_of(name):
        found, plain = (gr.ruling_set(mixed(), beta, model=model, backend=b, **options) for b in (backend, "numpy"))
        assert list(found) == expected
        assert found.cost == plain.cost


@pytest.mark.parametrize("name", ALGORITHMS)
def test_no_edges_no_vertices_and_a_huge_beta(backend, name):
    for model in None, *models_of(name):
        options = {"algorithm": name, "model": model, "backend": backend}
        for n in 0, 1, 3:
            assert len(gr.ruling_set(gr.Graph.from_edges([], n=n), 5, **options)) == n
        assert_valid(path(9), 10**30, **options)


def work_by_phase(algorithm, beta, model, graphs, **options):
    decided = Counter()
    for rows in graphs:
        cost = assert_valid(rows, beta, algorithm=algorithm, model=model, **options).cost
        decided.update({phase.name: phase.decided for phase in cost.phases})
        decided["clean-up"] += cost.cleanup
        decided["all"] += len(np.unique(rows))
    return +decided


SCALES = ["mark", "bad vertices", "marked vertices", "leftovers"]
GATHERING = ["shatter", "components"]


@pytest.mark.parametrize(
    ("algorithm", "beta", "model", "phases"),
    [
        ("ghaffari", 1, Congest(), ["shatter", "finish"]),
        ("scales", 2, Congest(), SCALES),
        ("three_ruling", 3, Congest(), ["sparsify", *(f"scales/{phase}" for phase in SCALES)]),
        ("five_ruling", 5, Congest(), ["sparsify", "shatter", "pieces"]),
        ("degree_split", 2, Congest(), ["activate", "missed vertices", "luby"]),
        ("hierarchical", 4, KMachine(8), ["level 2", "level 3", "level 4", "high degrees", "last level"]),
        ("two_phase", 2, KMachine(40), ["turns", "two hops away", "low_message"]),
        ("sample_and_gather", 1, LowMemoryMPC(), GATHERING),
        ("sample_and_gather", 3, LowMemoryMPC(total="superlinear"), ["sparsify 1", "sparsify 2", *GATHERING]),
    ],
)
def test_every_phase_decides_vertices_and_the_clean_up_few(algorithm, beta, model, phases):
    kinds = ("kron", 4096), ("mesh", 4096), ("grid", 10_000), ("dense", 400)
    graphs = [*(generate(*kind)[1] for kind in kinds), cliques(30, 32)]
    decided = work_by_phase(algorithm, beta, model, graphs)
    assert decided.keys() - {"all", "clean-up", "large components"} == set(phases)
    assert decided["clean-up"] < decided["all"] / 50


def test_the_papers_scales_hands_high_degrees_to_luby():
    assert "luby" in work_by_phase("scales", 2, Congest(), [cliques(2, 30)], constants="paper")
    assert "mark" in work_by_phase("scales", 2, Congest(), [path(300)], constants="paper")


def test_low_message_sends_a_fifth_of_lubys_messages():
    graph = gr.as_graph(generate("gnp", 4000, degree=1250)[1])
    luby = gr.ruling_set(graph, algorithm="luby", model=Congest()).cost
    for constants in "practical", "paper":
        cost = gr.ruling_set(graph, algorithm="low_message", constants=constants, model=Congest()).cost
        assert cost.messages <= luby.messages / 5


@pytest.mark.parametrize("routing", ["direct", "randomized"])
def test_beeping_gains_sixfold_from_16_to_64_machines(routing):
    graph = gr.as_graph(generate("urand", 200_000, degree=10)[1])
    few, many = (gr.ruling_set(graph, algorithm="beeping", model=KMachine(k, routing=routing)).cost for k in (16, 64))
    assert few.rounds >= 6 * many.rounds


def test_two_phase_takes_the_best_epsilon():
    assert [best_epsilon(10**6, k) for k in (10, 100, 1000, 10**6)] == pytest.approx([0, 0, 0.5, 1])
    for options, turns in ({}, 10), ({"epsilon": 0}, 1), ({"epsilon": 1}, 100):
        cost = gr.ruling_set(path(10_000), algorithm="two_phase", model=KMachine(100), **options).cost
        assert sum(step.name == "deal" for step in cost.steps) == turns


def test_local_greedy_takes_the_highest_id_unless_ids_are_random():
    by_label, at_random = (
        gr.ruling_set(path(301), algorithm="local_greedy", model=Congest(), ids=ids) for ids in ("label", "random")
    )
    assert (list(by_label), by_label.cost.rounds) == (list(range(0, 301, 3)), 3 * 101)
    assert at_random.cost.rounds <= 12


def test_deterministic_needs_no_coins_no_barriers_and_few_rounds():
    for beta, rounds in (16, 16), (4, 60), (2, 510):
        one, other = (
            gr.ruling_set(path(65_536), beta, algorithm="deterministic", model=Congest(), seed=seed) for seed in (0, 1)
        )
        assert (list(one), one.cost.rounds, one.cost.barriers) == (list(other), rounds, 0)
        assert gr.verify(path(65_536), one, beta)
    for n, beta in itertools.product([*range(130), 10**9, 10**9 + 1], [1, 2, 3, 9]):
        base = base_for(n, beta)
        assert base**beta >= n
        assert base == 2 or (base - 1) ** beta < n


def test_deterministic_takes_short_lists_on_every_backend(backend):
    options = {"algorithm": "deterministic", "model": LowMemoryMPC(0.1)}
    rows = np.r_[path(260), np.c_[[0] * 256, 4:260]]
    found, expected = (gr.ruling_set(rows, 1, backend=name, **options) for name in (backend, "numpy"))
    assert (list(found), found.cost) == ([0, 2], expected.cost)


def test_the_tight_example_makes_low_message_wait():
    n, rows = generate("tight", 1296)
    assert Counter(np.bincount(rows.ravel()).tolist()) == {36: 1, 217: 36, 36 + 1043: 216, 216: 1043}
    results = [gr.ruling_set(rows, algorithm="low_message", model=Congest(), seed=seed) for seed in range(9)]
    assert sum(0 in result for result in results) >= 5
    assert all(result.cost.rounds > n**0.5 and result.cost.messages < len(rows) / 2 for result in results)


def test_the_bridge_graph():
    n, rows = generate("bridge", 43)
    graph = nx.Graph(rows.tolist())
    assert (n, {degree for _, degree in graph.degree}) == (40, {10})
    (u, u_far), (v, v_far) = sorted(sorted(edge) for edge in graph.edges if edge[0] // 20 != edge[1] // 20)
    assert [end // 10 for end in (u, v, u_far, v_far)] == [0, 1, 2, 3]
    assert not graph.has_edge(u, v)
    assert not graph.has_edge(u_far, v_far)


def test_the_gadget_graph():
    n, rows = generate("gadget", 14 * 300 + 5)
    matching, special = rows[: n // 2], rows[n // 2 :]
    assert matching.tolist() == [[v, v + 2100] for v in range(2100)]
    assert (special // 7).tolist() == [[side, side] for side in range(600)]
    assert len({tuple(pair) for pair in special % 7}) == 21
