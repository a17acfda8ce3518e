"""A 2-ruling set in Õ(n/k^(2−ε) + k^(1−ε)) rounds on k machines.

The first ⌈k^ε⌉ machines take a greedy turn each, after which every vertex on them is within a hop of a member. So
whoever has a neighbour on one of them is ruled. The rest have low degrees, which makes `low_message` quick.

Konrad, Pemmaraju, Riaz and Robinson 2019, Algorithm 3 and Theorem 23. A turn uses only the live vertices. As in the
paper, the second phase does not learn which neighbours have left: that would cost more than the bound allows.
"""

from __future__ import annotations

import math

from ..ground.layouts import VertexSet
from ..steps import BulkSteps
from ..steps.machines import MachineSteps
from .constants import Constants
from .low_message import CONSTANTS as CONSTANTS
from .low_message import low_message
from .machine_greedy import default_machines, take_turns


def best_epsilon(n: int, k: int) -> float:
    return min(max((3 - math.log(max(n, 1), k)) / 2, 0), 1)


def two_phase(
    steps: BulkSteps, n: int, constants: Constants, k: int | None = None, epsilon: float | None = None
) -> VertexSet:
    k = k or default_machines(n)
    turns = math.ceil(round(k ** (best_epsilon(n, k) if epsilon is None else epsilon), 9))
    machines = MachineSteps(steps, k)
    with steps.phase("turns"):
        members, live = take_turns(steps, machines, turns)  # lines 3 to 7
    with steps.phase("two hops away"):
        low = live & ~machines.with_a_neighbour_before(turns, among=live)  # line 8
        steps.decided(live & ~low)
    with steps.phase("low_message"):
        return members | low_message(steps.restricted_to(low), constants)  # line 9
