"""Section 3.3: each small component is gathered by doubling, and solved where it then lies.

The answer is the greedy MIS by fixed random ranks. A round of local minima by those ranks decides some vertices as
that MIS does, so such rounds can shrink a component that is too large, and the set does not depend on the machines.
"""

from __future__ import annotations

from ...ground.layouts import VertexSet
from ...steps import BulkSteps
from ...steps.balls import Balls, NoRoomError, Room


def finish(steps: BulkSteps, live: VertexSet, room: Room) -> VertexSet:
    members, live, ranks = steps.no_vertices(), live.copy(), steps.random_ranks("finish")
    has_machines = steps.ledger.machine_words is not None or not steps.ledger.is_counting
    while True:
        with steps.phase("components"):
            if not steps.any(live):
                return members
            if has_machines and gather_components(steps, live, room):
                steps.decided(live)
                return members | steps.greedy(ranks, live)
        with steps.phase("large components", is_cleanup=True):
            joined = steps.local_minima(ranks, among=live)
            members |= joined
            ruled = steps.cover(joined, hops=1, among=live)
            steps.decided(ruled)
            live &= ~ruled


def gather_components(steps: BulkSteps, live: VertexSet, room: Room) -> bool:
    """Whether every live vertex came to hold its whole component. The machines check before each doubling."""
    steps.ledger.broadcast("share ranks", steps.source, live, steps.ledger.id_bits + 32)
    try:
        balls, known = Balls.of_one_hop(steps, live, live, room), -1
        while True:
            steps.ledger.reduction("maximum")  # whether a ball has grown, and its requests will fit
            if len(balls.arcs) == known:
                return True
            balls, known = balls.joined(balls, steps.ledger, room), len(balls.arcs)
    except NoRoomError:
        return False
