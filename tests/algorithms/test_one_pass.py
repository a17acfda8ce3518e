"""The one-pass algorithms: valid in any order, small while they read, and honest when they fail."""

import itertools
import warnings
from collections import Counter

import numpy as np
import pytest
import reference
from hypothesis import given, settings
from hypothesis import strategies as st
from support import Counting, any_rows, atlas, cliques, path

import gpuruling as gr
from gpuruling.algorithms.one_pass import levels
from gpuruling.algorithms.one_pass.store import Store
from gpuruling.ground.layouts import Columns
from gpuruling.ground.loading import load_backend
from gpuruling.inputs.generated import hard_instances
from gpuruling.inputs.generated.generators import generate
from gpuruling.models import Streaming

pytestmark = pytest.mark.filterwarnings("ignore:one_pass_spanner stores the whole graph")
SETTINGS = [
    *(
        {"algorithm": name, "beta": beta}
        for name in ("one_pass", "one_pass_levels", "one_pass_dynamic")
        for beta in (2, 3)
    ),
    {"algorithm": "random_order", "beta": 2},
    *({"algorithm": "one_pass_spanner", "alpha": alpha, "beta": beta} for alpha, beta in [(2, 3), (3, 2), (3, 6)]),
]
EACH = pytest.mark.parametrize("options", SETTINGS, ids=lambda options: "-".join(map(str, options.values())))
DENSE = gr.as_graph(generate("gnp", 400, p=0.3)[1]).edges()


def assert_valid(graph, rows, **options):
    result = gr.ruling_set(graph, model=Streaming(), **options)
    neighbours = reference.neighbours_of(rows, options.get("exclude", ()))
    assert reference.is_ruling_set(neighbours, result, result.alpha, result.beta), (rows, options)
    assert sum(phase.decided for phase in result.cost.phases) == len(neighbours)
    return result


@EACH
def test_all_graphs_of_up_to_seven_vertices(options):
    for seed, rows in enumerate(atlas()):
        assert_valid(rows, rows, seed=seed, constants=["practical", "paper"][seed % 2], **options)


@EACH
@settings(max_examples=25)
@given(rows=any_rows, seed=st.integers(), constants=st.sampled_from(["practical", "paper"]))
def test_any_graph(options, rows, seed, constants):
    assert_valid(rows * 2, rows, seed=seed, constants=constants, exclude=[row[0] for row in rows[:1]], **options)


@EACH
def test_the_counterexamples(options):
    repeated = [(0, 1)] * 6 + [(2, 3)] * 6 + [(1, 2)]
    for rows, seed in itertools.product([repeated, [(0, leaf) for leaf in range(1, 9)]], range(40)):
        assert_valid(rows, rows, seed=seed, **options)


def orders(rows):
    """Sorted, at random with repeats, by falling degree, and with the edges that give a witness last."""
    random, degrees = np.random.default_rng(0), np.bincount(rows.ravel())
    coins = np.array([reference.coin(v, 0, "level") for v in range(len(degrees))])
    yield rows
    yield random.permutation(np.r_[rows, rows[::2, ::-1]])
    yield rows[np.argsort(-degrees[rows].max(axis=1), kind="stable")]
    yield rows[np.argsort(-coins[rows].min(axis=1), kind="stable")]


@EACH
@pytest.mark.parametrize("constants", ["practical", "paper"])
def test_any_order_with_repeats(options, constants):
    for graph in DENSE, np.r_[cliques(4, 40), path(200) + 159]:
        for rows in orders(graph):
            source = Counting(rows, 999)
            stream = gr.EdgeStream(source, n=int(rows.max()) + 1, m=len(rows))
            cost = assert_valid(stream, graph, constants=constants, **options).cost
            assert cost.passes == source.opens == 1 + (cost.cleanup > 0)


@EACH
def test_neither_the_backend_nor_the_size_of_the_chunks_matters(backend, monkeypatch, options):
    rows = np.random.default_rng(0).permutation(DENSE)[:6000]
    expected = list(gr.ruling_set(rows, backend="numpy", **options))
    monkeypatch.setattr("gpuruling.ground.budget.MOST_CHUNK_ROWS", 700)
    assert list(gr.ruling_set(gr.EdgeStream(iter([rows]), n=400, m=6000), backend=backend, **options)) == expected


