"""A β-ruling set without coins, in under β·n^(1/β) rounds.

Write the ids with β digits. At each place the digits take turns: the candidates that have this one there signal, and
their neighbours with a higher one drop out. Two neighbours differ at some place, so they do not both remain. Whoever
signals outlasts that place, so each place moves the nearest candidate at most one hop away.

B. Awerbuch, A. V. Goldberg, M. Luby and S. A. Plotkin, "Network decomposition and locality in distributed
computation", FOCS 1989. That recursion compares only ids that agree in their higher digits; a signal needs no id.
"""

from __future__ import annotations

from ..ground.devices import to_host
from ..ground.layouts import VertexSet
from ..steps import BulkSteps
from ..steps.listed import neighbours_of_list


def deterministic(steps: BulkSteps, n: int, beta: int) -> VertexSet:
    xp, base, candidates = steps.xp, base_for(n, beta), steps.vertices.copy()
    ids, weight = xp.cumsum(steps.vertices) - 1, 1
    while weight < n:
        digits, turns = ids // weight % base, min(base - 1, (n - 1) // weight)  # the highest digit needs no turn
        listed = xp.flatnonzero(candidates)
        listed = listed[xp.argsort(digits[listed])]
        bounds = to_host(xp.searchsorted(digits[listed], xp.arange(turns + 1))).tolist()
        for digit in range(turns):
            in_turn = listed[bounds[digit] : bounds[digit + 1]]
            told = neighbours_of_list(steps, in_turn[candidates[in_turn]])
            dropped = told[candidates[told] & (digits[told] > digit)]
            candidates[dropped] = False
            steps.decided(dropped)
        weight *= base
    steps.decided(candidates)
    return candidates


def base_for(n: int, beta: int) -> int:
    """The least in which β digits tell n ids apart."""
    digits = min(beta, max(n, 2).bit_length())
    base = max(2, int(n ** (1 / digits)))
    return base if base**digits >= n else base + 1
