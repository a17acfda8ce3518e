"""What only the CPU kernels have: versions for each width of vector, shared marks, and the parser."""

import importlib
import itertools
import re

import agreement
import numpy as np
import pytest
import reference
from agreement import NUMPY, OnHost, edge_list
from hypothesis import given
from hypothesis import strategies as st
from support import load_or_skip, medium

from gpuruling.ground.errors import EdgesChangedError
from gpuruling.ground.layouts import MOST_VERTICES, Columns
from gpuruling.inputs.generated.generators import generate


@pytest.fixture(params=["portable", "avx2", "avx512"])
def vectors(request):
    load_or_skip("cpu")
    native = importlib.import_module("gpuruling.kernels._native")
    if native.limit_vectors(request.param_index) != request.param_index:
        pytest.skip(f"this processor has no {request.param}")
    yield
    native.limit_vectors(2)


@pytest.mark.parametrize("threads", [1, 9])
@pytest.mark.parametrize("form", ["rows", "columns64"])
def test_each_version_agrees_with_numpy(vectors, form, threads):
    """Long enough for a pass to be cut into parts, and for all the threads."""
    rows = np.r_[medium("kron"), medium("dense"), medium("kron")[::-1] + 3]
    edges = agreement.in_form(whole := edge_list(rows, int(rows.max()) + 4), NUMPY.build(edge_list([], whole.n)), form)
    kernels = OnHost(load_or_skip("cpu", threads))
    agreement.check_steps(kernels, edges)
    agreement.assert_same([kernels.occurring(edges)], [NUMPY.occurring(edges)])


@pytest.mark.parametrize(("rows", "threads"), [(65_000, 2), (130_000, 4)])
def test_no_mark_is_lost_in_a_pass_of_few_blocks(rows, threads):
    """Each vertex hears only once, so no other row makes up for a loss."""
    edges = edge_list(np.c_[np.zeros(rows), np.random.default_rng(0).permutation(rows)], rows)
    kernels, senders = load_or_skip("cpu", threads), np.arange(edges.n) == 0
    expected = NUMPY.spread(edges, senders, ~senders)
    assert all(np.array_equal(kernels.spread(edges, senders, ~senders), expected) for _ in range(300))


@pytest.mark.parametrize("size", [0, 1, 200, 257])
def test_sets_of_few_vertices(vectors, size):
    random = np.random.default_rng(size)
    edges, small = edge_list(random.integers(0, 9000, (150_000, 2)), 9000), random.permutation(9000) < size
    kernels = OnHost(load_or_skip("cpu", 2))
    for senders in small, ~small:
        agreement.assert_same([kernels.spread(edges, senders, ~senders)], [NUMPY.spread(edges, senders, ~senders)])
    found, expected = (steps.gather(edges, small, edges.rows)[0] for steps in (kernels, NUMPY))
    assert agreement.sorted_rows(found) == agreement.sorted_rows(expected)


@pytest.mark.parametrize(("n", "rows"), [(1, 3), (2**16, 900), (2**16 + 1, 900), (2**16 + 1, 5000), (2**17, 9000)])
def test_building_on_both_sides_of_arcs_that_fit_32_bits(n, rows):
    pairs = np.r_[np.random.default_rng(n).integers(0, n, (rows, 2)), [[n - 1, 0], [n - 1, max(0, n - 2)]]]
    found, expected = (steps.build(edge_list(pairs, n)) for steps in (load_or_skip("cpu", 2), NUMPY))
    agreement.assert_same([found.offsets, found.neighbours], [expected.offsets, expected.neighbours])