@pytest.mark.parametrize(("algorithm", "most"), [("one_pass", 12), ("one_pass_levels", 60), ("random_order", 30)])
def test_the_state_is_small_throughout_the_pass(monkeypatch, algorithm, most):
    rows, sizes, updated = np.random.default_rng(0).permutation(cliques(1, 1500)), [], Store.after

    def watched(*arguments, **options):
        store = updated(*arguments, **options)
        sizes.append(len(store.keys))
        return store

    monkeypatch.setattr(Store, "after", watched)
    monkeypatch.setattr("gpuruling.ground.budget.MOST_CHUNK_ROWS", 4000)
    cost = gr.ruling_set(gr.EdgeStream(iter([rows]), n=1500, m=len(rows)), algorithm=algorithm, model=Streaming()).cost
    assert len(sizes) > 100
    assert 2 * 1500 + max(sizes) <= cost.peak_words <= most * 1500
    assert (cost.passes, cost.buffer_words) == (1, 4000)


def test_the_papers_constants_keep_what_the_witness_rule_drops():
    practical, paper = (
        assert_valid(DENSE, DENSE, algorithm="one_pass", constants=c).cost for c in ("practical", "paper")
    )
    assert paper.peak_words > len(DENSE) > 4 * practical.peak_words


def test_the_levels_are_the_papers():
    assert levels.halving_shares(2**21, 3) == pytest.approx([1, 2**-3, 2**-9])
    assert levels.doubling_shares(2**20, 3) == pytest.approx([1, 2**-5, 2**-15])


def test_random_order_peels_and_mends_or_says_that_it_cannot():
    shuffled = np.random.default_rng(0).permutation(DENSE)
    decided = {
        phase.name: phase.decided for phase in assert_valid(shuffled, DENSE, algorithm="random_order").cost.phases
    }
    assert decided["witnesses"] > 0
    assert "second pass" not in decided

    # The cliques are peeled early. Only those that come again can still meet a pinned neighbour.
    rows = np.r_[cliques(50, 14), generate("gnp", 1000, p=0.1)[1] + 700, np.c_[0:350, 700:1050]]
    decided = {phase.name: phase.decided for phase in assert_valid(rows, rows, algorithm="random_order").cost.phases}
    assert min(decided[name] for name in ("witnesses", "peeling", "second pass", "survivors")) > 0
    with pytest.raises(gr.InputError, match=r"does not seem random.*could be read only once"):
        gr.ruling_set(gr.EdgeStream(iter([rows]), n=1700, m=len(rows)), algorithm="random_order")


