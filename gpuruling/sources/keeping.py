"""Jobs that keep part of what they read, and so work on all that they keep for each chunk."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass

from ..ground.backend import Backend
from ..ground.devices import Array
from ..ground.layouts import Columns
from .jobs import Job, State

WORDS_KEPT_PER_ROW_ADDED = 4
Waiting = tuple[Array, ...]
"""Each has a chunk's two columns and its signs."""


class Keeper(Job[State]):
    """Where the chunks are cut changes neither its state nor its words."""

    @abstractmethod
    def peak_words(self, state: State) -> int: ...


@dataclass(frozen=True, eq=False)
class InLongChunks(Job[tuple[State, Waiting]]):
    """Chunks wait until they amount to a share of what the job keeps. Otherwise keeping much takes quadratic time."""

    job: Keeper[State]
    needs_order: bool

    @property
    def is_ordered(self) -> bool:
        return self.needs_order or self.job.is_ordered

    @property
    def takes_deletions(self) -> bool:
        return self.job.takes_deletions

    def start(self, backend: Backend) -> tuple[State, Waiting]:
        return self.job.start(backend), ()

    def add(
        self, state: tuple[State, Waiting], backend: Backend, edges: Columns, signs: Array | None
    ) -> tuple[State, Waiting]:
        kept, waiting = state
        is_enough = WORDS_KEPT_PER_ROW_ADDED * (
            edges.rows + sum(rows.shape[1] for rows in waiting)
        ) >= self.job.peak_words(kept)
        if is_enough and not waiting:
            return self.job.add(kept, backend, edges, signs), ()
        columns = edges.sources, edges.targets, backend.xp.ones(edges.rows, "int8") if signs is None else signs
        state = kept, (*waiting, backend.xp.stack([backend.asarray(column) for column in columns]))
        return (self.finish(state, backend, edges.n), ()) if is_enough else state

    def merge(self, one: tuple[State, Waiting], other: tuple[State, Waiting]) -> tuple[State, Waiting]:
        return self.job.merge(one[0], other[0]), one[1] + other[1]

    def finish(self, state: tuple[State, Waiting], backend: Backend, n: int) -> State:
        kept, waiting = state
        if not waiting:
            return kept
        sources, targets, signs = backend.xp.concatenate(waiting, axis=1)
        return self.job.add(kept, backend, Columns(sources, targets, n), signs)
