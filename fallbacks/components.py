"""The steps of `kernels/each/components.cpp`."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gpuruling.ground.devices import Array


def join(count: int, sources: Array, targets: Array, parents: Array) -> None:
    """It leaves every tree flat."""
    links = coo_array((np.ones(count, bool), (parents[sources], parents[targets])), shape=(len(parents),) * 2)
    numbers = connected_components(links, directed=False)[1]
    parents[:] = np.unique(numbers, return_index=True)[1][numbers[parents]]


def find(count: int, parents: Array, roots: Array) -> None:
    roots[:] = parents
