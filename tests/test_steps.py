"""Each bulk step: NumPy against the definition, and every other backend against NumPy."""

import functools

import numpy as np
import pytest
import reference
from hypothesis import given
from hypothesis import strategies as st
from support import BACKENDS, cliques, load_or_skip, medium, path, row_lists

from gpuruling.backend import IDENTITY, NO_RANK, Adjacency, EdgeList, load_backend
from gpuruling.errors import EdgesChangedError

NUMPY = load_backend("numpy")
random_bits = st.integers(0, 2**32)


def edge_list(rows, n):
    rows = np.asarray(rows, np.int32).reshape(-1, 2)
    return EdgeList(rows[:, 0], rows[:, 1], n)


def sorted_rows(edges):
    rows = np.sort(np.column_stack([edges.sources, edges.targets]), axis=1)
    return rows[np.lexsort(rows.T[::-1])].tolist()


@given(row_lists(st.integers(0, 39)), random_bits, st.integers(1, 4))
def test_steps_do_what_they_are_defined_to(backend, rows, bits, hops):
    steps, random, n = load_backend(backend), np.random.default_rng(bits), 40
    senders, receivers = random.random((2, n)) < random.random((2, 1))
    through = senders | receivers
    values, keys = random.integers(-99, 99, n), random.integers(0, 5, n, np.uint32)
    neighbours = reference.neighbours_of([*rows, *((v, v) for v in range(n))])
    heard = [[values[w] for w in neighbours[v] if senders[w] and receivers[v]] for v in range(n)]
    inside = sorted([u, v] for u in range(n) for v in neighbours[u] if u < v and senders[u] and senders[v])
    passable = reference.neighbours_of([*rows, *((v, v) for v in range(n))], np.flatnonzero(~through))
    visits = sorted(np.flatnonzero(senders), key=lambda v: (keys[v], v))

    adjacency = steps.build(edge_list(rows, n))
    assert np.split(adjacency.neighbours, adjacency.offsets[1:-1])[5].tolist() == sorted(neighbours[5])
    distinct = edge_list([(u, v) for u in range(n) for v in neighbours[u] if u <= v] + [(3, 3)], n)
    for source in adjacency, distinct:
        assert steps.spread(source, senders, receivers).tolist() == [bool(each) for each in heard]
        for how, fold in ("sum", sum), ("min", min), ("max", max):
            expected = [fold(each) if each else IDENTITY[how] for each in heard]
            assert steps.reduce(source, how, values, senders, receivers).tolist() == expected
        assert sorted_rows(steps.gather(source, senders, len(inside))[0]) == inside
        distance = hops if source is adjacency else 1
        members = np.flatnonzero(steps.greedy(source, keys, senders, through, distance)).tolist()
        assert members == reference.sequential_greedy(passable, visits, distance)

    ranks, distances = steps.nearest(adjacency, keys, senders, through, hops)
    balls = {v: reference.distances(passable, [v], hops) for v in visits}
    for w in range(n):
        offers = [(ball[w], int(keys[v]) << 31 | int(v)) for v, ball in balls.items() if w in ball]
        assert (distances[w], ranks[w]) == min(offers, default=(-1, NO_RANK))


@functools.cache
def shape(name):
    star = np.column_stack([np.full(70_001, 77), np.arange(70_001)])
    made = {
        "hub": lambda: np.r_[star, star[::7] + 5],
        "path": lambda: path(70_003),
        "cliques": lambda: cliques(60, 67),
    }
    rows = made[name]() if name in made else medium(name)
    edges = edge_list(rows, int(rows.max()) + 4)  # the last rows of the CSR are empty
    return edges, NUMPY.build(edges)


def in_form(name, form):
    edges, adjacency = shape(name)
    wide = np.array([edges.sources, edges.targets], np.int64)
    return {
        "csr": adjacency,
        "csr64": Adjacency(adjacency.offsets.astype(np.int64), adjacency.neighbours),
        "rows": edges,
        "columns64": EdgeList(wide[0], wide[1], edges.n),
        "backwards64": EdgeList(wide[1, ::-1], wide[0, ::-1], edges.n),
    }[form]


def assert_same(found, expected):
    for one, other in zip(found, expected, strict=True):
        np.testing.assert_array_equal(one, other, strict=True)


