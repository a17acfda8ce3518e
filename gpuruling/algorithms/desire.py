"""Desire levels: each vertex's chance of 2^−e to mark itself, which starts at ½ and halves or doubles."""

from __future__ import annotations

import numpy as np

from ..ground.devices import Array, library_of
from ..ground.layouts import VertexSet
from ..ground.randomness import COIN_VALUES
from ..steps import BulkSteps

# A coin can express no smaller chance.
LARGEST_EXPONENT = 32
EXPONENT_BITS = 5


def initial_exponents(steps: BulkSteps) -> Array:
    exponents: Array = steps.xp.ones(steps.source.n, np.uint8)
    return exponents


def is_marked(coins: Array, exponents: Array) -> VertexSet:
    marked: VertexSet = coins >> (LARGEST_EXPONENT - exponents) == 0
    return marked


def adjusted(exponents: Array, halves: VertexSet) -> Array:
    doubled_or_halved = exponents + 2 * halves.view(np.uint8) - 1
    clipped: Array = library_of(exponents).clip(doubled_or_halved, 1, LARGEST_EXPONENT)
    return clipped


def desire_around(steps: BulkSteps, exponents: Array, among: VertexSet) -> Array:
    """The sum of the neighbours' chances, in units of a coin."""
    return steps.reduce("sum", COIN_VALUES >> exponents.astype(np.int64), among, among, bits=EXPONENT_BITS)
