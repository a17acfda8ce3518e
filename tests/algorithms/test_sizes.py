"""`largest` and `smallest`, against brute force, `milp` and the simple rules."""

import functools
import itertools
import json
import pickle

import networkx as nx
import numpy as np
import pytest
import reference
import scipy.optimize
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from support import atlas, cliques, load_or_skip, medium, path, row_lists, spacings

import gpuruling as gr
from gpuruling.algorithms import largest, smallest
from gpuruling.inputs.generated.generators import generate
from gpuruling.steps import exact

BOTH = pytest.mark.parametrize("algorithm", ["largest", "smallest"])
WEIGHTS = {
    "none": lambda graph, random: None,
    "whole": lambda graph, random: random.integers(0, 200, graph.n),
    "close": lambda graph, random: random.uniform(0.9, 1, graph.n),
    "skewed": lambda graph, random: random.lognormal(0, 2, graph.n),
    "by degree": lambda graph, random: np.diff(graph.to_scipy().indptr) + 1,
}


@pytest.fixture
def few_rounds(monkeypatch):
    monkeypatch.setattr(largest, "MOST_ROUNDS", 12)
    monkeypatch.setattr(largest, "MOST_RELAXING_ROUNDS", 32)
    monkeypatch.setattr(smallest, "MENDING_WORK", 2**22)


def solved(graph, beta=1, algorithm="largest", **options):
    found = gr.ruling_set(graph, beta, algorithm=algorithm, **options)
    neighbours = reference.neighbours_of(
        [*gr.as_graph(graph).edges().tolist(), *((v, v) for v in found.labels.tolist())], options.get("exclude", ())
    )
    assert reference.is_ruling_set(neighbours, found, found.alpha, beta)
    return found


def worth(found, weight):
    return len(found) if weight is None else weight[found.mask].sum()


