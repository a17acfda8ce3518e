"""`constant_round` runs the paper's steps, and each of them does work."""

import itertools
import math

import numpy as np
import pytest
import reference
from support import KINDS, cliques, medium

import gpuruling as gr
from gpuruling.steps import BulkSteps

GAMMA = {"practical": 1, "paper": 2}


def literal_run(rows, seed, constants):
    """The paper a second time, on sets, with the same coins. Returns what each step added or set aside."""
    whole, work = reference.neighbours_of(rows), {}

    def induced(graph, vertices):
        return {v: graph[v] & vertices for v in vertices}

    def ranked(vertices, purpose, round_=0):
        return sorted(vertices, key=lambda v: (reference.coin(v, seed, purpose, round_), v))

    def mis(vertices, purpose):
        work[purpose] = set(reference.sequential_greedy(whole, ranked(vertices, purpose), 1))
        return work[purpose]

    def luby(live, purpose):
        work[purpose] = set()
        for round_ in itertools.count():
            if not live:
                break
            place = {v: position for position, v in enumerate(ranked(live, purpose, round_))}
            work[purpose] |= {v for v in live if all(place[v] < place[w] for w in whole[v] & live)}
            live = live - reference.distances(whole, work[purpose], 1).keys()
        return work[purpose]

    def is_too_large(graph):
        sample = sample_of(graph, 1)
        return sum(len(graph[v] & sample) for v in sample) / 2 > 2 * len(graph)

    def sample_of(graph, run):
        return {v for v in graph if reference.coin(v, seed, "sample", run) < int(2**32 * chance(graph, v))}

    def chance(graph, v):
        return 1 / math.sqrt(max(len(graph[v]), 1))

    members, residual = set(), whole
    if constants == "paper" or is_too_large(whole):
        bound, step = max(map(len, whole.values())), 0
        while bound > len(whole) ** (1 / 18):
            bound, step = bound**0.75, step + 1
            sample = {v for v in residual if reference.coin(v, seed, "reduce degrees", step) <= 2**32 / bound}
            members |= mis(sample, f"reduced {step}")
            residual = induced(residual, residual.keys() - reference.distances(residual, sample, 1).keys())

    graph = residual
    for run in 1, 2:
        sample = sample_of(graph, run)
        expected = {v: sum(chance(graph, w) for w in graph[v]) for v in graph}
        good = {v for v in graph if expected[v] + 1e-10 >= GAMMA[constants] * round(math.log2(len(graph[v]) or 1), 4)}
        work[f"line 2, run {run}"] = {v for v in good if not graph[v] & sample}
        joined = luby(sample - good, f"bad {run}")
        joined = joined | luby(sample - reference.distances(graph, joined, 1).keys(), f"good {run}")
        level = {v: len(graph[v]).bit_length() - 1 for v in graph.keys() - good}
        work[f"line 4, run {run}"] = {
            u
            for u in level.keys() - reference.distances(graph, joined, 2).keys()
            for v in graph[u]
            if sum(level.get(w) == level[u] for w in graph[v]) >= 2 ** (level[u] / 2) * level[u] ** 5
        }
        members |= joined | mis(work[f"line 2, run {run}"] | work[f"line 4, run {run}"], f"set aside {run}")
        graph = induced(graph, graph.keys() - reference.distances(residual, members & residual.keys(), 2).keys())
    return sorted(members | mis(set(graph), "last")), work


def unsampled(count, degree, seed, runs=(1,)):
    """Labels that a vertex of this degree, or more, may have and not be sampled."""
    chance = 2**32 / math.sqrt(degree)
    lucky = (v for v in itertools.count() if all(reference.coin(v, seed, "sample", run) > chance for run in runs))
    return list(itertools.islice(lucky, count))


def crowd(size):
    """Vertices of degree 4 around four hubs, which makes them bad. Nobody is sampled."""
    labels = unsampled(size + 4, 4, seed=0, runs=(1, 2))
    return [(hub, v) for hub in labels[:4] for v in labels[4:]]


def unlucky_band():
    """Degree 6 is bad, as 6/√6 < log 6. The first run samples no vertex of the second half."""
    labels = [*range(10**6, 10**6 + 20_000), *unsampled(5000, 3, seed=0)]
    return [(labels[v], labels[v + step]) for step in (1, 2, 3) for v in range(len(labels) - step)]


def oversampled_clique():
    lucky = (v for v in itertools.count() if reference.coin(v, 0, "sample", 1) < 2**32 / 6)
    return list(itertools.combinations(itertools.islice(lucky, 30), 2))


def sparse(seed):
    return np.random.default_rng(seed).integers(0, 1500, (2200, 2))


def work_done(rows, seed, constants, backend):
    expected, work = literal_run(rows, seed, constants)
    found = gr.ruling_set(rows, algorithm="constant_round", constants=constants, seed=seed, backend=backend)
    assert list(found) == expected
    return {step for step, vertices in work.items() if vertices}


def test_it_equals_a_literal_version_in_which_every_step_works(backend):
    done = set().union(*(work_done(rows, 0, "practical", backend) for rows in (sparse(0), unlucky_band(), crowd(64))))
    for run in 1, 2:
        assert done >= {f"line 2, run {run}", f"bad {run}", f"good {run}", f"set aside {run}"}
    assert done >= {"line 4, run 1", "last"}
    assert "reduced 1" not in done


def test_paper_constants_reduce_degrees_first(backend):
    assert work_done(sparse(0), 0, "paper", backend) >= {"reduced 1", "reduced 2", "reduced 3"}


def test_line_4_needs_a_full_crowd(backend):
    """For d = 4 it takes √4 · 2⁵ = 64 bad neighbours."""
    assert "line 4, run 1" in work_done(crowd(64), 0, "practical", backend)
    assert "line 4, run 1" not in work_done(crowd(63), 0, "practical", backend)


def test_a_sample_that_is_too_large_brings_in_degree_reduction(backend):
    assert any(step.startswith("reduced") for step in work_done(oversampled_clique(), 0, "practical", backend))


@pytest.mark.parametrize("constants", GAMMA)
@pytest.mark.parametrize("kind", [*KINDS, "cliques"])
def test_gathered_graphs_are_linear(monkeypatch, kind, constants):
    graph, sizes = gr.as_graph(cliques(100, 80) if kind == "cliques" else medium(kind)), []
    gather = BulkSteps.gather

    def measured(*arguments):
        gathered, count = gather(*arguments)
        sizes.append(count)
        return gathered, count

    monkeypatch.setattr(BulkSteps, "gather", measured)
    gr.ruling_set(graph, algorithm="constant_round", constants=constants)
    assert 0 < max(sizes) <= 2 * graph.n