@pytest.mark.parametrize(("degree", "blocks"), [(1, 1), (5, 1), (9, 1), (40, 1), (3, 4)])
def test_label_order_on_short_and_long_rows(degree, blocks):
    """Over a block's end, with empty rows and every length of a row's last step."""
    n, random = blocks * 2**16 + 77, np.random.default_rng(degree)
    graph = NUMPY.build(edge_list((n * random.random((n * degree // 2, 2)) ** 3).astype(int) * 7 % n, n))
    everything = np.ones(n, bool)
    for among in everything, random.random(n) < 0.7:
        found, expected = (steps.greedy(graph, None, among, everything, 1) for steps in (load_or_skip("cpu", 2), NUMPY))
        agreement.assert_same([found], [expected])


@pytest.mark.parametrize(("threads", "form", "ids_in_use"), [(2, "csr", 1), (2, "csr64", 0.4), (9, "csr", 0.4)])
def test_label_order_in_windows(vectors, threads, form, ids_in_use):
    agreement.check_label_windows(load_or_skip("cpu", threads), form, ids_in_use)


@pytest.mark.parametrize("distance", [1, 2])
def test_isolated_vertices_join_whatever_their_rank(distance):
    """Most keys are the last, as the level is that sets the isolated aside."""
    n, random = 100_017, np.random.default_rng(0)
    graph, everything = NUMPY.build(edge_list(random.integers(0, n, (n // 3, 2)), n)), np.ones(n, bool)
    keys, among = np.minimum(random.integers(0, 2**34, n), 2**32 - 1).astype(np.uint32), random.random(n) < 0.9
    agreement.assert_same(
        *([steps.greedy(graph, keys, among, everything, distance)] for steps in (load_or_skip("cpu", 2), NUMPY))
    )


@pytest.mark.parametrize("distance", [1, 2, 3, 5])
@pytest.mark.parametrize("order", ["coins", "few keys", "chains", "label"])
def test_greedy_on_several_threads_is_the_sequential_loop(order, distance):
    """A lattice, a sparse random part, a hub and isolated vertices, in more blocks than some threads have copies."""
    n, random = 300_000, np.random.default_rng(distance)
    lattice = generate("grid", 100**2)[1]
    rows = np.r_[lattice, random.integers(10_000, 16_000, (7000, 2)), np.c_[np.full(500, 9), np.arange(500) * 31]]
    ids = np.sort(random.permutation(n)[:16_000])
    graph, through = NUMPY.build(edge_list(ids[rows], n)), random.random(n) < 0.95
    among = through & np.isin(np.arange(n), np.r_[ids, ids[:99] + 1]) & (random.random(n) < 0.9)
    keys = {
        "coins": random.integers(0, 2**32, n, np.uint32),
        "few keys": random.integers(0, 3, n, np.uint32),
        "chains": np.arange(n, 0, -1, np.uint32),
        "label": None,
    }[order]
    visits = np.flatnonzero(among)
    visits = (visits if keys is None else visits[np.argsort(keys[visits], kind="stable")]).tolist()
    pairs = [*ids[rows].tolist(), *((v, v) for v in visits)]
    neighbours = reference.neighbours_of(pairs, set(ids[~through[ids]].tolist()))
    expected = np.isin(np.arange(n), list(reference.sequential_greedy(neighbours, visits, distance)))
    for threads in 1, 2, 9:
        agreement.assert_same([load_or_skip("cpu", threads).greedy(graph, keys, among, through, distance)], [expected])


@pytest.mark.parametrize("as_rows", [False, True])
def test_the_sweep_after_stalled_rounds_sorts_on_several_threads(as_rows):
    ids = np.random.default_rng(0).permutation(n := 200_001)
    (keys := np.empty(n, np.uint32))[ids] = np.arange(n) + 2**31
    edges, everything = edge_list(np.c_[ids[:-1], ids[1:]], n), np.ones(n, bool)
    members = load_or_skip("cpu", 3).greedy(edges if as_rows else NUMPY.build(edges), keys, everything, everything, 1)
    assert np.array_equal(members[ids], np.arange(n) % 2 == 0)


@pytest.mark.parametrize("share", [0.01, 0.03, 0.07, 0.15, 0.6, 1, "mixed"])
@pytest.mark.parametrize("n", [31, 2**16, 2**17 + 33])
def test_listing_sparse_and_dense_sets(n, share):
    random = np.random.default_rng(n)
    vertices = random.random(n) < (
        random.choice([0, 0.03, 0.07, 1], n // 700 + 1).repeat(700)[:n] if share == "mixed" else share
    )
    agreement.assert_same([load_or_skip("cpu", 3).listed(vertices)], [np.flatnonzero(vertices)])


@pytest.mark.parametrize("name", ["numpy", "cpu"])
def test_packing_chunks(name):
    rows, host = np.random.default_rng(0).integers(0, 2**31, (300_001, 2)), load_or_skip(name, 3)
    chunks = [edge_list(rows[:5], MOST_VERTICES), Columns(*rows[5:].T.copy(), MOST_VERTICES)]
    agreement.assert_same([host.packed(chunks)], [rows.astype(np.int32)])
    for bad in -1, 2**31, 2**32:
        chunks[1].targets[-1] = bad
        with pytest.raises(EdgesChangedError):
            host.packed(chunks)


@pytest.mark.parametrize("share", [0.35, 0.7], ids=["pushed at first", "pulled throughout"])
def test_a_pass_keeps_the_rows_that_it_leaves_if_they_fit(vectors, share):
    random = np.random.default_rng(0)
    edges, senders = edge_list(random.integers(0, 10**6, (2_000_000, 2)), 10**6), random.random(10**6) < share
    senders[:300_000] = False
    senders[300_000:] |= random.random(700_000) < 0.45
    kernels = OnHost(load_or_skip("cpu", 1))
    assert 0 < agreement.check_narrowing(kernels, edges, senders, ~senders, 10**6) < edges.rows / 4
    assert agreement.check_narrowing(kernels, edges, senders, ~senders, 1000) == edges.rows


@pytest.mark.parametrize("bad", [-1, 100, 2**31 - 1])
@pytest.mark.parametrize("place", [0, 2 * 1023 + 1, 2 * 5000, 2 * 70_000 - 1])
def test_each_version_checks_every_id(vectors, place, bad):
    rows, everything = np.ones((70_000, 2), np.int32), np.ones(100, bool)
    rows.flat[place] = bad
    for step, *arguments in ("occurring",), ("spread", everything, everything), ("gather", ~everything, 9):
        with pytest.raises(EdgesChangedError):
            getattr(load_or_skip("cpu"), step)(edge_list(rows, 100), *arguments)


def test_a_late_id_is_seen_after_all_earlier_ones_were(vectors):
    rows = np.random.default_rng(0).integers(0, 500, (600_000, 2))
    rows[400_000], rows[-1] = (3, 700), (501, 2)
    edges = edge_list(rows, 10**6)
    agreement.assert_same([load_or_skip("cpu", 1).occurring(edges)], [NUMPY.occurring(edges)])


@pytest.mark.parametrize("missing", [1, 100, 3000])
@pytest.mark.parametrize("n", [8192, 9001])
def test_late_ids_are_seen_while_others_are_missing(vectors, n, missing):
    random = np.random.default_rng(0)
    ids = random.permutation(n - 1)
    rows = np.r_[ids[missing:], n - 1][random.integers(0, n - missing, (900_000, 2))]
    late = np.r_[ids[: (missing + 1) // 2], n, n + 2048 + ids[-1]]
    rows[random.choice(np.arange(300_000, 890_000), len(late), replace=False), np.arange(len(late)) % 2] = late
    edges = edge_list(rows, 10**8)
    agreement.assert_same([load_or_skip("cpu", 1).occurring(edges)], [NUMPY.occurring(edges)])


@pytest.mark.parametrize("count", [0, 7, 8, 2**16 + 13])
def test_each_version_draws_the_same_coins(vectors, count):
    hashes = np.random.default_rng(count).integers(0, 2**64, count, np.uint64)
    for codes in hashes, range(count), range(2**63 - 5, 2**63 - 5 + count):
        agreement.assert_same(*([steps.coins(codes, 2**64 - 3)] for steps in (load_or_skip("cpu", 2), NUMPY)))


@pytest.mark.parametrize("first", [0, 77, 2**63])
def test_coins_that_are_computed_again_are_the_same(first):
    edges, kernels = edge_list(medium("urand"), 40_000), load_or_skip("cpu", 2)
    everything = np.ones(edges.n, bool)
    earlier, last = (kernels.coins(range(first, first + edges.n), key) for key in (5, 2**64 - 1))
    for keys, source in itertools.product((earlier, last), (edges, NUMPY.build(edges))):
        found, expected = (steps.greedy(source, keys, everything, everything, 1) for steps in (kernels, NUMPY))
        agreement.assert_same([found], [expected])


numbers = st.one_of(st.integers(0, 10**9).map(str), st.integers(0, 2**65).map(str), st.text("0123456789", max_size=9))
lines = st.tuples(
    numbers,
    st.sampled_from([",", ",", ",", " ", ":"]),
    numbers,
    st.sampled_from(["", "", ",x", ",,", ',"', "x", "\xfa"]),
)


@given(
    st.lists(lines.map("".join), min_size=1, max_size=3),
    st.sampled_from(["", "\n", "\n\n"]),
    st.sampled_from([0, 0, 1, 185, 186, 400]),
    st.sampled_from([0, 400]),
)
def test_the_parser_takes_exactly_the_plain_lines(lines, end, before, after):
    """Among enough short lines, it reads a window at a time."""
    lines = ["0,12345678"] * before + lines + ["99999999,0"] * after
    matches = [re.fullmatch(r'(0|[1-9]\d*),(0|[1-9]\d*)(,[^,"]*)?', line) for line in lines]
    expected = [[int(match[1]), int(match[2])] for match in matches] if all(matches) else None
    found = load_or_skip("cpu").parse_pairs(("title\n" + "\n".join(lines) + end).encode("latin-1"), 6, ",", 3)
    assert (None if found is None else found.tolist()) == (
        expected if expected and max(map(max, expected)) < 2**64 else None
    )


@pytest.mark.parametrize("line", ["07,1", "1,00", ",1", "1,", "", "1", "1;2", "1,2\r", "1,+2", "1,2.0", "1 ,2", "/,:"])
def test_the_parser_sees_one_odd_line_anywhere_in_a_window(line):
    for before in range(0, 600, 7):
        text = "\n".join(["1,2"] * before + [line] + ["3,4"] * 600)
        assert load_or_skip("cpu").parse_pairs(text.encode(), 0, ",", 2) is None


@pytest.mark.parametrize("shift", range(4))
def test_the_parser_across_its_blocks(shift):
    rows = np.random.default_rng(shift).integers(0, 10, (200_000, 2))
    rows[0, 0] = 10**shift
    text = "".join(f"{u} {v}\n" for u, v in rows.tolist()).encode()
    np.testing.assert_array_equal(
        load_or_skip("cpu", 3).parse_pairs(text, 0, " ", 2), rows.astype(np.int32), strict=True
    )


@pytest.mark.parametrize("name", ["numpy", "cpu"])
@pytest.mark.parametrize("size", [0, 1, 2**23, 2**24 + 5])
def test_the_host_backends_read_any_part_of_a_file(name, file_of, size):
    path = str(file_of(content := np.random.default_rng(size).bytes(size)))
    for start, count in (0, size), (1, size // 2), (size // 2, size):
        assert load_or_skip(name, 3).read_file(path, start, count) == content[start : start + count]
