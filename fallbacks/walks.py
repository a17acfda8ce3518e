"""The step of `kernels/each/walks.cpp`."""

from __future__ import annotations

import numpy as np

from gpuruling.ground.devices import Array
from gpuruling.ground.layouts import Csr

from .arcs import arcs_from_list


def extend(
    count: int,
    graph: Csr,
    listed: Array,
    shorter: Array | None,
    sums: Array,
    longer: Array,
    shorter_ranks: Array | None,
    ranks: Array | None,
    longer_ranks: Array,
) -> None:
    def counts(starts: Array | None, tails: Array, heads: Array) -> Array | bool:
        return True if starts is None else starts[heads] == longer_ranks[tails]

    if ranks is not None:
        longer_ranks[listed] = ranks[listed]
        for tails, heads in arcs_from_list(graph, listed):
            np.minimum.at(longer_ranks, tails, ranks[heads])
    returning = np.zeros(graph.n)
    if shorter is None:
        longer[listed] = sums[listed] * counts(ranks, listed, listed)
    else:
        longer[listed] = returning[listed] = shorter[listed] * counts(shorter_ranks, listed, listed)
    for tails, heads in arcs_from_list(graph, listed):
        np.add.at(longer, tails, (sums[heads] - returning[tails]) * counts(ranks, tails, heads))
