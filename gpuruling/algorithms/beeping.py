"""An MIS from beeps alone, in O(log n) slots with high probability.

In the first slot a vertex beeps at its desire level, and joins if no neighbour beeped. In the second the joiners
beep, and whoever hears them leaves. A beep heard in the first slot halves the desire; silence doubles it.

P. Jeavons, A. Scott and L. Xu, "Feedback from nature: simple randomised distributed algorithms for maximal
independent set selection and greedy colouring", Distributed Computing 29(5), 2016.
"""

from __future__ import annotations

from ..ground.layouts import VertexSet
from ..steps import BulkSteps
from .desire import adjusted, initial_exponents, is_marked


def beeping(steps: BulkSteps, purpose: str = "beep") -> VertexSet:
    members, live, exponents = steps.no_vertices(), steps.vertices.copy(), initial_exponents(steps)
    round_ = 0
    while steps.any(live):
        beepers = live & is_marked(steps.coins(purpose, round_), exponents)
        heard = steps.neighbours_of(beepers, among=live)
        joined = beepers & ~heard
        members |= joined
        live &= ~steps.cover(joined, hops=1, among=live)
        exponents = adjusted(exponents, halves=heard)
        steps.still_live(live)
        round_ += 1
    return members
