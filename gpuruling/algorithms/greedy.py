"""Greedy by rank: any (α, β)-ruling set with β ≥ α−1.

With β = α−1 the answer is that of the sequential loop, which visits the vertices by rank and takes each one
that has no member within α−1 hops. The loop's choices in a prefix of the ranks depend on that prefix alone.
So an edge list is never sorted: gather the few edges within a prefix, solve that small graph, drop what its
members rule, and go on with a longer prefix. Where the prefixes are cut changes the number of passes, never
the answer.

With a larger β, the loop first runs on an eighth of the ranks. Its members rule β hops, and the loop runs
again on the rest. That too is a function of the graph and the ranks alone.
"""

from __future__ import annotations

import math

from ..ground.arrays import without
from ..ground.errors import InputError
from ..ground.layouts import VertexSet
from ..ground.randomness import COIN_VALUES
from ..steps import BulkSteps, Ranks
from .prefixes import Prefixes

FIRST_PART = 8
# A random order needs O(log n) of them.
ROUNDS_OF_A_RANDOM_ORDER, MOST_ROUNDS_OF_MINIMA = 32, 256


def greedy(steps: BulkSteps, alpha: int, beta: int, ranks: Ranks, include: VertexSet | None) -> VertexSet:
    if beta == alpha - 1:
        return last_choice(steps, ranks, steps.vertices, alpha - 1)
    with steps.phase("first part"):
        first = first_part(steps, ranks) if include is None else first_part(steps, ranks) | include
        members = sequential_choice(steps, ranks, first, alpha - 1)
        rest, narrowed = steps.uncovered(members, hops=beta, among=steps.vertices)
        steps.still_live(rest)
    with steps.phase("the rest"):
        return members | last_choice(narrowed if alpha == 2 else steps, ranks, rest, alpha - 1)


def last_choice(steps: BulkSteps, ranks: Ranks, among: VertexSet, distance: int) -> VertexSet:
    members = sequential_choice(steps, ranks, among, distance)
    steps.decided(among)
    return members


def first_part(steps: BulkSteps, ranks: Ranks) -> VertexSet:
    if ranks.are_coins and ranks.keys is not None:
        return steps.vertices & (ranks.keys < COIN_VALUES // FIRST_PART)
    count = math.ceil(steps.count(steps.vertices) / FIRST_PART)
    return steps.earliest(ranks, steps.vertices, count, exactly=True) if count else steps.no_vertices()


def sequential_choice(steps: BulkSteps, ranks: Ranks, among: VertexSet, distance: int) -> VertexSet:
    """What the sequential loop takes from `among`."""
    if steps.in_one_place or distance == 0 or steps.source.runs_greedy(distance):
        return steps.greedy(ranks, among, distance)
    return by_prefixes(steps, ranks, among) if distance == 1 else by_minima(steps, ranks, among, distance)


def by_prefixes(steps: BulkSteps, ranks: Ranks, among: VertexSet) -> VertexSet:
    members, live, prefixes = steps.no_vertices(), among, Prefixes(steps, ranks)
    while count := steps.count(live):
        if (prefix := prefixes.gather_next(steps, live, count)) is None:
            continue
        chosen = prefix.greedy(ranks, prefix.vertices)
        members |= chosen
        if prefix.vertices is live:
            break
        live, steps = steps.uncovered(chosen, hops=1, among=without(live, prefix.vertices))
        steps.restricted_to(among).still_live(live)
    return members


def by_minima(steps: BulkSteps, ranks: Ranks, among: VertexSet, distance: int) -> VertexSet:
    """A gathered subgraph would lose the paths through other vertices, so ranks travel hop by hop."""
    members, live = steps.no_vertices(), among.copy()
    rounds = 0
    while steps.any(live):
        if rounds == ROUNDS_OF_A_RANDOM_ORDER and steps.source.may_finish_greedy and not steps.ledger.is_counting:
            return members | steps.greedy(ranks, live, distance)  # a GPU has no room, and leaves it to the CPU
        if (rounds := rounds + 1) > MOST_ROUNDS_OF_MINIMA:
            raise InputError(
                "with alpha > 2 and a graph that is not in one place, as under a model or with little memory, "
                'this order takes a round for nearly every member; use order="random" without priority'
            )
        winners = steps.local_minima(ranks, among=live, hops=distance)
        members |= winners
        live &= ~steps.cover(winners, hops=distance, among=live)
        steps.restricted_to(among).still_live(live)
    return members
