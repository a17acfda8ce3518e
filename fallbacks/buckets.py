"""The twins of `kernels/each/buckets.cpp`."""

from __future__ import annotations

import numpy as np

from gpuruling.ground.devices import Array
from gpuruling.ground.layouts import NO_RANK, VertexSet


def collect_sum(_: int, items: Array, buckets: Array, values: Array, senders: VertexSet, sums: Array) -> None:
    np.add.at(sums, buckets, values[items] * senders[items])


def hear_sum(
    _: int,
    items: Array,
    buckets: Array,
    values: Array,
    senders: VertexSet,
    sums: Array,
    receivers: VertexSet,
    heard: Array,
) -> None:
    np.add.at(heard, items, (sums[buckets] - values[items] * senders[items]) * receivers[items])


def collect_least(_: int, items: Array, buckets: Array, values: Array, senders: VertexSet, least: Array) -> None:
    np.minimum.at(least, buckets, np.where(senders[items], values[items], NO_RANK))


def find_holders(
    _: int, items: Array, buckets: Array, values: Array, senders: VertexSet, least: Array, holders: Array
) -> None:
    holds = senders[items] & (values[items] == least[buckets])
    np.minimum.at(holders, buckets[holds], items[holds].astype(np.int64))


def hear_least(
    _: int,
    items: Array,
    buckets: Array,
    values: Array,
    senders: VertexSet,
    least: Array,
    holders: Array,
    receivers: VertexSet,
    heard: Array,
) -> None:
    is_other = (holders[buckets] != NO_RANK) & (holders[buckets] != items)
    items, buckets = items[is_other], buckets[is_other]
    np.minimum.at(heard, items, np.where(receivers[items], least[buckets], NO_RANK))
    np.minimum.at(
        heard, holders[buckets], np.where(senders[items] & receivers[holders[buckets]], values[items], NO_RANK)
    )
