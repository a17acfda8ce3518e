"""The simulation from balls, and what the clique and MPC models show at size."""

import itertools

import numpy as np
import pytest
import reference
from hypothesis import given, settings
from hypothesis import strategies as st
from support import KINDS, any_rows, cliques, medium, path

import gpuruling as gr
from gpuruling.algorithms.sample_and_gather import growth_factors
from gpuruling.algorithms.sample_and_gather.shatter import Shattering, initial_state
from gpuruling.algorithms.sample_and_gather.sparsify import Sparsifying
from gpuruling.ground.loading import load_backend
from gpuruling.inputs.generated.generators import generate
from gpuruling.models import Congest, CongestedClique, LinearMPC, LowMemoryMPC
from gpuruling.steps import BulkSteps
from gpuruling.steps.balls import Balls, Room
from gpuruling.steps.simulation import Batch

ROOM = Room(None, 10**8)
ROWS = np.r_[generate("urand", 2500, degree=3)[1], path(2500) + 2500]


def batch_of(protocol, length, backend):
    steps = BulkSteps.of(gr.as_graph(ROWS)._indexed, load_backend(backend), seed=4)
    if protocol == "sparsify":
        state = {"active": steps.vertices, "sampled": steps.no_vertices(), "highest": steps.degrees}
        return Batch(
            steps,
            Sparsifying("test", [0.3, 0.4, 0.5, 0.6], [2, 2, 1, 1]),
            state,
            range(length),
            steps.vertices,
        )
    state = initial_state(steps) | {"heavy": steps.degrees >= 7}
    return Batch(steps, Shattering(), state, range(length), state["live"] & ~state["heavy"])


def differences(one, other):
    return sum(int((one[name] != other[name]).sum()) for name in one)


@pytest.mark.parametrize("length", [1, 2, 3, 4])
@pytest.mark.parametrize("protocol", ["sparsify", "shatter"])
def test_a_ball_is_enough_and_one_hop_less_is_not(backend, protocol, length):
    batch = batch_of(protocol, length, backend)
    direct = batch.run_directly()
    assert differences(batch.replay(batch.balls(length, ROOM)), direct) == 0
    if length > 1:
        too_small = batch.balls(length - 1, ROOM)
    else:
        too_small = Balls.of_one_hop(batch.steps, batch.listening, batch.steps.no_vertices(), ROOM)
    assert differences(batch.replay(too_small), direct) > 0


@pytest.mark.parametrize("radius", [1, 2, 3, 5])
def test_doubling_gives_the_balls_of_a_search(radius):
    batch = batch_of("shatter", 4, "numpy")
    balls, marked, graph = batch.balls(radius, ROOM), batch.marked(), reference.neighbours_of(ROWS)
    index = {label: position for position, label in enumerate(sorted(graph))}
    hears = {index[v]: [index[w] for w in graph[v] if marked[index[w]] and batch.listening[index[v]]] for v in graph}
    assert 0.5 < marked.mean() < 0.9
    for centre in np.flatnonzero(batch.listening)[::7].tolist():
        hops = reference.distances(hears, [centre], radius)
        assert (balls.members[balls.members >> 32 == centre] % 2**32).tolist() == sorted(hops)
        assert balls.words[centre] == 2 * len(hops) + sum(len(hears[v]) for v in hops if hops[v] < radius)


@settings(max_examples=60)
@given(
    any_rows,
    st.integers(1, 4),
    st.sampled_from([2, 3, 4, 8, "auto"]),
    st.sampled_from(["linear", "superlinear"]),
    st.sampled_from(["practical", "paper"]),
    st.integers(),
)
def test_batches_from_balls_give_the_valid_set_of_direct_rounds(rows, beta, batch, total, constants, seed):
    options = {
        "algorithm": "sample_and_gather",
        "batch": batch,
        "total": total,
        "constants": constants,
        "seed": seed,
    }
    from_balls, direct = (list(gr.ruling_set(rows, beta, model=model, **options)) for model in (None, Congest()))
    assert from_balls == direct
    assert reference.is_ruling_set(reference.neighbours_of(rows), from_balls, 2, beta)


