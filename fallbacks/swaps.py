"""The steps of `kernels/each/swaps.cpp`."""

from __future__ import annotations

import numpy as np

from gpuruling.ground.devices import Array
from gpuruling.ground.layouts import Csr
from gpuruling.ground.randomness import splitmix

from .arcs import arcs_from_list


def bid(
    count: int,
    listed: Array,
    weight: Array,
    price: Array,
    is_member: Array,
    scales: Array,
    coins: Array,
    key: int,
    coldness: float,
    bids: Array,
) -> None:
    loss, luck = price[listed] - weight[listed], splitmix(key, coins[listed].astype(np.uint64))
    halvings = loss * coldness * scales
    is_bidding = (is_member[listed] == 0) & (luck >> 32 < np.uint64(3 << 30) >> halvings.clip(0, 32).astype(np.uint64))
    bids[listed] = ((halvings <= -1).astype(np.uint32) << 31 | luck.astype(np.uint32) >> 1 | 1) * is_bidding


def enter(count: int, graph: Csr, listed: Array, bids: Array, weight: Array, price: Array, is_member: Array) -> None:
    wins, leaves = bids > 0, np.zeros(graph.n, bool)
    for tails, heads in arcs_from_list(graph, np.flatnonzero(wins)):
        wins[tails[bids[heads] >= bids[tails]]] = False
    for tails, heads in arcs_from_list(graph, np.flatnonzero(wins)):
        np.add.at(price, heads, weight[tails])
        leaves[heads] = is_member[heads]
    for tails, heads in arcs_from_list(graph, np.flatnonzero(leaves)):
        np.subtract.at(price, heads, weight[tails])
    is_member += wins
    is_member -= leaves