def with_deletions(rows, seed):
    """The stream, and the graph that it leaves. Some edges come twice, and some of those go only once."""
    random = np.random.default_rng(seed)
    inserted = np.r_[rows, rows[::5]]
    deleted = random.permutation(inserted)[: len(inserted) * 2 // 3, ::-1]
    left = Counter(map(tuple, inserted.tolist())) - Counter(map(tuple, deleted[:, ::-1].tolist()))
    stream = np.r_[np.c_[inserted, np.ones(len(inserted), int)], np.c_[deleted, -np.ones(len(deleted), int)]]
    return stream, [*left, *((v, v) for v in np.unique(rows).tolist())]


@pytest.mark.parametrize("beta", [2, 3])
def test_deletions(backend, beta):
    for seed in range(2):
        rows, final = with_deletions(DENSE[::3], seed)
        stream = gr.EdgeStream(Counting(rows))
        result = assert_valid(stream, final, beta=beta, algorithm="one_pass_dynamic", seed=seed, backend=backend)
        assert gr.verify(stream, result, beta, backend=backend)
        assert not gr.verify(DENSE[::3], result, beta)
        assert gr.verify(stream, range(400), beta).pair == gr.verify(final, range(400), beta).pair


def test_a_sketch_takes_room_as_it_fills_and_then_no_more():
    def words(rows, n=400):
        stream = gr.EdgeStream([rows], n=n)
        return gr.ruling_set(stream, algorithm="one_pass_dynamic", model=Streaming(), memory="20MB").cost.peak_words

    assert words(path(100_000), 100_000) <= (2 + 3 + 2) * 100_000
    assert words(DENSE[:9]) < words(DENSE) < words(np.tile(DENSE, (6, 1)))
    assert words(np.tile(path(400), (900, 1))) == words(np.tile(path(400), (1000, 1)))


def test_the_spanner_says_when_it_stores_everything():
    with pytest.warns(UserWarning, match=r"stores the whole graph at alpha=3, beta=5.* = 6 on"):
        cost = gr.ruling_set(np.r_[DENSE, DENSE], 5, alpha=3, algorithm="one_pass_spanner", model=Streaming()).cost
    assert cost.peak_words == 2 * 400 + len(DENSE)
    with warnings.catch_warnings(action="error"):
        gr.ruling_set(DENSE, 6, alpha=3, algorithm="one_pass_spanner")


def test_sketches_that_are_too_small_raise_and_never_give_a_wrong_set():
    outcomes = Counter()
    for seed, size in itertools.product(range(6), [4, 16, 32, 128]):
        rows, final = with_deletions(DENSE[::2], seed)
        try:
            assert_valid(gr.EdgeStream([rows]), final, algorithm="one_pass_dynamic", sketch_size=size, seed=seed)
            outcomes[size, "valid"] += 1
        except gr.ModelLimitError as error:
            outcomes[size, "raised"] += "use a larger sketch_size" in str(error)
    assert outcomes[4, "raised"] == outcomes[128, "valid"] == 6


def test_what_a_one_pass_algorithm_cannot_do():
    with pytest.raises(gr.InputError, match="deletes an edge more often"):
        gr.ruling_set(gr.EdgeStream([[(0, 1, -1)]]), algorithm="one_pass_dynamic")
    with pytest.raises(gr.InputError, match="memory: the sketches have filled"):
        gr.ruling_set(gr.EdgeStream([DENSE], n=400), algorithm="one_pass_dynamic", memory="100kB")
    with pytest.raises(gr.InputError, match="memory: the algorithm must keep"):
        gr.ruling_set(gr.EdgeStream([DENSE]), algorithm="one_pass", constants="paper", memory="100kB")
    with pytest.raises(gr.InputError, match="could be read only once"):
        gr.ruling_set(gr.EdgeStream(iter([DENSE]), n=400), algorithm="one_pass").assignment()


@pytest.mark.parametrize("stretch", [1, 3, 5])
def test_the_spanner_is_the_greedy_one(backend, stretch):
    rows, kept, expected = np.random.default_rng(0).integers(0, 60, (500, 2)), {v: set() for v in range(60)}, []
    for u, v in rows.tolist():
        expected.append(v not in reference.distances(kept, [u], stretch))
        if expected[-1]:
            kept[u].add(v), kept[v].add(u)
    first = rows[:200][expected[:200]]
    found = load_backend(backend).span(Columns(*first.T, 60), Columns(*rows[200:].T, 60), stretch)
    assert found.tolist() == expected[200:]


def test_the_spanner_is_small():
    rows = np.random.default_rng(0).permutation(cliques(1, 600))
    assert gr.ruling_set(rows, 6, alpha=3, algorithm="one_pass_spanner", model=Streaming()).cost.peak_words < 600**1.5


@pytest.mark.parametrize("alpha", [4, 6])
def test_lemma_25(alpha):
    seen = set()
    for seed in range(12):
        instance = hard_instances.rule(10, alpha, np.random.default_rng(seed))
        assert instance.n == len(np.unique(instance.rows)) == alpha * 10 + 2 * alpha * (alpha // 2 - 1)
        for first in range(instance.n):
            members = gr.ruling_set(instance.rows, alpha - 1, alpha=alpha, include=[first], seed=seed)
            assert any(x in members and y in members for x, y in instance.tips.tolist()) != instance.has_edge
        seen.add(instance.has_edge)
    assert seen == {False, True}
