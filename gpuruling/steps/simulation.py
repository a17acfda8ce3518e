"""The sample-and-gather simulation: several rounds of a beeping protocol from one gathering of balls.

The coins of a batch are drawn ahead. They tell which vertices may beep in it, and only those can matter to
anyone else. Each listener gathers its ball in that sparse graph, with the batch's length as the radius, and
replays the batch on its own copy. The rim of a ball goes wrong, but too late to reach the centre.

K. Kothapalli, S. Pai and S. V. Pemmaraju, "Sample-and-gather: fast ruling set algorithms in the low-memory MPC
model", FSTTCS 2020, Lemma 4 and Theorems 9 and 12.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable

from ..ground.devices import Array
from ..ground.errors import InputError
from ..ground.layouts import VertexSet
from .balls import Balls, NoRoomError, Room
from .bulk import BulkSteps

State = dict[str, Array]
"""Arrays with an entry per vertex, or per copy of one."""
# An id, and a state of a word.
STATE_BITS = 32


class Protocol(ABC):
    """What a vertex does in a round, from its own state, its coin and whether a neighbour beeped."""

    @abstractmethod
    def coins(self, steps: BulkSteps, round_: int) -> Array: ...

    @abstractmethod
    def beeps(self, state: State, coins: Array, round_: int) -> VertexSet: ...

    @abstractmethod
    def may_beep(self, state: State, coins: Array, round_: int, first_round: int) -> VertexSet:
        """From the state before `first_round`: all who could beep, whatever they hear until then."""

    @abstractmethod
    def after(self, state: State, beeped: VertexSet, heard: VertexSet, round_: int) -> State: ...


class Batch:
    """Those who do not listen hear nothing in it. Unless they may beep they have no part in any ball."""

    def __init__(self, steps: BulkSteps, protocol: Protocol, state: State, rounds: range, listening: VertexSet) -> None:
        self.steps, self.protocol, self.state, self.rounds, self.listening = (
            steps,
            protocol,
            state,
            rounds,
            listening,
        )
        self.coins = {round_: protocol.coins(steps, round_) for round_ in rounds}

    def _play(self, state: State, coins: dict[int, Array], hear: Callable[[VertexSet], VertexSet]) -> State:
        for round_ in self.rounds:
            beeped = self.protocol.beeps(state, coins[round_], round_)
            state = self.protocol.after(state, beeped, hear(beeped), round_)
        return state

    def run_directly(self) -> State:
        return self._play(self.state, self.coins, lambda beeped: self.steps.neighbours_of(beeped, self.listening))

    def marked(self) -> VertexSet:
        marked = self.steps.no_vertices()
        for round_ in self.rounds:
            marked |= self.protocol.may_beep(self.state, self.coins[round_], round_, self.rounds.start)
        return marked

    def balls(self, radius: int, room: Room, *, is_charged: bool = True) -> Balls:
        steps, marked = self.steps, self.marked()
        if is_charged:
            steps.ledger.broadcast("share states", steps.source, marked, steps.ledger.id_bits + STATE_BITS)
        nearest = Balls.of_one_hop(steps, self.listening, marked, room)
        return nearest.grown_to(radius, steps.ledger, room, is_charged=is_charged)

    def replay(self, balls: Balls) -> State:
        xp = self.steps.xp
        vertices, listeners, speakers, own = balls.copies()

        def hear_in_own_ball(beeped: VertexSet) -> VertexSet:
            heard: VertexSet = xp.zeros(len(vertices), bool)
            heard[listeners[beeped[speakers]]] = True
            return heard

        copied = {name: values[vertices] for name, values in self.state.items()}
        replayed = self._play(copied, {r: coins[vertices] for r, coins in self.coins.items()}, hear_in_own_ball)
        alone = self._play(self.state, self.coins, xp.zeros_like)
        state = {name: values.copy() for name, values in alone.items()}
        for name, values in state.items():
            values[balls.centres] = replayed[name][own]
        return state


class Simulation:
    """Runs batches of a given length, or with `None` the longest whose balls fit a machine and the memory."""

    def __init__(self, length: int | None, machine_words: int, entries: int, longest: int) -> None:
        self.length, self.longest, self.room = length, longest, Room(machine_words, entries)

    def run(self, batch_of: Callable[[int], Batch], most: int, step: int = 1) -> tuple[int, State]:
        """The length, 1 or a multiple of `step` up to `most`, and the state after `batch_of` that length."""
        length = min(most, self.length or self._longest(batch_of, most, step))
        length = max(1, length - length % step)
        batch = batch_of(length)
        ledger = batch.steps.ledger
        # One round needs no ball, and a model without machines has nowhere to put one.
        if length == 1 or (ledger.is_counting and ledger.machine_words is None):
            return length, batch.run_directly()
        try:
            return length, batch.replay(batch.balls(length, Room(None, self.room.entries)))
        except NoRoomError:
            raise InputError(
                f'batch={self.length}: its balls need more than memory allows; use a shorter batch, or "auto"'
            ) from None

    def _longest(self, batch_of: Callable[[int], Batch], most: int, step: int) -> int:
        """The trials are no part of the run, and are not charged."""
        longest = 1
        for length in range(2, min(most, self.longest) + 1, step):
            try:
                batch_of(length).balls(length, self.room, is_charged=False)
            except NoRoomError:
                break
            longest = length
        return longest
