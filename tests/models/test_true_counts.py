"""Every algorithm's count in each of its models, against a literal run of both."""

import functools
import itertools
from collections import Counter, defaultdict, deque
from functools import partial
from importlib import import_module

import literal_models
import numpy as np
import programs
import pytest
import reference
import row_by_row
from hypothesis import given, settings
from hypothesis import strategies as st
from support import cliques, path, row_lists

import gpuruling as gr
from gpuruling.algorithms import ALGORITHMS
from gpuruling.inputs.generated.generators import generate
from gpuruling.models import Beeping, Congest, CongestedClique, KMachine, LinearMPC, LowMemoryMPC, Streaming, routing

# An algorithm's name, and after a comma what sets this run of it apart.
PROGRAMS = {
    "greedy": ({"beta": 1}, partial(programs.greedy, beta=1, spare_room=0)),
    "greedy, beta 2": ({}, partial(programs.greedy, beta=2, spare_room=0)),
    "greedy, alpha 3": ({"alpha": 3}, lambda me: programs.luby(me, hops=2, rank=me.rank("order"))),
    "luby": ({}, programs.luby),
    "luby, alpha 4": ({"alpha": 4, "beta": 3}, partial(programs.luby, hops=3)),
    "constant_round": ({}, programs.constant_round),
    "constant_round, paper": ({"constants": "paper"}, partial(programs.constant_round, reduces_degrees=True, gamma=2)),
    "ghaffari": ({}, programs.ghaffari),
    "beeping": ({}, programs.beeping),
    "machine_greedy": ({}, programs.machine_greedy),
    "scales": ({}, programs.scales),
    "scales, c 3": ({"constants": {"c": 3}}, partial(programs.scales, c=3)),
    "local_greedy": ({}, partial(programs.by_ids, is_undecided=True, beta=2)),
    "three_ruling": ({"beta": 3}, programs.three_ruling),
    "five_ruling": ({"beta": 5}, programs.five_ruling),
    "low_message": ({}, programs.low_message),
    "low_message, paper": ({"constants": "paper"}, partial(programs.low_message, samples_per_bit=4)),
    "degree_split": ({}, programs.degree_split),
    "hierarchical": ({"beta": 4}, partial(programs.hierarchical, beta=4)),
    "two_phase": ({"epsilon": 0.3}, partial(programs.two_phase, epsilon=0.3)),
    "sample_and_gather": ({"beta": 3}, partial(programs.sample_and_gather, beta=3)),
    "sample_and_gather, beta 1": ({"beta": 1}, partial(programs.sample_and_gather, beta=1)),
    "deterministic": ({}, partial(programs.deterministic, beta=2)),
    "deterministic, beta 1": ({"beta": 1}, partial(programs.deterministic, beta=1)),
}
GRAPHS = {
    "hubs": np.r_[generate("kron", 128, degree=24)[1], path(60) + 128],
    "mesh": generate("mesh", 125)[1],
    "text": [(f"v{u}", f"v{v}") for u, v in generate("urand", 90, degree=5)[1].tolist()],
}
MODELS = Congest(), Beeping(), KMachine(5), CongestedClique(), LinearMPC(), LowMemoryMPC(0.1), Streaming()
PAIRS = [
    pytest.param(name, model, id=f"{name}-{type(model).__name__}")
    for name in PROGRAMS
    for model in MODELS
    if isinstance(model, ALGORITHMS[name.split(",")[0]].models)
]


@pytest.fixture(autouse=True, scope="module")
def _small_graphs_take_several_gathers():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("gpuruling.algorithms.prefixes.SPARE_ROOM", 0)
        patch.setattr("gpuruling.models.k_machine.ARCS_AT_ONCE", 300)
        yield


def literal_run(rows, name, model, seed):
    if isinstance(model, LinearMPC | LowMemoryMPC):
        words = model.memory_factor * len(np.unique(rows)) ** getattr(model, "epsilon", 1)
        return literal_models.Mpc(rows, seed, max(64, int(words))).run(PROGRAMS[name][1])
    terms = {term: value for term, value in vars(model).items() if term != "routing"}
    return getattr(literal_models, type(model).__name__)(rows, seed, **terms).run(PROGRAMS[name][1])


@functools.cache
def literal_run_on(graph, name, model):
    return literal_run(GRAPHS[graph], name, model, seed=1)


