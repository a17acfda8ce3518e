"""Delivering the loads of one step between k machines: directly, or by Algorithm 1 of Konrad et al. 2019."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..ground.arrays import bounds_of, expanded, runs_of
from ..ground.devices import Array

# The iterations whose messages are held at once.
ITERATIONS_AT_ONCE = 4096


class Loads(NamedTuple):
    """The messages on each link that has any, in the order of the origins. A machine has no link to itself."""

    origins: Array
    destinations: Array
    counts: Array


class Relayed(NamedTuple):
    """For each message, the iteration in which it is marked and the way that it takes."""

    iterations: Array
    origins: Array
    relays: Array
    destinations: Array


def direct(loads: Loads, bandwidth: int) -> tuple[int, int]:
    """The rounds and the messages."""
    return -(-int(loads.counts.max(initial=0)) // bandwidth), int(loads.counts.sum())


def randomized(loads: Loads, k: int, bandwidth: int, random: np.random.Generator) -> tuple[int, int]:
    """The rounds and the messages. Both legs of an iteration last as long as their busiest link needs."""
    rounds = messages = 0
    for part in relayed(loads, k, random):
        for start, end in (part.origins, part.relays), (part.relays, part.destinations):
            crossings = ((part.iterations * k + start) * k + end)[start != end]
            crossings.sort()
            links, counts = runs_of(crossings)
            busiest = np.zeros(ITERATIONS_AT_ONCE, np.int64)
            np.maximum.at(busiest, links // k**2, counts)
            rounds, messages = rounds + int((-(-busiest // bandwidth)).sum()), messages + len(crossings)
    return rounds, messages


def relayed(loads: Loads, k: int, random: np.random.Generator) -> Iterator[Relayed]:
    """A machine with Y unsent messages marks each with probability k/Y, and deals those to the k machines.

    The marked ones are a random subset in random order. So each machine shuffles its messages once, and an
    iteration draws how many are marked and takes that many from the front.
    """
    unsent = np.bincount(loads.origins, loads.counts, k).astype(np.int64)
    fronts = bounds_of(unsent)[:-1]
    queued = np.repeat(loads.destinations, loads.counts)
    for machine in np.flatnonzero(unsent):
        random.shuffle(queued[fronts[machine] : fronts[machine] + unsent[machine]])
    while unsent.any():
        starts: list[Array] = []
        marked: list[Array] = []
        while len(marked) < ITERATIONS_AT_ONCE and unsent.any():
            marked.append(random.binomial(unsent, k / np.maximum(unsent, k)))
            starts.append(fronts)
            fronts, unsent = fronts + marked[-1], unsent - marked[-1]
        first = np.concatenate(starts)
        batches, positions = expanded(first, np.concatenate(marked))
        iterations, origins = np.divmod(batches.astype(np.int64), k)
        yield Relayed(iterations, origins, (positions - first[batches]) % k, queued[positions])
