"""The step of `kernels/each/relaxation.cpp`."""

from __future__ import annotations

import numpy as np

from gpuruling.ground.arrays import expanded
from gpuruling.ground.devices import Array
from gpuruling.ground.layouts import Csr


def step(
    count: int,
    graph: Csr,
    listed: Array,
    weight: Array,
    tolls: Array,
    shares: Array,
    expected: Array,
    next_expected: Array,
) -> None:
    owners, arcs = expanded(graph.offsets[listed], graph.degrees[listed])
    v, u = listed[owners], graph.neighbours[arcs]
    lighter, (paid, inertia) = np.minimum(weight[u], weight[v]), np.zeros((2, count), np.float32)
    tolls[arcs] = np.maximum(tolls[arcs] + lighter / 2 * (expected[u] + expected[v] - 1), 0)
    np.add.at(paid, owners, tolls[arcs])
    np.add.at(inertia, owners, lighter)
    moved = (shares[listed] + (weight[listed] - paid) / inertia).clip(0, 1)
    next_expected[listed], shares[listed] = 2 * moved - shares[listed], moved
