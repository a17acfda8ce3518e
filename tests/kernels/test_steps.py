"""Each bulk step: NumPy against the definition, and every other backend against NumPy."""

import functools

import agreement
import numpy as np
import pytest
import reference
from agreement import NUMPY, OnHost, edge_list, sorted_rows
from hypothesis import given
from hypothesis import strategies as st
from support import BACKENDS, cliques, load_or_skip, medium, path, row_lists

from gpuruling.ground.errors import EdgesChangedError
from gpuruling.ground.layouts import IDENTITY, NO_RANK, Columns
from gpuruling.ground.loading import load_backend

random_bits = st.integers(0, 2**32)


@given(row_lists(st.integers(0, 39)), random_bits, st.integers(1, 4))
def test_steps_do_what_they_are_defined_to(backend, rows, bits, hops):
    steps, random, n = OnHost(load_backend(backend)), np.random.default_rng(bits), 40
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


@pytest.fixture(params=[name for name in BACKENDS if name != "numpy"])
def kernels(request):
    return OnHost(load_or_skip(request.param, threads=3))


SHAPES = pytest.mark.parametrize("name", ["kron", "grid", "dense", "hub", "path", "cliques"])


@SHAPES
@pytest.mark.parametrize("form", ["csr", "csr64", "rows", "columns64", "backwards64"])
def test_kernels_agree_with_numpy(kernels, name, form):
    agreement.check_steps(kernels, agreement.in_form(*shape(name), form))


@SHAPES
@pytest.mark.parametrize("form", ["rows", "columns64", "backwards64"])
def test_kernels_build_what_numpy_builds(kernels, name, form):
    agreement.check_building(kernels, agreement.in_form(*shape(name), form))


@pytest.mark.parametrize("name", ["cpu", "cuda"])
def test_fused_steps_agree_with_numpy(name):
    agreement.check_fused_algorithms(load_or_skip(name).name)


def test_numpy_counts_lists_and_cuts_sets_as_defined():
    random = np.random.default_rng(0)
    agreement.check_sets(NUMPY, random.random(999) < 0.3, (None, random.integers(0, 9, 999, np.uint32)))


@pytest.mark.parametrize("codes", [range(0), range(1, 70_002), np.array([0, 7, 2**63, 2**64 - 1], np.uint64)])
def test_coins_are_splitmix(backend, codes):
    key = 2**64 - 3
    expected = [reference.splitmix(key, int(code)) >> 32 for code in codes]
    assert OnHost(load_backend(backend)).coins(codes, key).tolist() == expected


def test_splitmix_has_its_published_first_value():
    assert reference.splitmix(0, 1) == 0xE220A8397B1DCDAF


@pytest.mark.parametrize("bad", [-1, 100, 2**31, 2**32 + 1, -(2**32) + 1, -(2**63)])
@pytest.mark.parametrize("column", [0, 1])
def test_an_id_out_of_range_stops_every_pass(backend, bad, column):
    steps, rows, everything = (
        OnHost(load_backend(backend)),
        np.ones((70_000, 2), np.int64),
        np.ones(100, bool),
    )
    rows[-5, column] = bad
    edges = Columns(rows[:, 0], rows[:, 1], 100)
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


@pytest.mark.parametrize(("length", "step", "dtype"), [(9, 1, bool), (20, 2, bool), (10, 1, np.int32)])
def test_a_wrong_length_stride_or_type_never_reaches_a_kernel(kernels, length, step, dtype):
    senders = kernels.backend.xp.ones(length, dtype)[::step]
    for source in edge_list([(0, 9)], 10), NUMPY.build(edge_list([(0, 9)], 10)):
        with pytest.raises(ValueError, match="a kernel was given"):
            kernels.spread(source, senders, np.ones(10, bool))