def optimum(graph, weight):
    ends = graph.edges()
    rows = scipy.sparse.csr_array((np.ones(ends.size), (np.arange(ends.size) // 2, ends.ravel())), (len(ends), graph.n))
    costs = -np.ones(graph.n) if weight is None else -weight
    best = scipy.optimize.milp(
        costs, integrality=1, bounds=(0, 1), constraints=(rows, 0, 1), options={"mip_rel_gap": 0}
    )
    assert best.success
    return -best.fun


def subsets(vertices):
    return (set(some) for size in range(len(vertices) + 1) for some in itertools.combinations(vertices, size))


def shuffled(n, rows):
    return gr.Graph.from_edges(np.random.default_rng(0).permutation(n)[rows], n)


def random_graph(n, degree, seed=0):
    return gr.Graph.from_edges(generate("urand", n, degree, seed=seed)[1], n)


def near_points(n, degree):
    return gr.Graph.from_points(np.random.default_rng(0).random((n, 2)), (degree / np.pi / n) ** 0.5)


@settings(max_examples=100)
@given(row_lists(st.integers(0, 9)).filter(len), st.data())
def test_largest_against_brute_force(rows, data):
    labels = sorted(reference.neighbours_of(rows))
    exclude = data.draw(st.sets(st.sampled_from(labels), max_size=2))
    neighbours = reference.neighbours_of(rows, exclude)
    include = set(data.draw(st.lists(st.sampled_from(labels), max_size=1))) - exclude
    weight = {v: data.draw(st.sampled_from([0, 0.25, 1, 1, 2, 3, 2**40])) for v in labels}
    independent = [
        some for some in subsets(neighbours) if include <= some and not any(neighbours[v] & some for v in some)
    ]
    for backend, (given_weight, value) in itertools.product(
        ["numpy", "cpu"], [(None, lambda v: 1), (weight, weight.get)]
    ):
        found = solved(rows, weight=given_weight, include=include, exclude=exclude, backend=backend)
        assert found.is_optimal
        assert include <= set(found)
        assert sum(map(value, found)) == max(sum(map(value, some)) for some in independent)


@settings(max_examples=60)
@given(row_lists(st.integers(0, 8)).filter(len), spacings, st.data())
def test_smallest_against_brute_force(rows, spacing, data):
    (alpha, beta), labels = spacing, sorted(reference.neighbours_of(rows))
    exclude = data.draw(st.sets(st.sampled_from(labels), max_size=1))
    neighbours = reference.neighbours_of(rows, exclude)
    include = set(data.draw(st.lists(st.sampled_from(labels), max_size=1))) - exclude
    options = {"alpha": alpha, "include": include, "exclude": exclude}
    found = solved(rows, beta, "smallest", **options)
    assert include <= set(found)
    assert len(found) <= len(gr.ruling_set(rows, beta, order="high_degree", **options))
    valid = (
        some for some in subsets(neighbours) if include <= some and reference.is_ruling_set(neighbours, some, *spacing)
    )
    assert not found.is_optimal or len(found) == len(next(valid))


@pytest.mark.slow
def test_all_graphs_of_up_to_seven_vertices_at_once():
    graph = nx.disjoint_union_all(map(nx.Graph, atlas()[1:]))
    found = solved(graph)
    assert found.is_optimal
    assert len(found) == sum(nx.max_weight_clique(nx.complement(nx.Graph(rows)), None)[1] for rows in atlas()[1:])


@pytest.mark.parametrize("weights", WEIGHTS)
def test_components_of_up_to_64_vertices_are_optimal(weights):
    parts = [nx.random_regular_graph(degree, n, seed=1) for n, degree in [(64, 3), (40, 4), (21, 6), (9, 2)]]
    graph = gr.as_graph(nx.disjoint_union_all(parts))
    found = solved(graph, weight=(weight := WEIGHTS[weights](graph, np.random.default_rng(0))))
    assert found.is_optimal
    assert worth(found, weight) == pytest.approx(optimum(graph, weight), rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("weights", WEIGHTS)
def test_larger_graphs_against_milp(weights):
    proofs = []
    tree = gr.as_graph(nx.random_labeled_tree(2000, seed=0))
    for graph in (
        tree,
        shuffled(*generate("grid", 900)),
        random_graph(150, 3),
        random_graph(100, 6),
        near_points(200, 5),
    ):
        found = solved(graph, weight=(weight := WEIGHTS[weights](graph, np.random.default_rng(0))))
        assert worth(found, weight) >= (1 - 1e-9 if found.is_optimal else 0.99) * optimum(graph, weight)
        proofs.append(found.is_optimal)
    assert proofs[0]


@pytest.mark.slow
def test_a_weighted_bipartite_graph_on_which_swaps_alone_get_stuck():
    random = np.random.default_rng(0)
    graph = gr.Graph.from_edges(random.integers(1000, size=(6000, 2)) + np.array([0, 1000]), 2000)
    weight = random.integers(1, 200, graph.n)
    assert worth(solved(graph, weight=weight), weight) >= 0.9999 * optimum(graph, weight)


def test_no_proof_is_claimed_without_one(backend, monkeypatch, few_rounds):
    assert not solved(nx.cycle_graph(65), backend=backend).is_optimal
    assert not solved(nx.cycle_graph(7), algorithm="smallest", backend=backend).is_optimal
    assert not solved(path(3), weight=[1e-30, 1, 1], backend=backend).is_optimal  # the first is lost in rounding
    assert not gr.ruling_set([(0, 1)], backend=backend).is_optimal
    assert solved(nx.petersen_graph(), backend=backend).is_optimal
    monkeypatch.setattr(exact, "MOST_BRANCHES", 1)
    assert not solved(nx.petersen_graph(), backend=backend).is_optimal


@pytest.mark.parametrize(("name", "where", "size"), [("MXL_ASW", "Kinship", 155), ("plink2", "KINSHIP", 75)])
def test_kinship_tables_come_out_optimal(public_graphs, name, where, size):
    found = solved(gr.read(public_graphs / f"{name}.kin0", where=f"{where}>0.0884"))
    assert (len(found), found.is_optimal) == (size, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "best"),
    [("wiki-Vote.txt", 4866), ("rome99.gr", 1666), ("facebook_combined.txt.gz", 1046), ("bcsstk13.mtx", 255)],
)
def test_public_graphs(public_graphs, name, best):
    graph = gr.read(public_graphs / name)
    assert len(solved(graph)) >= 0.995 * best
    for beta, most in (1, 0.88), (2, 0.62):
        assert len(solved(graph, beta, "smallest")) <= most * len(gr.ruling_set(graph, beta, order="high_degree"))


@pytest.mark.parametrize("seed", range(3))
def test_even_without_annealing_no_simple_rule_does_better(monkeypatch, seed):
    monkeypatch.setattr(largest, "annealed", lambda steps, members, *_: members)
    monkeypatch.setattr(largest, "by_current_degree", lambda rest, _: rest.steps.no_vertices())
    monkeypatch.setattr(largest, "RELAXING_WORK", 0)
    graph = random_graph(300, 8 + 8 * seed, seed)
    by_plink = reference.plinks_rule(reference.neighbours_of([*graph.edges().tolist(), *((v, v) for v in range(300))]))
    assert len(solved(graph)) >= max(len(by_plink), len(gr.ruling_set(graph, 1, order="low_degree")))
    assert len(solved(shuffled(*generate("grid", 1600)), seed=seed)) == 800


@pytest.mark.parametrize(("algorithm", "beta", "sign"), [("largest", 1, 1), ("smallest", 1, -1), ("smallest", 2, -1)])
def test_more_effort_is_never_worse(few_rounds, algorithm, beta, sign):
    graph = near_points(3000, 12)
    sizes = [sign * len(solved(graph, beta, algorithm, effort=effort)) for effort in (1, 2, 3, 4, 8)]
    assert sizes == sorted(sizes)
    assert sizes[0] < sizes[-1]


@functools.cache
def mixture():
    """Something for each step: hubs, cliques, a chain, small hard components and a large one."""
    parts = [generate("kron", 256, 24)[1], cliques(2, 70), path(700), near_points(300, 14).edges()]
    parts += [np.array(nx.random_regular_graph(3, n, seed=1).edges) for n in (10, 30, 64)]
    return gr.as_graph(np.concatenate([rows + 1000 * place for place, rows in enumerate(parts)]))


@pytest.mark.parametrize(
    "options",
    [
        {"algorithm": "largest"},
        {"algorithm": "largest", "weight": "whole", "include": [3000], "exclude": [3001]},
        {"algorithm": "largest", "weight": "by degree"},
        {"algorithm": "smallest", "beta": 1},
        {"algorithm": "smallest", "beta": 3, "alpha": 3, "include": [3000], "exclude": [3001]},
    ],
    ids=str,
)
def test_the_backends_agree(backend, few_rounds, monkeypatch, options):
    monkeypatch.setattr(largest, "MOST_REDUCING_ROUNDS", 6)
    monkeypatch.setattr(largest, "MOST_CHOOSING_ROUNDS", 4)
    monkeypatch.setattr(smallest, "MOST_BUILDING_ROUNDS", 4)
    if "weight" in options:
        options = options | {"weight": WEIGHTS[options["weight"]](mixture(), np.random.default_rng(0))}
    found, expected = (solved(mixture(), backend=name, **options) for name in (backend, "numpy"))
    assert (list(found), found.is_optimal) == (list(expected), expected.is_optimal)


@pytest.mark.slow
@BOTH
def test_threads_and_row_order_change_nothing(few_rounds, algorithm):
    load_or_skip("cpu")
    rows = np.concatenate([medium("kron")[::4], generate("urand", 10_000, 6)[1] + 2**14])
    expected = gr.ruling_set(rows, algorithm=algorithm, backend="numpy").vertices
    for threads in 1, 2, 7:
        found = gr.ruling_set(rows[::-1, ::-1], algorithm=algorithm, backend="cpu", threads=threads)
        np.testing.assert_array_equal(found.vertices, expected)


def test_long_chains_and_hubs_take_few_rounds(monkeypatch):
    rounds, n = [], 100_000
    monkeypatch.setattr("rich.progress.Progress.update", lambda *_, advance, done: rounds.append(advance))
    for rows, size in (path(n), n // 2), (np.c_[np.zeros(n, int), 1 : n + 1], n):
        found = gr.ruling_set(rows, algorithm="largest", progress=True)
        assert (len(found), found.is_optimal) == (size, True)
    assert 0 < sum(rounds) < 200
    rounds.clear()
    assert gr.verify(path(n), gr.ruling_set(path(n), 5000, algorithm="smallest", progress=True), 5000)
    assert 0 < sum(rounds) < 200


@BOTH
def test_buckets_and_points_are_as_their_pairs(few_rounds, algorithm):
    random = np.random.default_rng(0)
    keys, points = random.integers(150, size=(300, 3)), random.random((300, 2))
    sharing = gr.as_graph(scipy.sparse.csr_array((keys[:, None] == keys).any(axis=2)))
    for implied, listed in (gr.Buckets(keys), sharing), (gr.Points(points, 0.1), gr.Graph.from_points(points, 0.1)):
        assert list(gr.ruling_set(implied, 1, algorithm=algorithm)) == list(solved(listed, 1, algorithm))
    with pytest.raises(gr.InputError, match="imply 499,999,500,000 pairs"):
        gr.ruling_set(gr.Buckets(np.zeros((10**6, 1), int)), algorithm=algorithm)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"alpha": 3}, r"not alpha=3, beta=2 \(it swaps along edges.*these can: greedy, luby.*smallest"),
        ({"model": gr.models.Congest()}, r"cannot run in Congest\(\), nor in any other model"),
        ({"trace": True}, "largest runs in no model"),
        ({"effort": 0}, "effort must be .*at least 1"),
        ({"effort": 1.5}, "effort must be"),
        ({"priority": [1, 2, 3]}, "largest cannot honour priority"),
        ({"weight": [1, -1, 1]}, "weight: 1 has -1"),
        ({"weight": [1, 1, np.inf]}, "weight: 2 has inf"),
        ({"weight": [1, 1, np.nan]}, "weight holds NaN"),
        ({"weight": {0: 1, 2: 1}}, "weight: 1 has none"),
        ({"weight": [1, 1, 10**5000]}, "weight holds a number that no float can"),
        ({"weight": [1, 1]}, "weight"),
        ({"weight": ["a", "b", "c"]}, "weight"),
        ({"weight": [1, 1, 1], "algorithm": "smallest"}, "smallest cannot honour weight; use largest"),
        ({"include": [0, 1]}, "include: .*adjacent"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(gr.InputError, match=message):
        gr.ruling_set(path(3), **{"algorithm": "largest"} | options)


@BOTH
def test_a_stream_is_refused(algorithm):
    with pytest.raises(gr.InputError, match=f"{algorithm} needs the whole graph"):
        gr.ruling_set(gr.EdgeStream([path(3)]), algorithm=algorithm)


@pytest.mark.parametrize("unit", [5e-324, 1e-300, 1, 5e307])
def test_the_unit_of_the_weights_does_not_matter(unit):
    found = solved(path(5), weight=np.array([1, 3, 1, 3, 1]) * unit)
    assert (list(found), found.is_optimal) == ([1, 3], True)


@pytest.mark.skipif(np.finfo(np.longdouble).nmant < 63, reason="no float here is wider than a float64")
def test_weights_that_differ_only_beyond_a_float64():
    assert list(solved(path(2), weight=[2**60, 2**60 + 1])) == [1]
    assert list(solved(path(2), weight=np.array([2**60 + 1, 2**60]))) == [0]


def test_the_proof_survives_a_pickle():
    for rows, is_optimal in (path(3), True), (nx.cycle_graph(65), False):
        assert pickle.loads(pickle.dumps(solved(rows))).is_optimal is is_optimal


def test_a_sweep_runs_them_if_asked():
    runs = gr.sweep([path(9)], ["largest", "smallest"], beta=1)
    assert [(run.algorithm, run.size, run.cost) for run in runs] == [("largest", 5, None), ("smallest", 3, None)]


def test_the_command(command, file_of):
    file_of("a b\nb c\n", "pairs.txt")
    file_of("id,age,reads\na,9,1\nb,9,2.5\nc,9,1\nz,9,7\n", "samples.csv")
    file_of("".join(f"{v} {(v + 1) % 65}\n" for v in range(65)), "ring.txt")
    done = command("mis pairs.txt --algorithm largest")
    assert (done.out, "it is proved optimal" in done.err) == ("a\nc\n", True)
    weighted = "mis pairs.txt --algorithm largest --weight samples.csv"
    assert command(f"{weighted} --weight-columns id reads").out == "b\n"
    assert "--weight-columns" in command(weighted, status=2).err
    assert "not proved optimal" in command("mis ring.txt --algorithm largest --effort 2").err
    assert json.loads(command("solve pairs.txt --algorithm smallest --json").out)["is_optimal"] is True
    assert "effort" in command("mis pairs.txt --effort 2", status=2).err
