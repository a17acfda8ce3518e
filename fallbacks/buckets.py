"""The steps of `kernels/each/buckets.cpp`."""

from __future__ import annotations

import numpy as np

from gpuruling.ground.devices import Array
from gpuruling.ground.layouts import NO_RANK, Csr, VertexSet

from .arcs import arcs_from


def find_runners_up(
    count: int, rows: Csr, values: Array, senders: VertexSet, least: Array, holders: Array, next_: Array
) -> None:
    for items, buckets in arcs_from(rows, senders):
        holds = values[items] == least[buckets]
        np.add.at(holders, buckets[holds], 1)
        np.minimum.at(next_, buckets[~holds], values[items[~holds]])


def hear_least(
    count: int,
    rows: Csr,
    values: Array,
    senders: VertexSet,
    least: Array,
    holders: Array,
    next_: Array,
    receivers: VertexSet,
    heard: Array,
) -> None:
    heard.fill(NO_RANK)
    for items, buckets in arcs_from(rows, receivers):
        is_own = senders[items] & (values[items] == least[buckets]) & (holders[buckets] == 1)
        np.minimum.at(heard, items, np.where(is_own, next_[buckets], least[buckets]))
