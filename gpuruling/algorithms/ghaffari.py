"""An MIS in which each vertex is decided within O(log Δ) iterations, with probability 1 − 1/poly(Δ).

A vertex marks itself at its desire level, and joins if no neighbour is marked. It halves its desire if those of
its live neighbours sum to 2 or more, and doubles it otherwise. After O(log Δ) iterations the graph is shattered.
The paper finishes the pieces with large messages; here the same iterations go on.

M. Ghaffari, "An improved distributed algorithm for maximal independent set", SODA 2016.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable

from ..ground.layouts import VertexSet
from ..ground.randomness import COIN_VALUES
from ..steps import BulkSteps
from .constants import Constant, Constants
from .desire import adjusted, desire_around, initial_exponents, is_marked

# Iterations for each bit of Δ. They only say where shattering ends, and do not change the set.
CONSTANTS = {"iterations": Constant(4, 8)}


class Desires:
    def __init__(self, steps: BulkSteps) -> None:
        self.steps, self.exponents = steps, initial_exponents(steps)
        self.members, self.live = steps.no_vertices(), steps.vertices.copy()

    def iterate(self, rounds: Iterable[int]) -> None:
        steps = self.steps
        for round_ in rounds:
            if not steps.any(self.live):
                break
            crowded = desire_around(steps, self.exponents, self.live) >= 2 * COIN_VALUES
            marked = self.live & is_marked(steps.coins("ghaffari", round_), self.exponents)
            joined = marked & ~steps.neighbours_of(marked, among=marked)
            self.members |= joined
            self.live &= ~steps.cover(joined, hops=1, among=self.live)
            self.exponents = adjusted(self.exponents, halves=crowded)
            steps.still_live(self.live)

    def shatter(self, iterations_per_bit: float) -> int:
        """Returns the number of iterations that it allowed."""
        with self.steps.phase("shatter"):
            iterations = math.ceil(iterations_per_bit * math.log2(self.steps.maximum(self.steps.degrees) + 2))
            self.iterate(range(iterations))
        return iterations


def ghaffari(steps: BulkSteps, constants: Constants) -> VertexSet:
    desires = Desires(steps)
    done = desires.shatter(constants["iterations"])
    with steps.phase("finish", is_cleanup=True):
        desires.iterate(itertools.count(done))
    return desires.members
