"""A 2-ruling set in O(log Δ · (log n)^(1/2+ε) + log n / (ε log log n)) rounds.

Scale t handles degrees up to Δ_t = Δ/2^(t−1). Its iterations mark so few vertices that the marked ones form only
short paths, and set their neighbours aside. A vertex that still has a high degree afterwards is *bad*, and those
too form only short paths. The greedy algorithm by ids is quick on both.

Pai, Pandurangan, Pemmaraju, Riaz and Robinson 2017, Algorithm 1 and Theorem 3. As printed it can return adjacent
members or leave a vertex unruled, which the two repairs mend.
"""

from __future__ import annotations

import math

from ..ground.layouts import VertexSet
from ..steps import BulkSteps
from .constants import Constant, Constants
from .local_greedy import greedy_ruling_set
from .luby import luby

CONSTANTS = {
    "c": Constant(1, 12),  # Lemma 2 needs n^(4 − c/2) ≤ 1/n²
    # The paper hands a graph with a higher degree to Luby's algorithm, which is nearly every real graph.
    "luby_above": Constant(math.inf, lambda n: 2 ** math.sqrt(math.log2(max(n, 2))), most=math.inf),
}
# Corollary 5 needs less than 1/6.
EPSILON = 0.15


def scales(steps: BulkSteps, n: int, constants: Constants, epsilon: float = EPSILON) -> VertexSet:
    log_n = math.log2(max(n, 2))
    max_degree = steps.maximum(steps.degrees)
    if max_degree > constants["luby_above"]:
        with steps.phase("luby"):
            return luby(steps)

    members, all_marked, live = steps.no_vertices(), steps.no_vertices(), steps.vertices.copy()
    iterations = math.ceil(constants["c"] * log_n ** (0.5 + epsilon))
    for scale in range(max(max_degree - 1, 0).bit_length()):
        degree, at_the_start = max_degree / 2**scale, steps.restricted_to(live.copy())
        with steps.phase("mark"):
            for iteration in range(iterations):  # lines 4 to 10
                marked = live & steps.marks(1 / (degree * log_n**epsilon), f"scale {scale}", iteration)
                all_marked |= marked
                live &= ~steps.cover(marked, hops=1, among=live)
            steps.decided(at_the_start.vertices & ~live & ~all_marked)
        with steps.phase("bad vertices"):
            bad = live & (steps.count_neighbours(live, live) >= math.ceil(degree / 2))  # line 11
            rulers = greedy_ruling_set(at_the_start, bad, beta=2)  # line 13
            members |= rulers
            live &= ~bad & ~steps.cover(rulers, hops=1, among=live)  # first repair
            steps.decided(at_the_start.vertices & ~live & ~all_marked)
    with steps.phase("marked vertices"):
        members |= greedy_ruling_set(steps, all_marked, beta=1)  # line 15
    with steps.phase("leftovers", is_cleanup=True):
        return members | greedy_ruling_set(steps, live, beta=1)  # second repair
