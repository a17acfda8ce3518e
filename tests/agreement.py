"""Holding a backend's steps against NumPy's, bit for bit. The sanitizers' processes run this too."""

import numpy as np

import gpuruling as gr
from gpuruling.ground.devices import to_host
from gpuruling.ground.layouts import IDENTITY, MOST_VERTICES, NO_RANK, Columns, Csr, ranks_of
from gpuruling.ground.loading import load_backend

NUMPY = load_backend("numpy")


class OnHost:
    """A backend whose steps take and give NumPy arrays."""

    def __init__(self, backend):
        self.backend = backend

    def __getattr__(self, step):
        def call(*arguments):
            result = getattr(self.backend, step)(*map(self._placed, arguments))
            self.backend.confirm()
            return self._fetched(result)

        return call

    def _placed(self, value):
        if isinstance(value, Columns | Csr):
            return self.backend.place(value)
        return self.backend.asarray(value) if isinstance(value, np.ndarray) else value

    def _fetched(self, value):
        if isinstance(value, tuple):
            return tuple(map(self._fetched, value))
        return value.on_host() if isinstance(value, Columns | Csr) else to_host(value)


def edge_list(rows, n):
    rows = np.asarray(rows, np.int32).reshape(-1, 2)
    return Columns(rows[:, 0], rows[:, 1], n)


def sorted_rows(edges):
    rows = np.sort(np.column_stack([edges.sources, edges.targets]), axis=1)
    return rows[np.lexsort(rows.T[::-1])].tolist()


def sorted_keys(edges):
    ends = np.array([edges.sources, edges.targets], np.int64)
    return np.sort(ends.min(axis=0) << 32 | ends.max(axis=0))


def in_form(edges, adjacency, form):
    wide = np.array([edges.sources, edges.targets], np.int64)
    return {
        "csr": adjacency,
        "csr64": Csr(adjacency.offsets.astype(np.int64), adjacency.neighbours),
        "rows": edges,
        "columns64": Columns(wide[0], wide[1], edges.n),
        "backwards64": Columns(wide[1, ::-1], wide[0, ::-1], edges.n),
    }[form]


def assert_same(found, expected):
    for one, other in zip(found, expected, strict=True):
        np.testing.assert_array_equal(one, other, strict=True)


def check_steps(kernels, source):
    random = np.random.default_rng(0)
    few, many = random.random((2, source.n)) < [[0.1], [0.8]]
    everything = np.ones(source.n, bool)
    values = random.integers(-(2**62), 2**62, source.n)
    coins, ties = random.integers(0, 2**32, source.n, np.uint32), random.integers(0, 3, source.n, np.uint32)

    calls = [("spread", few, many), ("spread", many, few), ("spread", few, ~few), ("spread", many, ~many)]
    calls += [("reduce", how, values, senders, everything) for how in IDENTITY for senders in (few, many)]
    calls += [("greedy", keys, many, everything, 1) for keys in (None, coins, ties)]
    calls += [("greedy", ties * 0, everything, everything, 1)]
    if isinstance(source, Csr):
        calls += [("greedy", coins, few, few | many, 3), ("greedy", None, many, many, 2)]
        calls += [("greedy", coins, many, everything, 2), ("greedy", ties, few, few | many, 2)]
        calls += [("nearest", coins, few, few | many, 3), ("nearest", None, few & ~many, everything, 10**5)]
    for step, *arguments in calls:
        found, expected = (getattr(steps, step)(source, *arguments) for steps in (kernels, NUMPY))
        assert_same(*((found, expected) if step == "nearest" else ([found], [expected])))

    for senders, receivers in (few, ~few), (many, ~many), (many, few):
        if isinstance(source, Columns):
            check_narrowing(kernels, source, senders, receivers, source.rows)
            check_census(kernels, source, senders, receivers)
    check_sets(kernels, few, (None, coins, ties))
    expected, count = NUMPY.gather(source, many, source.rows)
    assert sorted_rows(kernels.gather(source, many, count)[0]) == sorted_rows(expected)
    assert kernels.gather(source, many, count - 1) == NUMPY.gather(source, many, count - 1) == (None, count)


