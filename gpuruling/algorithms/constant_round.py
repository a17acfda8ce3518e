"""A 2-ruling set from a constant number of gathered subgraphs, each of O(n) edges with high probability.

Each vertex is sampled with probability 1/√degree, and an MIS of the sample rules the sample's neighbours. A
*good* vertex expects γ·log(degree) sampled neighbours or more; any other is *bad*. The few vertices that were
likely to be ruled and were not are set aside in V*, which gets an MIS of its own. After two such runs what is
left is sparse enough to gather. Degree reduction comes first, because the analysis needs small degrees.

M. Cambus, F. Kuhn, S. Pai and J. Uitto, "Time and space optimal massively parallel algorithm for the 2-ruling
set problem", 2023. Line numbers are those of its Algorithm 1; degree reduction is its Section 2.3.
"""

from __future__ import annotations

import math

import numpy as np

from ..ground.devices import Array
from ..ground.layouts import VertexSet
from ..ground.randomness import COIN_VALUES
from ..steps import BulkSteps
from .constants import Constant, Constants
from .luby import luby

# The paper leaves γ and c open, and asks for an exponent below 1/8. Logarithms are to base 2.
CONSTANTS = {
    "gamma": Constant(1, 2),
    "c": Constant(1, 1),
    "oversampling": Constant(1, 1),
    # Degrees are reduced only if the first sample has more edges for each vertex, as with small ones it does not
    # (Lemma 3). At 0 they always are.
    "sample_edges": Constant(2, 0),
    "degree_exponent": Constant(1 / 9, 1 / 9, most=2),
}


def constant_round(steps: BulkSteps, constants: Constants) -> VertexSet:
    if constants["sample_edges"]:
        limit = int(constants["sample_edges"] * steps.count(steps.vertices))
        members = two_runs(steps, constants, first_sample_limit=limit)
        if members is not None:
            return members
    with steps.phase("reduce degrees"):
        members, residual = reduce_degrees(steps, constants)
        steps.decided(steps.vertices & ~residual)
    rest = two_runs(steps.restricted_to(residual), constants, first_sample_limit=None)
    assert rest is not None
    return members | rest


def reduce_degrees(steps: BulkSteps, constants: Constants) -> tuple[VertexSet, VertexSet]:
    """Members, and the residual vertices: those that are neither sampled nor next to a sampled one."""
    members, live = steps.no_vertices(), steps.vertices.copy()
    small_enough = steps.count(live) ** (constants["degree_exponent"] / 2)
    degree: float = steps.maximum(steps.count_neighbours(live, live))
    step = 0
    while degree > small_enough and steps.any(live):
        degree, step = degree**0.75, step + 1
        sampled = live & steps.marks(1 / degree, "reduce degrees", step)
        members |= gathered_mis(steps, sampled, f"reduced {step}")
        live &= ~steps.cover(sampled, hops=1, among=live)
    return members, live


def two_runs(steps: BulkSteps, constants: Constants, first_sample_limit: int | None) -> VertexSet | None:
    """Algorithm 1, or None if its first sample has more edges than the limit."""
    members, uncovered = steps.no_vertices(), steps.vertices
    for run, limit in (1, first_sample_limit), (2, None):  # line 6
        if not steps.any(uncovered):
            return members
        with steps.phase(f"run {run}"):
            joined = one_run(steps.restricted_to(uncovered), constants, run, limit)
            if joined is None:
                return None
            members |= joined
            uncovered = uncovered & ~steps.cover(joined, hops=2, among=uncovered)
            steps.decided(steps.vertices & ~uncovered)
    with steps.phase("the rest"):
        members |= gathered_mis(steps, uncovered, "last")  # line 7
        steps.decided(uncovered)
    return members


def one_run(steps: BulkSteps, constants: Constants, run: int, sample_limit: int | None) -> VertexSet | None:
    """Lines 1 to 5."""
    live = steps.vertices
    degrees = steps.count_neighbours(live, live)
    chances, needed = (steps.xp.asarray(table)[degrees] for table in tables(steps.maximum(degrees), constants))

    # Before the gather, in which a vertex's value says whether it is good.
    good = live & (steps.reduce("sum", chances, live, live, bits=steps.ledger.id_bits) >= needed)  # Definition 1
    sampled = live & (steps.coins("sample", run) < chances)  # line 1
    sample = steps.gather_all(sampled) if sample_limit is None else steps.gather(sampled, sample_limit)[0]
    if sample is None:
        return None

    set_aside = good & ~steps.neighbours_of(sampled, among=good)  # line 2

    members = luby(sample.restricted_to(sampled & ~good), purpose=f"bad {run}")  # line 3
    rest = sampled & ~sample.cover(members, hops=1, among=sampled)
    members |= luby(sample.restricted_to(rest), purpose=f"good {run}")

    bad = live & ~good
    uncovered_bad = bad & ~steps.cover(members, hops=2, among=bad)
    set_aside |= in_a_crowd(steps, uncovered_bad, bad, degrees, constants)  # line 4
    return members | gathered_mis(steps, set_aside, f"set aside {run}")  # line 5


def tables(max_degree: int, constants: Constants) -> tuple[Array, Array]:
    """By degree, in units of a coin: the chance to be sampled, and the sum that makes a vertex good.

    They are integers from the host, so that no backend rounds differently.
    """
    degrees = np.maximum(np.arange(max_degree + 1), 1)
    # The last bits of a logarithm differ between processors.
    logarithms = np.round(np.log2(degrees), 4)
    chances = np.minimum(COIN_VALUES * constants["oversampling"] / np.sqrt(degrees), COIN_VALUES)
    needed = COIN_VALUES * constants["gamma"] * logarithms
    return chances.astype(np.int64), needed.astype(np.int64)


def in_a_crowd(steps: BulkSteps, asking: VertexSet, bad: VertexSet, degrees: Array, constants: Constants) -> VertexSet:
    """The asking vertices in some B_d with a neighbour that has c·√d·log⁵d neighbours in B_d or more."""
    crowded = steps.no_vertices()
    max_degree = steps.maximum(degrees)
    for log_d in range(1, max_degree.bit_length()):
        d = 2**log_d
        crowd = math.ceil(constants["c"] * math.sqrt(d) * log_d**5)
        if crowd > max_degree:
            break
        b_d = bad & (degrees >= d) & (degrees < 2 * d)
        if steps.any(asking & b_d):
            hubs = steps.count_neighbours(b_d, steps.vertices) >= crowd
            crowded |= steps.neighbours_of(hubs, among=asking & b_d)
    return crowded


def gathered_mis(steps: BulkSteps, among: VertexSet, purpose: str) -> VertexSet:
    if not steps.any(among):
        return steps.no_vertices()
    return steps.gather_all(among).greedy(steps.random_ranks(purpose), among)
