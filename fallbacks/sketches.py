"""The steps of `kernels/each/sketches.cpp`."""

from __future__ import annotations

import numpy as np

from gpuruling.ground.arrays import ends_of, keys_of
from gpuruling.ground.devices import Array
from gpuruling.ground.layouts import VERTEX_BITS, VertexSet
from gpuruling.ground.randomness import splitmix

HASHES, WORDS_IN_A_CELL = 4, 3


def _fingerprints(key: int, edges: Array) -> Array:
    return splitmix(key, edges.view(np.uint64))


def _enter(
    key: int, bounds: Array, cells: Array, owners: Array, others: Array, times: Array, changed: Array | None
) -> Array:
    has_table: Array = bounds[owners + 1] > bounds[owners]
    owners, others, times = owners[has_table], others[has_table], times[has_table]
    prints, width = _fingerprints(key, keys_of(owners, others)), (bounds[owners + 1] - bounds[owners]) // HASHES
    for part in range(HASHES):
        places = bounds[owners] + part * width + ((splitmix(part, prints) >> 32).view(np.int64) * width >> 32)
        for word, amounts in enumerate((times, others * times, prints.view(np.int64) * times)):
            np.add.at(cells, WORDS_IN_A_CELL * places + word, amounts)
        if changed is not None:
            changed[has_table, part] = places
    return has_table


def count_row(
    count: int,
    sources: Array,
    targets: Array,
    signs: Array | None,
    vertices: VertexSet,
    levels: Array,
    higher: Array,
    level: Array,
    updates: Array,
    log: Array,
    has_bad_id: Array,
) -> None:
    log.fill(-1)
    is_good = np.maximum(sources.view(np.uint64), targets.view(np.uint64)) < len(vertices)
    has_bad_id |= not is_good.all()
    rows = np.flatnonzero(is_good & (sources != targets))
    rows = rows[vertices[sources[rows]] & vertices[targets[rows]]]
    u, v, times = sources[rows], targets[rows], np.ones_like(rows) if signs is None else signs[rows]
    is_level = levels[u] == levels[v]
    np.add.at(higher, np.where(levels[u] < levels[v], u, v)[~is_level], times[~is_level])
    rows, u, v, times = (column[is_level] for column in (rows, u, v, times))
    for end, (owners, others) in enumerate([(u, v), (v, u)]):
        np.add.at(level, owners, times)
        np.add.at(updates, owners, 1)
        log[2 * rows + end] = (owners << VERTEX_BITS | others) << 1 | (times < 0)


def add_table(count: int, old_bounds: Array, old_cells: Array, bounds: Array, cells: Array) -> None:
    cells[np.repeat(np.diff(old_bounds) > 0, WORDS_IN_A_CELL * np.diff(bounds))] += old_cells


def enter_logged(count: int, key: int, bounds: Array, cells: Array, log: Array, stays: Array) -> None:
    stays[:] = log >= 0
    log = log[stays]
    stays[stays] = ~_enter(key, bounds, cells, *ends_of(log >> 1), 1 - 2 * (log & 1), None)


def subtract(count: int, key: int, bounds: Array, cells: Array, edges: Array, times: Array, changed: Array) -> None:
    changed.fill(-1)
    low, high = ends_of(edges)
    for end, (owners, others) in enumerate([(low, high), (high, low)]):
        _enter(key, bounds, cells, owners, others, -times, changed.reshape(-1, 2, HASHES)[:, end])


def find_alone(count: int, key: int, bounds: Array, cells: Array, listed: Array, edges: Array) -> None:
    edges.fill(-1)
    items = np.flatnonzero((listed >= 0) & (cells[WORDS_IN_A_CELL * listed] != 0))
    counts, sums, prints = cells.reshape(-1, WORDS_IN_A_CELL)[listed[items]].T
    others = sums // counts
    found = keys_of(np.searchsorted(bounds, listed[items], "right") - 1, others)
    is_alone = (others * counts == sums) & (others >= 0) & (others < len(bounds) - 1)
    is_alone &= _fingerprints(key, found).view(np.int64) * counts == prints
    edges[items[is_alone]] = found[is_alone]