def assert_true_counts(rows, name, model, literal, **where):
    options = PROGRAMS[name][0] | {"algorithm": name.split(",")[0], "model": model, "seed": literal.seed}
    result = gr.ruling_set(gr.as_graph(rows), trace=True, **options, **where)
    cost, trace = result.cost, result.trace
    assert list(result) == literal.members
    assert {measure: getattr(cost, measure) for measure in literal.measures} == {
        measure: literal.counts[measure] for measure in literal.measures
    }
    assert {*cost._measures()} - {"buffer_words"} == {*literal.measures}
    if cost.messages is not None:
        assert trace.messages.tolist() == [literal.sent[v] for v in literal.labels]
    if options["algorithm"] in ("luby", "beeping", "deterministic"):
        assert trace.decided_at.tolist() == [literal.decided_at[v] for v in literal.labels]
    if isinstance(literal, literal_models.Mpc):
        assert [(s.peak_words, s.total_words) for s in cost.steps for _ in range(s.rounds)] == literal.by_round
    return cost


@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize(("name", "model"), PAIRS)
def test_every_pair(name, model, graph):
    assert_true_counts(GRAPHS[graph], name, model, literal_run_on(graph, name, model))


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_every_backend(backend, model):
    names = {Beeping: "beeping", KMachine: "hierarchical", CongestedClique: "greedy", LinearMPC: "greedy"}
    name = names.get(type(model), "luby")
    assert_true_counts(GRAPHS["hubs"], name, model, literal_run_on("hubs", name, model), backend=backend)


@settings(max_examples=12)
@pytest.mark.parametrize("name", [name for name in PROGRAMS if Congest in ALGORITHMS[name.split(",")[0]].models])
@given(row_lists(st.integers(-9, 40)), st.integers(), st.sampled_from([None, 1, 3, 40]))
def test_congest_on_any_graph_and_bandwidth(name, rows, seed, bandwidth):
    rows, model = [*rows, (50, 51)], Congest(bandwidth)
    assert_true_counts(rows, name, model, literal_run(rows, name, model, seed))


@pytest.mark.parametrize("model", [KMachine(2), KMachine(9, bandwidth=3), KMachine(100)], ids=repr)
@pytest.mark.parametrize("name", ["luby", "hierarchical", "two_phase"])
def test_other_numbers_of_machines(name, model):
    assert_true_counts(GRAPHS["hubs"], name, model, literal_run_on("hubs", name, model))


UNSAMPLED = [v for v in range(400) if min(reference.coin(v, 1, "sample", run) for run in (1, 2)) > 2**31][:68]
BROOM = np.r_[path(300), np.c_[[8] * 250, 50:300], np.c_[[40] * 40, 0:40]]
RARE = {
    "a crowd": ("constant_round", CongestedClique(), list(itertools.product(UNSAMPLED[:4], UNSAMPLED[4:])), "gather"),
    "trees of two levels": ("luby", MODELS[5], BROOM, "up the trees"),
    "short lists": ("deterministic, beta 1", MODELS[5], BROOM, "down the trees"),
    "several prefixes": ("greedy", LinearMPC(), GRAPHS["mesh"], "select"),
    "a probe": ("hierarchical", KMachine(5), GRAPHS["hubs"], "probe"),
    "components that fit": ("sample_and_gather, beta 1", MODELS[5], GRAPHS["mesh"], "send balls"),
    "one that does not": ("sample_and_gather, beta 1", MODELS[5], generate("mesh", 343)[1], "min"),
}


@pytest.mark.parametrize(("name", "model", "rows", "step"), RARE.values(), ids=RARE)
def test_steps_that_are_rare(name, model, rows, step):
    cost = assert_true_counts(rows, name, model, literal_run(rows, name, model, seed=1))
    assert any(each.messages or each.peak_words for each in cost.steps if each.name == step)


N = 200
# With loops and repeats.
STREAM = np.random.default_rng(0).permutation(np.r_[generate("urand", N - 30, degree=70)[1], cliques(3, 10) + N - 30])
ROW_BY_ROW = {
    "one_pass": ({"beta": 3}, partial(row_by_row.by_witnesses, shares=[1, N ** (-1 / 7), N ** (-3 / 7)])),
    "one_pass_levels": ({}, partial(row_by_row.by_witnesses, shares=[1, N**-0.5])),
    "one_pass_levels, patient": ({"constants": 2}, partial(row_by_row.by_witnesses, shares=[1, N**-0.5], patience=2)),
    "random_order": ({}, partial(row_by_row.random_order, m=len(STREAM))),
    "one_pass_spanner": ({"alpha": 3, "beta": 6}, partial(row_by_row.spanner, alpha=3, stretch=3)),
    "one_pass_dynamic": ({"sketch_size": 48}, partial(row_by_row.with_deletions, shares=[1, N**-0.5], width=48)),
}


