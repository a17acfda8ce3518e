"""A large independent set, or a heavy one. It is maximal, and so rules at any β.

Exact reductions come first: a vertex that a neighbour can replace is dropped, and one whose neighbours are a clique is
folded away. Small components of what they leave are searched in full. If that is everything, the set is optimal.

On the rest, vertices of low current degree are taken in bulk. That set is crossed with four rivals: each region where
two sets differ takes its better side, so no rival does better. They are `order="low_degree"` with the heavy first,
PLINK's rule, a set grown in layers and a rounded linear programme. Swaps then anneal the set, and each result is
crossed in likewise. More effort only adds turns of annealing, so it never does worse.
"""

from __future__ import annotations

import numpy as np

from ..ground.arrays import without
from ..ground.devices import Array
from ..ground.layouts import VertexSet
from ..ground.progress import Advance
from ..steps import BulkSteps, Ranks
from ..steps.components import better_of, components
from ..steps.exact import solve_small_components
from ..steps.relaxation import relaxed
from ..steps.shrinking import Remainder, peeled
from ..steps.swaps import annealed
from .entry import Found
from .ordering import keys_by, quantile, ranks_for

MOST_REDUCING_ROUNDS, MOST_REDUCING_PASSES = 128, 16
MOST_CHOOSING_ROUNDS, CHOSEN_PART = 32, 8
RELAXING_WORK, FEWEST_RELAXING_ROUNDS, MOST_RELAXING_ROUNDS = 2**29, 32, 256
# A run may read about so many arcs. Annealing gets what the steps before it leave, within limits on its rounds.
WORK, EARLIER_WORK_PER_VERTEX = 5 * 2**27, 192
ROUNDS_PER_VERTEX, FEWEST_ROUNDS, MOST_ROUNDS = 128, 8, 8192
# On a small graph many short coolings do better than one long one.
SHORTEST_COOLING, LONGEST_COOLING = 192, 2048
WEIGHT_BITS, FAITHFUL = 62, 1e-6


def largest(
    steps: BulkSteps, include: VertexSet | None, weight: Array | None, advance: Advance, effort: int = 1
) -> Found:
    worth, is_faithful = whole_weights(steps, weight)
    forced = steps.no_vertices() if include is None else include
    free = without(steps.vertices, steps.cover(forced, 1, steps.vertices))
    rest = Remainder(steps, free & (worth > 0), worth)
    reduce_exactly(rest, advance)
    roots = components(steps, rest.live)
    rest.take(solve_small_components(rest, roots))
    heavy_first = ranks_for(steps, "low_degree", None if weight is None else -worth, None)

    def maximal(members: VertexSet) -> VertexSet:
        return members | steps.greedy(heavy_first, without(free, steps.cover(members, 1, free)))

    if not steps.any(rest.live):
        return Found(forced | maximal(rest.completed(rest.live)), is_faithful)
    kernel = narrowed(steps, rest.live)
    best = rest.completed(by_current_degree(Remainder(kernel, rest.live, rest.weight), advance))
    rivals = [steps.no_vertices(), without(free, peeled(steps, free))]
    rivals += map(rest.completed, [by_layers(kernel, roots), by_relaxation(kernel, rest.weight, advance)])
    for rival in rivals:
        best = better_of(steps, maximal(rival), best, worth)
    inner = best & rest.live
    coolings, rounds = schedule(kernel, inner)
    for turn in range(effort * coolings):
        inner = better_of(kernel, inner, annealed(kernel, inner, rest.weight, turn, rounds, advance), rest.weight)
        best = maximal(better_of(steps, best, rest.completed(inner), worth))
    return Found(forced | best)


