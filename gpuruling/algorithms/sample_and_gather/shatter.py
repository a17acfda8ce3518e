"""Algorithm 2, Shatter: O(log Δ) iterations of Ghaffari's sparsified MIS, which leave only small components.

A phase starts by summing the desires around each vertex. Where the sum is high the vertex is *super-heavy*: for the
phase it cannot join and halves its desire unasked, so it needs no ball. Two repairs: a phase has at least one
iteration, and a super-heavy vertex is told afterwards if a neighbour has joined.

With Õ(m) words in all, stage i involves only degrees above Δ^(1/2^i) and their neighbours (Lemma 18).
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from ...ground.devices import Array, library_of
from ...ground.layouts import VertexSet
from ...ground.randomness import COIN_VALUES
from ...steps import BulkSteps
from ...steps.simulation import Batch, Protocol, Simulation, State
from ..constants import Constant, Constants
from ..desire import adjusted, desire_around, initial_exponents, is_marked

SHATTERING = {
    "iterations": Constant(2, 8),  # for each bit of Δ
    "super_heavy": Constant(4, lambda n: 2 ** (math.sqrt(math.log2(max(n, 2))) / 5)),  # a sum of desires
}
# A stage may end early, but finding that out takes rounds too.
ROUNDS_BETWEEN_CHECKS = 8


class Shattering(Protocol):
    """Two rounds an iteration. The state is `live`, `member`, `joining`, `exponent`, `heavy` and `playing`."""

    def coins(self, steps: BulkSteps, round_: int) -> Array:
        return steps.coins("shatter", round_ // 2)

    def beeps(self, state: State, coins: Array, round_: int) -> VertexSet:
        if round_ % 2:
            return state["joining"]  # line 9
        beepers: VertexSet = state["live"] & state["playing"] & is_marked(coins, state["exponent"])  # line 6
        return beepers

    def may_beep(self, state: State, coins: Array, round_: int, first_round: int) -> VertexSet:
        if round_ % 2:  # whoever joins in the batch has beeped in it
            return state["joining"]
        exponents = state["exponent"]
        for _ in range(first_round + first_round % 2, round_, 2):
            exponents = adjusted(exponents, halves=state["heavy"])
        return self.beeps(state | {"exponent": exponents}, coins, round_)

    def after(self, state: State, beeped: VertexSet, heard: VertexSet, round_: int) -> State:
        if round_ % 2:  # line 10
            nobody = library_of(beeped).zeros_like(beeped)
            return state | {
                "member": state["member"] | beeped,
                "live": state["live"] & ~beeped & ~heard,
                "joining": nobody,
            }
        halves = heard | state["heavy"]
        return state | {
            "joining": beeped & ~halves,
            "exponent": adjusted(state["exponent"], halves),
        }  # lines 7, 8


def initial_state(steps: BulkSteps) -> State:
    """A vertex without edges joins at once."""
    alone, nobody = steps.vertices & (steps.degrees == 0), steps.no_vertices()
    live = steps.vertices & ~alone
    flags = {"live": live, "member": alone, "joining": nobody, "heavy": nobody, "playing": live}
    return flags | {"exponent": initial_exponents(steps)}


def stages(max_degree: int, is_thrifty: bool) -> Iterator[tuple[float, int]]:
    """For each stage, the largest degree that it expects and the degree above which a vertex has a part."""
    degree = float(max_degree)
    while is_thrifty and degree >= 4:
        yield degree, int(degree := math.sqrt(degree))
    yield degree, -1


def shatter(
    steps: BulkSteps, simulation: Simulation, max_degree: int, constants: Constants, is_thrifty: bool
) -> tuple[VertexSet, VertexSet]:
    """The members, and the vertices that are still live."""
    state, done = initial_state(steps), 0
    for degree, low_degree in stages(max_degree, is_thrifty):
        playing = live = state["live"]
        if low_degree >= 0:
            high = live & (steps.count_neighbours(live, live) > low_degree)
            playing = steps.cover(high, hops=1, among=live)
        state |= {"playing": playing, "exponent": initial_exponents(steps)}
        end = done + 2 * math.ceil(constants["iterations"] * math.log2(degree + 1))
        next_check = done
        while done < end:
            if done >= next_check:
                next_check = done + ROUNDS_BETWEEN_CHECKS
                if not steps.any(state["live"] & playing):
                    break
            desires = desire_around(steps, state["exponent"], state["live"] & playing)  # lines 1 to 3
            state["heavy"] = desires >= int(constants["super_heavy"] * COIN_VALUES)
            state, done = one_phase(steps, simulation, state, done, end)
            steps.still_live(state["live"])
        done = end
    steps.still_live(state["live"])
    return state["member"], state["live"]


def one_phase(steps: BulkSteps, simulation: Simulation, before: State, first: int, end: int) -> tuple[State, int]:
    """The state afterwards, and the next round."""

    def batch_of(length: int) -> Batch:
        listening = before["live"] if length == 1 else before["live"] & before["playing"] & ~before["heavy"]
        return Batch(steps, Shattering(), before, range(first, first + max(length, 2)), listening)

    length, state = simulation.run(batch_of, most=end - first, step=2)
    if length > 1:
        state["live"] = state["live"] & ~steps.neighbours_of(state["member"] & before["live"], state["live"])
    return state, first + max(length, 2)