@pytest.mark.parametrize("name", ROW_BY_ROW)
def test_one_pass_words_are_those_of_a_row_at_a_time_whatever_the_chunks(monkeypatch, name):
    (options, literal), rows = ROW_BY_ROW[name], STREAM
    if name == "one_pass_dynamic":
        inserted, deleted = np.r_[rows, rows[::2]], np.r_[rows[::2], rows[600:]]
        rows = np.r_[np.c_[inserted, np.ones(len(inserted), int)], np.c_[deleted, -np.ones(len(deleted), int)]]
    members, words = literal(iter(rows.tolist()), N, seed=3)
    for chunk_rows in 256, 1001, len(rows):
        monkeypatch.setattr("gpuruling.ground.budget.MOST_CHUNK_ROWS", chunk_rows)
        stream = gr.EdgeStream(iter([rows]), n=N, m=len(rows))
        result = gr.ruling_set(stream, algorithm=name.split(",")[0], model=Streaming(), seed=3, **options)
        assert (list(result), result.cost.passes, result.cost.peak_words) == (members, 1, 2 * N + words)
        assert result.cost.buffer_words == chunk_rows


@pytest.mark.parametrize("name", ["one_pass", "one_pass_dynamic"])
def test_one_pass_words_do_not_depend_on_dasks_partitions(name):
    options = {"algorithm": name, "model": Streaming()}
    on_dask = gr.ruling_set(import_module("dask.array").from_array(STREAM, chunks=(900, 2)), **options)
    assert on_dask.cost.peak_words == gr.ruling_set(STREAM, **options).cost.peak_words


def test_no_pair_is_left_out():
    covered = {(pair.values[0], type(pair.values[1])) for pair in PAIRS} | {(name, Streaming) for name in ROW_BY_ROW}
    assert covered >= {(name, model) for name, algorithm in ALGORITHMS.items() for model in algorithm.models}


@pytest.mark.parametrize("bandwidth", [1, 2])
def test_randomized_routing_delivers_everything_through_queues(monkeypatch, bandwidth):
    monkeypatch.setattr(routing, "ITERATIONS_AT_ONCE", 7)
    k, matrix = 12, np.random.default_rng(0).integers(0, 30, (12, 12)) * (1 - np.eye(12, dtype=int))
    matrix[3, 5] = 900
    loads = routing.Loads(*np.nonzero(matrix), matrix[np.nonzero(matrix)])
    delivered, costs, marked_by_3 = np.zeros_like(matrix), [], []
    for part in routing.relayed(loads, k, np.random.default_rng(1)):
        for iteration in np.unique(part.iterations):
            legs, dealt = (defaultdict(deque), defaultdict(deque)), Counter()
            for _, origin, relay, destination in np.transpose(part)[part.iterations == iteration]:
                assert relay == dealt[origin] % k
                dealt[origin] += 1
                delivered[origin, destination] += 1
                for queues, link in zip(legs, [(origin, relay), (relay, destination)], strict=True):
                    if link[0] != link[1]:
                        queues[link].append(destination)
            costs += [literal_models.drain(queues, bandwidth) for queues in legs]
            marked_by_3.append(dealt[3])
    np.testing.assert_array_equal(delivered, matrix)
    assert k - 1.5 < np.mean(marked_by_3[:-1]) < k + 1.5
    counted = routing.randomized(loads, k, bandwidth, np.random.default_rng(1))
    assert counted == tuple(np.sum(costs, axis=0))
    assert counted[0] < routing.direct(loads, bandwidth)[0] / 2


def test_the_model_routes_at_random_when_told_to():
    direct, relayed = (
        gr.ruling_set(generate("grid", 400)[1], algorithm="beeping", model=KMachine(8, routing=how)).cost
        for how in ("direct", "randomized")
    )
    assert 1.4 * direct.messages < relayed.messages <= 2 * direct.messages


def test_a_gather_takes_a_batch_of_lenzens_routing_for_each_n_words(monkeypatch):
    monkeypatch.setattr("gpuruling.algorithms.prefixes.SPARE_ROOM", 100)
    for edges, batches in (0, 1), (1, 2), (100, 2), (101, 3):
        rows = np.column_stack(np.triu_indices(100, 1))[:edges]
        cost = gr.ruling_set(gr.Graph.from_edges(rows, n=100), 1, model=CongestedClique()).cost
        assert [(s.rounds, s.messages) for s in cost.steps if s.name == "gather"] == [(16 * batches, edges + 100)]
        assert cost.peak_words == 1 + min(edges, 99) + edges + 100
