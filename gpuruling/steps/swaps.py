"""Annealing an independent set by swaps: a vertex enters, and the members next to it leave."""

from __future__ import annotations

import numpy as np

from ..ground.devices import Array
from ..ground.layouts import VertexSet
from ..ground.progress import Advance
from ..ground.randomness import stream_key
from .bulk import BulkSteps

FIRST_COLDNESSES = 6, 3, 2
"""By turn. A warmer start forgets more of the set, and so can reach what no short series of swaps does."""


def annealed(
    steps: BulkSteps, members: VertexSet, weight: Array, turn: int, rounds: int, advance: Advance
) -> VertexSet:
    """In a round vertices bid to enter, and those that outbid their neighbours do. The int64 weights are positive.

    One that loses nothing bids with chance 3/4. A loss of the mean weight around it halves that as many times as it is
    cold, and the cold grows without bound. By its own weight, a hub would enter easily and never leave.
    """
    backend, csr, everyone = steps.backend, steps.source.csr, steps.vertices
    listed, is_member = backend.listed(everyone), members.astype(np.int32)
    around = steps.reduce("sum", weight, everyone, everyone) + weight
    scales = ((steps.count_neighbours(everyone, everyone)[listed] + 1) / around[listed]).astype(np.float32)
    state = weight, steps.reduce("sum", weight, members, everyone), is_member
    coins, bids = steps.coins("swaps", turn), backend.zeros(csr.n, np.uint32)
    first = FIRST_COLDNESSES[turn % len(FIRST_COLDNESSES)]
    for round_ in range(rounds):
        key, coldness = stream_key(steps.randomness.seed, "bids", round_), first / (1 - round_ / rounds)
        backend.each("swaps.bid", len(listed), listed, *state, scales, coins, key, coldness, bids)
        backend.each("swaps.enter", len(listed), csr, listed, bids, *state)
        advance(1)
    found: VertexSet = is_member != 0
    return found