@pytest.mark.parametrize("batch", [2, 4, "auto"])
@pytest.mark.parametrize("total", ["linear", "superlinear"])
def test_batches_in_the_model(backend, total, batch):
    rows, model = generate("kron", 256, degree=4)[1], LowMemoryMPC(0.9, total, memory_factor=1000)
    options = {"algorithm": "sample_and_gather", "model": model, "batch": batch}
    found, expected = (gr.ruling_set(rows, backend=name, **options) for name in (backend, "numpy"))
    assert (list(found), found.cost) == (list(expected), expected.cost)
    assert reference.is_ruling_set(reference.neighbours_of(rows), found, 2, 2)
    assert {"sparsify 1", "shatter"} <= {step.phase for step in found.cost.steps if step.name == "send balls"}


def test_balls_that_do_not_fit_raise_and_auto_takes_what_fits():
    rows, options = medium("mesh")[::9], {"beta": 1, "algorithm": "sample_and_gather"}
    small = LowMemoryMPC(0.1, "superlinear")
    with pytest.raises(
        gr.ModelLimitError,
        match=r"step '\w+ (for )?balls' of shatter needs a machine to hold [\d,]+ words, and LowM.* allows \d+",
    ):
        gr.ruling_set(rows, model=small, batch=4, **options)
    with pytest.raises(gr.InputError, match="batch=4: its balls need more than memory allows"):
        gr.ruling_set(rows, batch=4, memory="1MB", **options)
    assert gr.verify(rows, gr.ruling_set(rows, model=small, batch="auto", **options), 1)
    assert list(gr.ruling_set(rows, batch="auto", memory=4096, **options)) == list(gr.ruling_set(rows, **options))


def test_the_size_of_the_machines_moves_work_to_the_clean_up_but_keeps_the_set():
    rows = generate("mesh", 8000)[1]
    small, large = (
        gr.ruling_set(rows, 1, algorithm="sample_and_gather", model=LowMemoryMPC(epsilon, "superlinear"))
        for epsilon in (0.05, 0.95)
    )
    assert list(small) == list(large)
    assert small.cost.cleanup > large.cost.cleanup == 0


def test_a_gather_that_exceeds_a_machine():
    with pytest.raises(
        gr.ModelLimitError, match=r"step 'gather' of run 1 needs a machine to hold [\d,]+ words.* allows 100$"
    ):
        gr.ruling_set(path(1000), algorithm="constant_round", model=LinearMPC(memory_factor=0.1))


def test_the_growth_factors_are_those_of_theorem_19():
    assert growth_factors(2**64, 2, is_thrifty=True) == pytest.approx([2**8])
    assert growth_factors(2**64, 2, is_thrifty=False) == pytest.approx([2**16])
    assert growth_factors(1, 3, is_thrifty=True) == [4, 4]


@pytest.mark.parametrize("model", [CongestedClique(), LinearMPC()], ids=repr)
def test_constant_round_is_constant(model):
    rounds = []
    for n in 2**12, 2**14, 2**16, 2**18:
        cost = gr.ruling_set(generate("urand", n, degree=48)[1], algorithm="constant_round", model=model).cost
        assert cost.peak_words <= 16 * n
        rounds.append(cost.rounds)
    assert max(rounds) <= 1.25 * rounds[0]


def test_constant_round_gathers_at_most_2n_edges(public_graphs, monkeypatch):
    sizes, gather = [], BulkSteps.gather

    def measured(*arguments):
        gathered, rows = gather(*arguments)
        sizes.append(0 if gathered is None else rows)
        return gathered, rows

    monkeypatch.setattr(BulkSteps, "gather", measured)
    files = [
        path
        for pattern in ("*.txt", "*.txt.gz", "*.mtx")
        for path in public_graphs.glob(pattern)
        if "READ" not in path.name
    ]
    graphs = map(gr.as_graph, [*map(medium, KINDS), cliques(300, 4), cliques(40, 100), *files])
    for graph, constants in itertools.product(graphs, ["practical", "paper"]):
        sizes.clear()
        gr.ruling_set(graph, algorithm="constant_round", constants=constants, model=LinearMPC())
        assert max(sizes) <= 2 * graph.n


@pytest.mark.slow
@pytest.mark.parametrize("beta", [1, 2])
@pytest.mark.parametrize("shape", ["urand", "star"])
def test_no_machine_holds_an_eighth_of_n(shape, beta):
    star = np.column_stack([np.zeros(10**6, int), np.arange(1, 10**6 + 1)])
    graph = gr.as_graph(star if shape == "star" else generate("urand", 2**18, degree=48)[1])
    result = gr.ruling_set(graph, beta, algorithm="sample_and_gather", model=LowMemoryMPC())
    assert result.cost.peak_words <= graph.n / 8
    assert gr.verify(graph, result, beta)
