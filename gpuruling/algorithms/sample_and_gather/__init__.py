"""A β-ruling set for machines of n^ε words: sparsify β − 1 times, shatter what is left, and gather the pieces.

Sparsifying and shattering are beeping protocols in which few vertices beep, so a batch of their rounds can be
replayed from small balls (see `steps.simulation`). With Õ(m) words in all, both work on high degrees first.

K. Kothapalli, S. Pai and S. V. Pemmaraju, "Sample-and-gather: fast ruling set algorithms in the low-memory MPC
model", FSTTCS 2020. β = 1 is its Theorem 20, β = 2 Theorem 19, and a larger β Theorem 23.
"""

from __future__ import annotations

import math

from ...ground.layouts import VertexSet
from ...models.mpc import LONGEST_BATCH, LowMemoryMPC
from ...steps import BulkSteps
from ...steps.simulation import Simulation
from ..constants import Constants
from ..sparsify import SPARSIFYING
from .finish import finish
from .shatter import SHATTERING, shatter
from .sparsify import degree_ordered_sparsify

CONSTANTS = SPARSIFYING | SHATTERING
# After this many sparsifications every f is at its least.
LARGEST_BETA = 32
LEAST_F = 4
# An entry of a ball takes this many bytes at the peak, in the arrays that join and replay the balls.
BYTES_PER_ENTRY, DEFAULT_MEMORY = 64, 2**32


def sample_and_gather(
    steps: BulkSteps,
    n: int,
    beta: int,
    memory: int | None,
    constants: Constants,
    total: str = "linear",
    batch: int | str = 1,
) -> VertexSet:
    machine_words = steps.ledger.machine_words or LowMemoryMPC()._machine_words(n)
    entries = min((memory or DEFAULT_MEMORY) // BYTES_PER_ENTRY, 2**31)
    simulation = Simulation(None if isinstance(batch, str) else batch, machine_words, entries, LONGEST_BATCH)
    is_thrifty = total == "linear"

    max_degree = steps.maximum(steps.degrees)
    for level, f in enumerate(growth_factors(max_degree, min(beta, LARGEST_BETA), is_thrifty), 1):
        with steps.phase(f"sparsify {level}"):
            steps = degree_ordered_sparsify(steps, simulation, max_degree, f, constants, level, is_thrifty)
            max_degree = steps.maximum(steps.degrees)
    with steps.phase("shatter"):
        members, live = shatter(steps, simulation, max_degree, constants, is_thrifty)
    return members | finish(steps, live, simulation.room)


def growth_factors(max_degree: int, beta: int, is_thrifty: bool) -> list[float]:
    """The f of each sparsification, which balance the terms of Lemma 21 or 22. The paper leaves them out."""
    exponents = (1 - i / beta if is_thrifty else (2**beta - 2**i) / (2**beta - 1) for i in range(1, beta))
    return [max(LEAST_F, 2 ** math.log2(max(max_degree, 1)) ** exponent) for exponent in exponents]