@pytest.fixture(params=[name for name in BACKENDS if name != "numpy"])
def kernels(request):
    return load_or_skip(request.param, threads=3)


SHAPES = pytest.mark.parametrize("name", ["kron", "grid", "dense", "hub", "path", "cliques"])


@SHAPES
@pytest.mark.parametrize("form", ["csr", "csr64", "rows", "columns64", "backwards64"])
def test_kernels_agree_with_numpy(kernels, name, form):
    source, random = in_form(name, form), np.random.default_rng(0)
    few, many = random.random((2, source.n)) < [[0.1], [0.8]]
    everything = np.ones(source.n, bool)
    values = random.integers(-(2**62), 2**62, source.n)
    coins, ties = random.integers(0, 2**32, source.n, np.uint32), random.integers(0, 3, source.n, np.uint32)

    calls = [("spread", few, many), ("spread", many, few)]
    calls += [("reduce", how, values, many, everything) for how in IDENTITY]
    calls += [("greedy", keys, many, everything, 1) for keys in (None, coins, ties)]
    calls += [("greedy", ties * 0, everything, everything, 1)]
    if isinstance(source, Adjacency):
        calls += [("greedy", coins, few, few | many, 3), ("greedy", None, many, many, 2)]
        calls += [("nearest", coins, few, few | many, 3), ("nearest", None, few & ~many, everything, 10**5)]
    for step, *arguments in calls:
        found, expected = (getattr(steps, step)(source, *arguments) for steps in (kernels, NUMPY))
        assert_same(*((found, expected) if step == "nearest" else ([found], [expected])))

    expected, count = NUMPY.gather(source, many, source.rows)
    assert sorted_rows(kernels.gather(source, many, count)[0]) == sorted_rows(expected)
    assert kernels.gather(source, many, count - 1) == NUMPY.gather(source, many, count - 1) == (None, count)


@SHAPES
@pytest.mark.parametrize("form", ["rows", "columns64", "backwards64"])
def test_kernels_build_what_numpy_builds(kernels, name, form):
    edges = in_form(name, form)
    occurring = NUMPY.occurring(edges)
    assert_same([kernels.occurring(edges)], [occurring])
    for kept in None, np.r_[occurring, False, True, False]:
        found, expected = kernels.build(edges, kept), NUMPY.build(edges, kept)
        assert_same([found.offsets, found.neighbours], [expected.offsets, expected.neighbours])


@pytest.mark.parametrize("codes", [range(0), range(1, 70_002), np.array([0, 7, 2**63, 2**64 - 1], np.uint64)])
def test_coins_are_splitmix(backend, codes):
    key = 2**64 - 3
    expected = [reference.splitmix(key, int(code)) >> 32 for code in codes]
    assert load_backend(backend).coins(codes, key).tolist() == expected


def test_splitmix_has_its_published_first_value():
    assert reference.splitmix(0, 1) == 0xE220A8397B1DCDAF


@pytest.mark.parametrize("bad", [-1, 100, 2**31, 2**32 + 1, -(2**32) + 1, -(2**63)])
@pytest.mark.parametrize("column", [0, 1])
def test_an_id_out_of_range_stops_every_pass(backend, bad, column):
    steps, rows, everything = load_backend(backend), np.ones((70_000, 2), np.int64), np.ones(100, bool)
    rows[-5, column] = bad
    edges = EdgeList(rows[:, 0], rows[:, 1], 100)
    for step, *arguments in [
        ("occurring",),
        ("build",),
        ("spread", everything, everything),
        ("reduce", "sum", np.ones(100, np.int64), everything, everything),
        ("gather", everything, 10),
        ("greedy", None, everything, everything, 1),
    ]:
        with pytest.raises(EdgesChangedError):
            getattr(steps, step)(edges, *arguments)


@pytest.mark.parametrize("senders", [np.ones(9, bool), np.ones(20, bool)[::2], np.ones(10, np.int32)])
def test_a_wrong_length_stride_or_type_never_reaches_a_kernel(kernels, senders):
    with pytest.raises(ValueError, match="a kernel was given"):
        kernels.spread(edge_list([(0, 9)], 10), senders, np.ones(10, bool))