def whole_weights(steps: BulkSteps, weight: Array | None) -> tuple[Array, bool]:
    """Integers in proportion, whose sums are exact on every backend; and whether they keep six digits of each."""
    if weight is None or not weight.any():
        return steps.xp.ones(steps.source.n, np.int64), True
    with np.errstate(under="ignore"):
        shares = np.ldexp(weight, -np.frexp(weight.max())[1])
        scaled = np.ldexp(shares, WEIGHT_BITS - np.frexp(shares[shares > 0].sum())[1])
    whole = np.maximum(np.rint(scaled), weight > 0)
    return steps.backend.asarray(whole.astype(np.int64)), bool((abs(whole - scaled) <= FAITHFUL * scaled).all())


def arcs_of(steps: BulkSteps, vertices: VertexSet) -> int:
    return int(steps.degrees[steps.backend.listed(vertices)].sum())


def narrowed(steps: BulkSteps, live: VertexSet) -> BulkSteps:
    """A new adjacency, unless it would be most of the old one."""
    return steps.restricted_to(live) if arcs_of(steps, live) > 1.5 * steps.rows else steps.among(live)


def reduce_exactly(rest: Remainder, advance: Advance) -> None:
    steps, changed, arcs = rest.steps, rest.live.copy(), 0
    for _ in range(MOST_REDUCING_ROUNDS):
        if not steps.any(changed) or (arcs := arcs + arcs_of(steps, changed)) > MOST_REDUCING_PASSES * 2 * steps.rows:
            break
        bereft = rest.drop(rest.replaceable_by(changed))
        changed = (rest.fold(changed | bereft) | bereft) & rest.live
        advance(1)
    if steps.any(changed) and (weights := rest.weight[rest.live]).min() == weights.max():  # a long chain
        rest.drop(peeled(steps, rest.live, only_leaves=True))
    rest.take(rest.live & (rest.load == 0))


def by_current_degree(rest: Remainder, advance: Advance) -> VertexSet:
    """Each round chooses among the vertices whose neighbours weigh least for their own weight."""
    steps = rest.steps
    coins, keys = steps.coins("choices"), steps.backend.zeros(steps.source.n, np.uint32)
    for rounds_left in reversed(range(MOST_CHOOSING_ROUNDS)):
        if not len(listed := steps.backend.listed(rest.live)):
            break
        keys[listed] = own = keys_by(rest.load[listed] / rest.weight[listed], coins[listed])
        lowest = rest.live & (keys <= quantile(own, CHOSEN_PART)) if rounds_left else rest.live
        rest.take(steps.greedy(Ranks(keys), lowest))
        advance(1)
    return rest.completed(rest.live)


def by_layers(steps: BulkSteps, roots: Array) -> VertexSet:
    """Grown outwards from one vertex of each component, a set fits a lattice without seams."""
    _, layers = steps.nearest(Ranks(), steps.vertices & (roots == steps.xp.arange(len(roots))), len(roots))
    return steps.greedy(Ranks(layers.astype(np.uint32)), steps.vertices)


def by_relaxation(steps: BulkSteps, weight: Array, advance: Advance) -> VertexSet:
    """Swaps cannot turn a large patch of a nearly bipartite graph to its other side, but the linear programme can."""
    rounds = min(RELAXING_WORK // (2 * steps.rows + steps.count(steps.vertices)), MOST_RELAXING_ROUNDS)
    if rounds < FEWEST_RELAXING_ROUNDS:
        return steps.no_vertices()
    return steps.greedy(Ranks((1 - relaxed(steps, weight, rounds, advance)).view(np.uint32)), steps.vertices)


def schedule(steps: BulkSteps, members: VertexSet) -> tuple[int, int]:
    """How often to cool for each unit of effort, and in how many rounds."""
    n = steps.count(steps.vertices)
    work, work_of_a_round = WORK - EARLIER_WORK_PER_VERTEX * n, n + arcs_of(steps, members) + steps.rows // 32
    rounds = min(work // work_of_a_round, ROUNDS_PER_VERTEX * n, MOST_ROUNDS)
    coolings = max(rounds // min(max(n, SHORTEST_COOLING), LONGEST_COOLING), 1)
    return coolings, max(rounds // coolings, FEWEST_ROUNDS)
