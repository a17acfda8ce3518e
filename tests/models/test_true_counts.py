"""The models' counts against a literal network, explicit queues, and sums made by hand."""

import functools
import math
from collections import Counter, defaultdict, deque

import network
import numpy as np
import pytest
import reference
from hypothesis import given, settings
from hypothesis import strategies as st
from support import path, row_lists

import gpuruling as gr
from gpuruling.inputs.generated.generators import generate
from gpuruling.models import Beeping, Congest, CongestedClique, KMachine, LinearMPC, LowMemoryMPC, routing

PROGRAMS = {
    "luby": ({"algorithm": "luby"}, network.luby),
    "beeping": ({"algorithm": "beeping"}, network.beeping),
    "low_message": ({"algorithm": "low_message"}, functools.partial(network.low_message, samples_per_bit=1)),
    "low_message, paper": (
        {"algorithm": "low_message", "constants": "paper"},
        functools.partial(network.low_message, samples_per_bit=4),
    ),
    "scales": ({"algorithm": "scales"}, functools.partial(network.scales, c=1)),
    "local_greedy": ({"algorithm": "local_greedy"}, lambda me: network.by_ids(me, True, 2)),
}
GRAPHS = {
    "kron": generate("kron", 256, degree=6)[1],
    "grid": generate("grid", 400)[1],
    "text": [(f"v{u}", f"v{v}") for u, v in generate("urand", 90, degree=5)[1].tolist()],
}


def assert_true_counts(rows, name, seed, bandwidth=None, **where):
    options, program = PROGRAMS[name]
    literal = network.Network(rows, program, seed, bandwidth)
    result = gr.ruling_set(rows, model=Congest(bandwidth), seed=seed, **options, **where)
    assert list(result) == literal.members
    cost = result.cost
    assert (cost.rounds, cost.messages, cost.bits) == (literal.rounds, literal.messages, literal.bits)


@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize("name", PROGRAMS)
def test_congest(backend, name, graph):
    assert_true_counts(GRAPHS[graph], name, seed=1, backend=backend)


@settings(max_examples=40)
@pytest.mark.parametrize("name", PROGRAMS)
@given(row_lists(st.integers(-9, 40)), st.integers(), st.sampled_from([None, 1, 3, 40]))
def test_congest_on_any_graph_and_bandwidth(name, rows, seed, bandwidth):
    assert_true_counts([*rows, (50, 51)], name, seed, bandwidth)


def test_scales_with_the_papers_constants():
    rows, program = GRAPHS["grid"], functools.partial(network.scales, c=12)
    result = gr.ruling_set(rows, algorithm="scales", constants="paper", model=Congest())
    literal = network.Network(rows, program, 0)
    assert (list(result), result.cost.rounds, result.cost.messages) == (
        literal.members,
        literal.rounds,
        literal.messages,
    )


def test_beeping(backend):
    literal = network.Network(GRAPHS["grid"], network.beeping, 0)
    cost = gr.ruling_set(GRAPHS["grid"], algorithm="beeping", model=Beeping(), backend=backend).cost
    assert (cost.slots, cost.beeps, cost.messages, cost.bits) == (
        literal.rounds,
        literal.beeps,
        literal.messages,
        None,
    )


@pytest.mark.parametrize(("k", "bandwidth"), [(2, 1), (7, 1), (5, 3), (300, 1)])
@pytest.mark.parametrize("name", ["luby", "beeping", "low_message"])
def test_k_machine_link_loads(backend, monkeypatch, name, k, bandwidth):
    monkeypatch.setattr("gpuruling.models.k_machine.ARCS_AT_ONCE", 300)
    (options, program), rows = PROGRAMS[name], GRAPHS["kron"]
    cost = gr.ruling_set(rows, model=KMachine(k, bandwidth=bandwidth), seed=2, backend=backend, **options).cost
    assert (cost.rounds, cost.messages) == network.Network(rows, program, 2).on_machines(k, bandwidth)


