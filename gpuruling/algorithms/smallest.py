"""A small (α, β)-ruling set.

It is built in rounds. A vertex that is not yet ruled has a price, which is high if few could rule it. A candidate's
gain is the price of all that it would rule. Each such vertex votes for the best candidate near it, and those that get
nearly all their gain in votes join. Sums over walks stand in for sums over balls, so a hub costs only its edges.

Then, turn after turn, patches of members leave and the holes are filled in the same way. Each region keeps its new
members unless they are more. So the set never grows, and it starts as that of `order="high_degree"`.

Vertices that are over 2β hops apart need a member each. A set that has no more than that is optimal.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from ..ground.arrays import add_at, without
from ..ground.devices import Array
from ..ground.layouts import NO_RANK, VertexSet, ranks_of, vertices_of
from ..ground.progress import Advance
from ..steps import BulkSteps, Ranks
from ..steps.components import better_of
from ..steps.walks import along_walks
from .entry import Found
from .greedy import greedy
from .ordering import keys_by, quantile, ranks_for

MOST_HOPS = 8
"""Gains look no farther."""
# Work is counted in arcs, for each hop of a round or turn. The vertices and the calls count as some arcs too.
BUILDING_WORK, MENDING_WORK, ARCS_PER_VERTEX, ARCS_PER_HOP = 3 * 2**27, 2**27, 8, 2**19
FEWEST_BUILDING_ROUNDS, MOST_BUILDING_ROUNDS, MENDING_ROUNDS = 2, 48, 4
TURNS_OF_ANY_GRAPH, VERTICES_PER_TURN = 16, 32
ALL_VOTES = 2**40
ENOUGH_VOTES = ALL_VOTES * 99 // 100
KINDS_OF_TURN = list(itertools.product((True, False), (2, 4), (1, 2)))
"""Whether prices are squared; one of how many members leaves; and how many hops a patch reaches."""


def smallest(
    steps: BulkSteps, alpha: int, beta: int, include: VertexSet | None, advance: Advance, effort: int = 1
) -> Found:
    search, n = Search(steps, alpha, beta, advance), steps.count(steps.vertices)
    forced = steps.no_vertices() if include is None else include
    apart = steps.greedy(ranks_for(steps, "low_degree", None, None), search.beyond(beta, forced), 2 * beta)
    least = steps.count(forced | apart)
    best = greedy(steps, alpha, beta, ranks_for(steps, "high_degree", None, include), include)
    work = search.hops * (2 * steps.rows + ARCS_PER_VERTEX * n + ARCS_PER_HOP)
    most_turns = effort * (TURNS_OF_ANY_GRAPH + n // VERTICES_PER_TURN)
    turns = range(min(max(effort * MENDING_WORK // work, 1), most_turns))
    for turn, (is_squared, parts, reach) in zip(turns, itertools.cycle(KINDS_OF_TURN)):
        if steps.count(best) == least:
            break
        if turn:
            kept, rounds = forced | without(best, patches(steps, best, parts, reach, turn)), MENDING_ROUNDS
        else:
            kept, rounds = forced, min(max(BUILDING_WORK // work, FEWEST_BUILDING_ROUNDS), MOST_BUILDING_ROUNDS)
        best = search.smaller_of(best, search.completed(kept, rounds, is_squared, steps.coins("ties", turn)))
    return Found(best, steps.count(best) == least)


def patches(steps: BulkSteps, members: VertexSet, parts: int, reach: int, turn: int) -> VertexSet:
    """One of so many parts of the members: those within reach of the lowest coins."""
    lowest = steps.coins("patches", turn).astype(np.int64)
    for _ in range(reach):
        lowest = steps.xp.minimum(lowest, steps.reduce("min", lowest, steps.vertices, steps.vertices))
    return steps.earliest(Ranks(lowest.astype(np.uint32)), members, -(-steps.count(members) // parts), exactly=True)


@dataclass(frozen=True)
class Search:
    steps: BulkSteps
    alpha: int
    beta: int
    advance: Advance

    @property
    def hops(self) -> int:
        return min(max(self.beta, 1), MOST_HOPS)

    def beyond(self, hops: int, members: VertexSet) -> VertexSet:
        return self.steps.uncovered(members, hops, self.steps.vertices)[0]

    def completed(self, members: VertexSet, rounds: int, is_squared: bool, coins: Array) -> VertexSet:
        steps, gap = self.steps, self.alpha - 1
        unruled, free = self.beyond(self.beta, members), self.beyond(gap, members)
        for rounds_left in range(rounds, 0, -1):
            if not steps.any(unruled):
                return members
            ranks, shares, chosen = self.vote(unruled, free, is_squared, coins)
            # Fewer votes will do, if the rounds would run out otherwise.
            enough = min(-quantile(-shares[chosen], rounds_left), ENOUGH_VOTES)
            joining = steps.greedy(ranks, shares >= enough, max(gap, 1 + self.beta - self.hops))
            members = members | joining
            unruled, free = steps.uncovered(joining, self.beta, unruled)[0], steps.uncovered(joining, gap, free)[0]
            self.advance(1)
        return members | steps.greedy(ranks, unruled, self.beta)

    def vote(self, unruled: VertexSet, free: VertexSet, is_squared: bool, coins: Array) -> tuple[Ranks, Array, Array]:
        """The candidates' ranks; the share of its gain that each gets in votes; and each voter's choice."""
        steps, backend, xp, n = self.steps, self.steps.backend, self.steps.xp, len(free)
        balls = [unruled]
        for hops_left in reversed(range(self.hops)):
            balls.append(steps.cover(balls[-1], 1, steps.vertices if hops_left else free))
        voters, *_, candidates = stages = [backend.listed(ball) for ball in balls]
        outward, inward, ones = stages[1:], stages[-2::-1], free.astype(np.float64)

        # A voter is a candidate too, so it has a walk; only rounding could say otherwise.
        choices = xp.maximum(along_walks(steps, ones, inward)[0][voters], 1)
        prices, keys, ranks = backend.zeros(n, np.float64), backend.zeros(n, np.uint32), xp.full(n, NO_RANK)
        prices[voters] = 1 / (choices * choices if is_squared else choices)
        gains, _ = along_walks(steps, prices, outward)
        keys[candidates] = ~keys_by(gains[candidates], coins[candidates])
        ranks[candidates] = ranks_of(keys, candidates)

        walks, favourites = along_walks(steps, ones, inward, ranks)
        chosen, votes = vertices_of(favourites[voters]), xp.maximum(walks[voters], 1) * prices[voters]
        shares = backend.zeros(n, np.uint64)
        add_at(shares, chosen, (votes / xp.maximum(gains[chosen], votes) * ALL_VOTES).astype(np.int64) + 1)
        return Ranks(keys), shares.view(np.int64), chosen

    def smaller_of(self, old: VertexSet, new: VertexSet) -> VertexSet:
        """A vertex that their common members do not rule ties its ruler in one set to its ruler in the other."""
        steps = self.steps
        disputed = steps.backend.listed(self.beyond(self.beta, old & new))
        one, other = (steps.nearest(Ranks(), own, self.beta)[0][disputed] for own in (old & ~new, new & ~old))
        return better_of(steps, old, new, steps.xp.full(len(old), -1), (one, other), alpha=self.alpha)