def check_sets(kernels, among, orders):
    listed = np.flatnonzero(among)
    assert_same([kernels.listed(among)], [listed])
    assert (kernels.count(among), kernels.any(among), kernels.any(among & False)) == (len(listed), True, False)
    for keys in orders:
        sample = np.sort(ranks_of(keys, listed[listed % 3 == 0])).tolist()
        for position in 0, len(sample) // 2, len(sample), len(among):
            assert kernels.sampled_rank(keys, among, 3, position) == [*sample, NO_RANK][min(position, len(sample))]
        for last in sample[len(sample) // 2], sample[0] | MOST_VERTICES:
            assert_same([kernels.up_to(keys, among, last)], [among & (ranks_of(keys, np.arange(len(among))) <= last)])


def check_narrowing(kernels, edges, senders, receivers, limit):
    """Returns how many rows are left."""
    reached, narrowed = kernels.spread_and_narrow(edges, senders, receivers, limit)
    assert_same([reached], [NUMPY.spread(edges, senders, receivers)])
    found, expected = (NUMPY.gather(rows, receivers & ~reached, edges.rows)[0] for rows in (narrowed, edges))
    assert np.array_equal(sorted_keys(found), sorted_keys(expected))
    assert narrowed.rows <= limit or narrowed.rows == edges.rows
    return narrowed.rows


def check_census(kernels, edges, senders, receivers):
    asked, is_named = senders | receivers, np.bincount(np.r_[edges.sources, edges.targets], minlength=edges.n) > 0
    reached, _, absent = kernels.spread_with_census(edges, senders, receivers, edges.rows)
    assert_same([reached], [NUMPY.spread(edges, senders, receivers)])
    for found in absent, kernels.absent(edges, asked):
        assert_same([found & (asked | is_named)], [asked & ~is_named])


def check_building(kernels, edges):
    occurring = NUMPY.occurring(edges)
    assert_same([kernels.occurring(edges)], [occurring])
    for kept in None, np.r_[occurring, False, True, False]:
        found, expected = kernels.build(edges, kept), NUMPY.build(edges, kept)
        assert_same([found.offsets, found.neighbours], [expected.offsets, expected.neighbours])


def check_everything(backend, scale):
    """On a graph with short, middling and long rows, empty ones, repeats, and a chain that stalls rounds."""
    kernels, n = OnHost(load_backend(backend, threads=3)), 1101 * scale
    star = np.column_stack([np.full(n, 5), np.arange(n)])
    clique = np.column_stack(np.triu_indices(35, 1)) + 100
    chain = np.column_stack([np.arange(n, n + 150 * scale), np.arange(n, n + 150 * scale) + 1])
    edges = edge_list(np.r_[star, clique, chain, chain[:9]], n + 150 * scale + 4)
    adjacency = NUMPY.build(edges)
    for form in "csr64", "rows":
        check_steps(kernels, in_form(edges, adjacency, form))
    check_building(kernels, in_form(edges, adjacency, "backwards64"))
    everything, far_end = np.ones(edges.n, bool), np.arange(edges.n) == n
    for step, *arguments in [
        ("nearest", adjacency, None, far_end, everything, edges.n),
        ("greedy", adjacency, None, np.arange(edges.n) % 97 == 0, everything, 20),
        ("coins", range(n), 7),
        ("span", edge_list(chain, edges.n), edge_list(np.r_[clique, star[:300]], edges.n), 3),
    ]:
        assert_same(*(np.atleast_2d(getattr(steps, step)(*arguments)) for steps in (kernels, NUMPY)))


def check_label_windows(kernels, form="csr", ids_in_use=1.0):
    """Scattered neighbours, a stretch of close ones that one thread must sweep, and rows of many lengths."""
    n, random = 2**18 + 77, np.random.default_rng(0)
    ids, close = np.flatnonzero(random.random(n) < ids_in_use), np.arange(30_000, 40_000)
    lengths = np.r_[:40, 1020:1030]
    hubs = np.repeat(np.r_[:40, 200_000:200_010], lengths)
    scattered = random.choice(ids[(ids < 200_000) | (ids >= 200_010)], (len(ids), 2))
    rows = np.r_[scattered, np.c_[close, close + 3], np.c_[hubs, n - 1 - np.arange(len(hubs))]]
    edges, everything = edge_list(rows, n), np.ones(n, bool)
    graph = in_form(edges, NUMPY.build(edges), form)
    for among in everything, random.random(n) < 0.7:
        assert_same(*([steps.greedy(graph, None, among, everything, 1)] for steps in (kernels, NUMPY)))


def check_fused_algorithms(backend):
    """Their steps note all that a cost is counted from. The sketches are small enough to need peeling."""
    rows = np.random.default_rng(0).integers(300, size=(9000, 2)) * 1000
    signed = np.c_[np.r_[rows, rows[:7000]], np.repeat([1, -1], [9000, 7000])]
    for graph, options in [
        (rows[:900], {"algorithm": "low_message"}),
        (rows[:600] // 1000, {"algorithm": "two_phase", "model": gr.models.KMachine(3), "epsilon": 0}),
        (
            gr.EdgeStream(lambda: np.split(signed, 4)),
            {"algorithm": "one_pass_dynamic", "sketch_size": 24, "memory": "1MB"},
        ),
    ]:
        found, expected = (gr.ruling_set(graph, backend=name, threads=3, **options) for name in (backend, "numpy"))
        assert (list(found), found.cost) == (list(expected), expected.cost)


def check_keys(host, keys):
    """Numbering in chunks, looking up and sorting."""
    listed, table = keys.tolist(), host.id_table()
    known = len(keys) * 2 // 3
    numbers = np.concatenate([table.add(keys[: known // 2]), table.add(keys[known // 2 : known])]).tolist()
    distinct = table.keys().tolist()
    assert ([distinct[number] for number in numbers], len(distinct)) == (listed[:known], len(set(listed[:known])))
    number_of = {key: number for number, key in enumerate(distinct)}
    assert (
        table.find(keys).tolist()
        == host.finder_of(table.keys())(keys).tolist()
        == [number_of.get(key, -1) for key in listed]
    )
    assert host.id_table().add(table.keys()).tolist() == list(range(len(distinct)))
    (in_order, places), (expected, expected_places) = host.sort(keys), NUMPY.sort(keys)
    assert (in_order.tolist(), places.tolist()) == (expected.tolist(), expected_places.tolist())
    host.take(places, places, out := np.empty_like(places))
    assert_same([out], [places[places]])


def check_labels(host, kind, count):
    import pyarrow as pa

    random = np.random.default_rng(0)
    ids = random.integers(-(2**63), 2**63, count // 2)[random.integers(count // 2, size=count)]
    if kind in ("hashes", "clustered"):
        return check_keys(host, (ids if kind == "hashes" else ids >> (ids & 63))[::-1])
    keys = pa.array([("p" * 30 * (kind == "one prefix") + f"{x:x}"[: x % 19]).encode() for x in ids.tolist()])
    check_keys(host, keys)
    assert_same([host.text_codes(keys)], [NUMPY.text_codes(keys)])
    assert_same(*([steps.spelt_codes([keys[:999], ids[:999]], is_tuple=True)] for steps in (host, NUMPY)))