@pytest.mark.parametrize("k", [2, 9])
def test_taking_turns(k):
    rows = GRAPHS["grid"]
    graph = reference.neighbours_of(rows)
    host = {v: reference.coin(v, 0, "machine") * k >> 32 for v in graph}
    visits = sorted(graph, key=lambda v: (host[v], reference.coin(v, 0, "turns")))
    members, costs = reference.sequential_greedy(graph, visits, 1), []
    for machine in range(k):
        others, dealt = [other for other in range(k) if other != machine], defaultdict(deque)
        for number, member in enumerate(v for v in members if host[v] == machine):
            dealt[others[number % len(others)]].append(member)
        passed = {(holder, to): deque(ids) for holder, ids in dealt.items() for to in others if to != holder}
        costs += [network.drain(dealt, 1), network.drain(passed, 1)]
    result = gr.ruling_set(rows, algorithm="machine_greedy", model=KMachine(k))
    assert list(result) == members
    assert [(step.rounds, step.messages) for step in result.cost.steps] == [(max(r, 1), m) for r, m in costs]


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
            costs += [network.drain(queues, bandwidth) for queues in legs]
            marked_by_3.append(dealt[3])
    np.testing.assert_array_equal(delivered, matrix)
    assert k - 1.5 < np.mean(marked_by_3[:-1]) < k + 1.5
    counted = routing.randomized(loads, k, bandwidth, np.random.default_rng(1))
    assert counted == tuple(np.sum(costs, axis=0))
    assert counted[0] < routing.direct(loads, bandwidth)[0] / 2


def test_the_model_routes_at_random_when_told_to():
    direct, relayed = (
        gr.ruling_set(GRAPHS["grid"], algorithm="beeping", model=KMachine(8, routing=how)).cost
        for how in ("direct", "randomized")
    )
    assert 1.4 * direct.messages < relayed.messages <= 2 * direct.messages


def test_a_gather_takes_a_batch_of_lenzens_routing_for_each_n_words():
    for edges, batches in (0, 1), (1, 2), (100, 2), (101, 3):
        rows = np.column_stack(np.triu_indices(100, 1))[:edges]
        cost = gr.ruling_set(gr.Graph.from_edges(rows, n=100), 1, model=CongestedClique()).cost
        assert [(s.rounds, s.messages) for s in cost.steps if s.name == "gather"] == [(16 * batches, edges + 100)]
        assert cost.peak_words == 1 + min(edges, 99) + edges + 100


def machines_by_hand(graph, words):
    """Each machine's (vertex, neighbours): first those with whole vertices, then one for each piece."""
    share, whole, pieces, start = (words - 8) // 4, defaultdict(list), [], 0
    for v in sorted(graph):
        row = sorted(graph[v])
        if len(row) <= share:
            whole[start // share].append((v, row))
            start += 4 + len(row)
        else:
            pieces += [[(v, row[first : first + share])] for first in range(0, len(row), share)]
    return [*whole.values(), *pieces], share


@pytest.mark.parametrize(
    ("model", "words", "depth"),
    [(LinearMPC(), 16 * 600, 0), (LowMemoryMPC(0.5, memory_factor=8), 195, 1), (LowMemoryMPC(0.1), 64, 2)],
)
def test_mpc_words_and_trees(backend, model, words, depth):
    rows = [*path(600).tolist(), *((7, v) for v in range(0, 600, 2)), *((599, v) for v in range(50))]
    machines, share = machines_by_hand(reference.neighbours_of(rows), words)
    stored = [sum(4 + len(row) for _, row in machine) for machine in machines]
    expected = []
    for kind, arcs in network.Network(rows, network.luby, 0).trace:
        arcs = set(arcs)
        received = [sum((w, v) in arcs for v, row in machine for w in row) for machine in machines]
        if kind != "poll":
            expected.append((max(np.add(stored, received)), sum(stored) + len(arcs)))
    cost = gr.ruling_set(rows, algorithm="luby", model=model, backend=backend).cost
    assert [(s.peak_words, s.total_words) for s in cost.steps if s.name in ("min", "signal")] == expected
    checks = (len(expected) // 2 + 1) * 2 * math.ceil(math.log(len(machines), share))
    assert cost.rounds == len(expected) * (1 + 2 * depth) + checks
    assert cost.peak_words <= words
