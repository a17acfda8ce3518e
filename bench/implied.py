"""Buckets against connected components, and points against a loop over a k-d tree."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

import gpuruling as gr
from gpuruling.ground.devices import Array

from .figures import INTERPRETER, Figure, command, ratio
from .timing import Contender, checked_size, measure_in_turns

ITEMS, BANDS, MEMORY = 2_000_000, 10, 200_000_000


def families(random: np.random.Generator, n: int, largest: int) -> Array:
    """Each item's family. Their sizes follow Zipf's law with the exponent 2.5."""
    sizes = np.minimum(random.zipf(2.5, n), largest)
    return np.searchsorted(np.cumsum(sizes), np.arange(n), "right")


def hashed(random: np.random.Generator, bands: list[Array]) -> Array:
    """From numbers below twice the items to 64-bit keys, with the items shuffled."""
    keys = [random.integers(2**64, size=2 * len(band) + 1, dtype=np.uint64)[band] for band in bands]
    return np.stack(keys, axis=1)[random.permutation(len(bands[0]))]


def bands(n: int) -> Array:
    """A copy has each band of its family with a chance from 0.3 to 1. A fortieth of all items share the first band."""
    random, giant = np.random.default_rng(0), n // 40
    family = np.r_[np.zeros(giant, int), 1 + families(random, n - giant, 5000)]
    likeness, own = random.uniform(0.3, 1, n), n + np.arange(n)
    columns = [np.where(random.random(n) < likeness, family, own) for _ in range(BANDS)]
    columns[0][:giant] = 0
    return hashed(random, columns)


def chained_bands(n: int) -> Array:
    """A family is a chain of revisions, each of which changes half of the bands."""
    random = np.random.default_rng(0)
    is_first = np.diff(families(random, n, 50_000), prepend=-1) > 0
    return hashed(random, [np.cumsum(is_first | (random.random(n) < 0.5)) for _ in range(BANDS)])


def one_of_each_component(keys: Array) -> Array:
    n, links = len(keys), []
    for band in np.ascontiguousarray(keys.T):
        order = np.argsort(band).astype(np.int32)
        repeats = np.flatnonzero(np.diff(band[order]) == 0)
        links.append([order[repeats], order[repeats + 1]])
    rows, columns = np.concatenate(links, axis=1)
    count, component = connected_components(coo_array((np.ones(len(rows)), (rows, columns)), (n, n)), directed=False)
    (kept := np.empty(count, int))[component] = np.arange(n)
    return kept


def of_buckets(scale: float, repeats: int) -> Iterator[Figure]:
    n = max(100, round(ITEMS * scale))
    for make in bands, chained_bands:
        buckets, name = gr.Buckets(keys := make(n)), make.__name__
        check = partial(checked_size, name, buckets, alpha=2, beta=1)
        contenders = {
            order: Contender(
                partial(lambda b, o: gr.maximal_independent_set(b, order=o).vertices, buckets, order), check
            )
            for order in ("random", "low_degree")
        }
        timings = measure_in_turns(contenders | {"peer": Contender(partial(one_of_each_component, keys), len)}, repeats)
        peer = timings.pop("peer")
        yield ratio(f"{name}: against components", timings["random"].seconds, peer.seconds, "≥", 4)
        for order, ours in timings.items():
            more = 100 * (ours.size / peer.size - 1)
            yield Figure(f"{name}, {order} order: % more kept", f"{ours.size:,}", f"{peer.size:,}", more, "≥", 0)
    yield from _from_a_file(bands(n), repeats)


def _from_a_file(keys: Array, repeats: int) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory(prefix="gpuruling-bench-") as folder:
        lists = pa.FixedSizeListArray.from_arrays(keys.ravel(), BANDS)
        pq.write_table(pa.table({"id": np.arange(len(keys)), "keys": lists}), path := Path(folder, "buckets.parquet"))
        run = partial(command, path, "--buckets", "id", "keys", "-o", Path(folder, "kept.parquet"))
        contenders = {"free": Contender(run, int), "bound": Contender(partial(run, "--memory", MEMORY), int)}
        free, bound = measure_in_turns(contenders, min(repeats, 2)).values()
    yield Figure("command on lists in Parquet: peak MB", f"{free.seconds:.2f} s", "", free.size / 1e6, "≤", 0)
    what = f"the same with --memory {MEMORY // 10**6}MB"
    yield Figure(what, f"{bound.seconds:.2f} s", "", bound.size / 1e6, "≤", (MEMORY + INTERPRETER) / 1e6)


def blobs(n: int, d: int) -> Array:
    """200 Gaussian blobs of unequal weight and width, and a tenth of the points anywhere in the unit cube."""
    random = np.random.default_rng(0)
    weights, centres, widths = (
        random.lognormal(size=200),
        random.random((200, d)),
        random.uniform(0.005, 0.03, (200, 1)),
    )
    blob = random.choice(200, n, p=weights / weights.sum())
    return np.where(random.random((n, 1)) < 0.1, random.random((n, d)), random.normal(centres[blob], widths[blob]))


def radius_for(points: Array, neighbours: int) -> float:
    """At which a point has so many on average."""
    tree, radius = KDTree(points), 1e-3
    for _ in range(8):
        found = tree.query_ball_point(points[:5000], radius, return_length=True).mean() - 1
        radius *= (neighbours / max(found, 0.01)) ** (1 / points.shape[1])
    return radius


def thinned_by_a_loop(points: Array, radius: float) -> Array:
    """The points are shuffled already."""
    tree, members = KDTree(points, balanced_tree=False, compact_nodes=False), []
    is_ruled = np.frombuffer(flags := bytearray(len(points)), bool)
    point = 0
    while (point := flags.find(0, point)) >= 0:
        members.append(point)
        is_ruled[tree.query_ball_point(points[point], radius)] = True
    return np.array(members)


def of_points(scale: float, repeats: int) -> Iterator[Figure]:
    for d, neighbours in product((2, 3), (30, 300)):
        radius = radius_for(points := blobs(max(1000, round(ITEMS * scale)), d), neighbours)
        check = partial(checked_size, "points", gr.Points(points, radius), alpha=2, beta=1)
        solve = partial(lambda *given: gr.maximal_independent_set(gr.Points(*given)).vertices, points, radius)
        contenders = {
            "ours": Contender(solve, check),
            "peer": Contender(partial(thinned_by_a_loop, points, radius), check),
        }
        ours, peer = measure_in_turns(contenders, repeats).values()
        yield ratio(f"{d} dimensions, {neighbours} neighbours", ours.seconds, peer.seconds, "≥", 12)
