"""Counting, listing and cutting sets, of any length."""

from __future__ import annotations

import cupy

from gpuruling.ground.devices import Array
from gpuruling.ground.layouts import NO_RANK, VertexSet

from .launch import launch

SHORTEST_STRETCH, MOST_STRETCHES = 256, 4096


def _counted(vertices: VertexSet) -> tuple[tuple[VertexSet, int, Array], int]:
    """The set, the length of its stretches and the count in each; and the total, for which it waits."""
    length = max(SHORTEST_STRETCH, -(-len(vertices) // MOST_STRETCHES))
    counts, total = cupy.empty(-(-len(vertices) // length), "int64"), cupy.zeros(1, "int64")
    stretches = cupy.ascontiguousarray(vertices, bool), length, counts
    launch("count_set", 0, *stretches, total, threads=32 * len(counts))
    return stretches, int(total[0])


def count(vertices: VertexSet) -> int:
    return _counted(vertices)[1]


def listed(vertices: VertexSet) -> Array:
    stretches, total = _counted(vertices)
    indices: Array = cupy.empty(total, "int64")
    launch("list_set", 0, *stretches, indices, threads=32 * len(stretches[2]))
    return indices


def sampled_rank(keys: Array | None, among: VertexSet, stride: int, position: int) -> int:
    ranks = cupy.empty(-(-len(among) // stride), "int64")
    launch("sample_ranks", len(among), keys, among, stride, ranks, threads=len(ranks))
    ranks.sort()
    return int(ranks[position]) if position < len(ranks) else NO_RANK


def up_to(keys: Array | None, among: VertexSet, last: int) -> VertexSet:
    prefix: VertexSet = cupy.empty(len(among), bool)
    launch("cut_at_rank", len(among), keys, among, last, prefix, threads=len(among))
    return prefix
