"""Array operations on lists of vertices and arcs, written once for NumPy and CuPy."""

from __future__ import annotations

import numpy as np

from .devices import Array, library_of, masked
from .layouts import VERTEX_BITS, Csr, rows_of_entries, vertices_of

TABLE_ENTRIES_PER_VALUE, LARGEST_TABLE = 256, 2**28


def as_list(vertices: Array) -> Array:
    """From a set or a list."""
    listed: Array = library_of(vertices).flatnonzero(vertices) if vertices.dtype == bool else vertices
    return listed


def bounds_of(lengths: Array) -> Array:
    """Where each of some consecutive runs starts, and then where the last ends."""
    xp = library_of(lengths)
    bounds: Array = xp.zeros(len(lengths) + 1, np.int64)
    if len(lengths):
        bounds[1:] = xp.cumsum(lengths, dtype=np.int64)
    return bounds


def sums_between(values: Array, bounds: Array) -> Array:
    running = bounds_of(values)[bounds]
    sums: Array = running[1:] - running[:-1]
    return sums


def expanded(starts: Array, lengths: Array) -> tuple[Array, Array]:
    """For each position of some runs, in order: the number of its run, and the position."""
    bounds = bounds_of(lengths)
    owners = rows_of_entries(bounds, total := int(bounds[-1]))
    return owners, library_of(starts).arange(total) + (starts - bounds[:-1])[owners]


def arcs_from(adjacency: Csr, tails: Array) -> tuple[Array, Array]:
    """For each arc that leaves the listed vertices: its tail's place in the list, and its head."""
    starts = adjacency.offsets[tails]
    owners, positions = expanded(starts, adjacency.offsets[tails + 1] - starts)
    return owners, adjacency.neighbours[positions]


def is_first_of_run(values: Array) -> Array:
    is_first: Array = library_of(values).ones(len(values), bool)
    is_first[1:] = values[1:] != values[:-1]
    return is_first


def distinct(values: Array) -> Array:
    """The sorted distinct values; sorts its argument. Several times faster than the hashing of np.unique."""
    values.sort()
    return masked(values, is_first_of_run(values))


def runs_of(in_order: Array) -> tuple[Array, Array]:
    """The distinct values of a sorted array, and how often each occurs."""
    xp = library_of(in_order)
    starts = xp.flatnonzero(is_first_of_run(in_order))
    return in_order[starts], xp.concatenate([starts[1:], xp.full(min(len(starts), 1), len(in_order))]) - starts


def distinct_below(values: Array, limit: int) -> Array:
    """`distinct`, for values from 0 to below the limit. Where they are dense, a table beats sorting."""
    if not 0 < limit <= min(TABLE_ENTRIES_PER_VALUE * len(values), LARGEST_TABLE):
        return distinct(values)
    table = library_of(values).zeros(limit, bool)
    table[values] = True
    return as_list(table)


def counts_below(values: Array, limit: int) -> tuple[Array, Array]:
    """`runs_of`, for values from 0 to below the limit in any order. May sort its argument."""
    if not 0 < limit <= 8 * len(values):
        values.sort()
        return runs_of(values)
    counts = library_of(values).bincount(values)
    occurring = as_list(counts > 0)
    return occurring, counts[occurring]


def without(vertices: Array, others: Array) -> Array:
    """The difference of two sets, in one sweep and with no temporary array."""
    difference: Array = vertices > others
    return difference


def keys_of(u: Array, v: Array) -> Array:
    """An edge as one word, whichever way it points. The ends are int64."""
    xp = library_of(u)
    keys: Array = xp.minimum(u, v) << VERTEX_BITS | xp.maximum(u, v)
    return keys


def ends_of(keys: Array) -> tuple[Array, Array]:
    return keys >> VERTEX_BITS, vertices_of(keys)


def add_at(totals: Array, places: Array, amounts: Array | int) -> None:
    """Modulo 2⁶⁴, into uint64 totals."""
    xp = library_of(totals)
    xp.add.at(totals, places, np.uint64(amounts) if isinstance(amounts, int) else amounts.view(np.uint64))


def kernel_columns(sources: Array, targets: Array) -> tuple[Array, Array]:
    """Views of the columns as int32 or int64 where possible, else copies. The largest ids turn negative."""
    dtype = np.promote_types(sources.dtype, targets.dtype)
    signed = np.int64 if dtype.itemsize == 8 else np.int32
    one, other = (
        column.view(signed)
        if column.dtype == dtype and dtype.itemsize >= 4 and getattr(column.flags, "aligned", True)
        else column.astype(signed)
        for column in (sources, targets)
    )
    return one, other
