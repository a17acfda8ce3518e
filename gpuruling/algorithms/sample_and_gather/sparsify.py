"""Algorithm 1, DegOrderedSparsify: Sparsify in which only high degrees and their neighbours sample themselves.

Two repairs: the vertices that are still active at the end are kept too, and degrees are those at the start of a
batch, since a ball lacks the unsampled neighbours.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from ...ground.devices import Array
from ...ground.layouts import VertexSet
from ...ground.randomness import COIN_VALUES
from ...steps import BulkSteps
from ...steps.simulation import Batch, Protocol, Simulation, State
from ..constants import Constants
from ..sparsify import chances


@dataclass(frozen=True)
class Sparsifying(Protocol):
    """The state is `active`, `sampled` and `highest`, the largest degree among a vertex and its neighbours."""

    purpose: str
    chances: list[float]
    high_degrees: list[int]

    def coins(self, steps: BulkSteps, round_: int) -> Array:
        return steps.coins(self.purpose, round_)

    def beeps(self, state: State, coins: Array, round_: int) -> VertexSet:
        is_lucky = coins <= min(int(self.chances[round_] * COIN_VALUES), COIN_VALUES - 1)
        beepers: VertexSet = state["active"] & (state["highest"] >= self.high_degrees[round_]) & is_lucky  # line 5
        return beepers

    def may_beep(self, state: State, coins: Array, round_: int, first_round: int) -> VertexSet:
        return self.beeps(state, coins, round_)

    def after(self, state: State, beeped: VertexSet, heard: VertexSet, round_: int) -> State:
        return state | {"active": state["active"] & ~beeped & ~heard, "sampled": state["sampled"] | beeped}


def degree_ordered_sparsify(
    steps: BulkSteps,
    simulation: Simulation,
    max_degree: int,
    f: float,
    constants: Constants,
    level: int,
    is_thrifty: bool,
) -> BulkSteps:
    """The subgraph on a dominating set."""
    schedule = chances(max_degree, f, constants)
    high_degrees = [math.ceil(round(max_degree / f ** (i + 1), 9)) for i in range(len(schedule))]
    protocol = Sparsifying(f"sparsify {level}", schedule, high_degrees)
    state: State = {"active": steps.vertices, "sampled": steps.no_vertices()}
    done = 0
    while done < len(schedule):
        active = state["active"]
        degrees = steps.count_neighbours(active, active) if done else steps.degrees.astype("int64")  # line 4
        around = steps.reduce("max", degrees, active, active, bits=steps.ledger.id_bits)
        state["highest"] = steps.xp.maximum(degrees, around)

        def batch_of(length: int, state: State = state, first: int = done) -> Batch:
            # With little memory in all, only those who may be sampled keep a ball.
            least = high_degrees[first + length - 1] if is_thrifty and length > 1 else 0
            listening = state["active"] & (state["highest"] >= least)
            return Batch(steps, protocol, state, range(first, first + length), listening)

        length, state = simulation.run(batch_of, most=len(schedule) - done)
        if is_thrifty and length > 1:
            state["active"] = state["active"] & ~steps.neighbours_of(state["sampled"] & active, state["active"])
        done += length
    kept = state["sampled"] | state["active"]
    steps.decided(steps.vertices & ~kept)
    return steps.subgraph(kept, told_already=state["sampled"])
