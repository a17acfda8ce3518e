"""What all models share. A model is a description; each run opens an account with it."""

from __future__ import annotations

import contextlib
import dataclasses
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..ground.arrays import add_at, as_list
from ..ground.devices import Array, is_on_device
from ..ground.errors import ModelLimitError
from ..ground.layouts import VertexSet
from ..sources.source import Source
from ..steps import BulkSteps
from ..steps.ledger import Ledger
from .cost import Cost, Phase, Step, totals
from .trace import Trace


@dataclasses.dataclass(frozen=True, repr=False)
class Model(ABC):
    @abstractmethod
    def _open(self, steps: BulkSteps, n: int, algorithm: str) -> Account: ...

    def _parameters(self) -> dict[str, Any]:
        """Those that an algorithm takes from its model."""
        return {}

    def __repr__(self) -> str:
        given = (f for f in dataclasses.fields(self) if getattr(self, f.name) != f.default)
        return f"{type(self).__name__}({', '.join(f'{f.name}={getattr(self, f.name)!r}' for f in given)})"


class Account(Ledger):
    """Refuses every step that its subclass does not price, so that none is free by oversight."""

    is_counting, may_cut_short = True, False
    measures: tuple[str, ...]

    def __init__(self, model: Model, steps: BulkSteps, n: int, algorithm: str) -> None:
        self.title, self.n, self.xp = repr(model), n, steps.xp
        self.id_bits, self.most_hops = max(n - 1, 1).bit_length(), max(n, 1)
        self._steps: list[Step] = []
        self._undecided = steps.vertices.copy()
        self._live = n
        self._algorithm = self._phase = algorithm
        self._decided: dict[str, int] = {}
        self._cleanups: set[str] = set()
        self._clock = 0
        self._decided_at: Array | None = None
        self._sent: Array | None = None

    def start_trace(self) -> None:
        self._decided_at = self.xp.zeros(len(self._undecided), np.int64)
        self._sent = self.xp.zeros(len(self._undecided), np.uint64) if "messages" in self.measures else None

    @property
    def books_messages(self) -> bool:
        return self._sent is not None

    def book(self, senders: Array, messages: Array | int) -> None:
        """For a trace, so many to each listed vertex. What is charged and not booked is the first vertex's."""
        if self._sent is not None and len(senders):
            add_at(self._sent, senders, messages if isinstance(messages, int) else messages.astype(np.int64))

    def book_arcs(self, source: Source, senders: Array, times: int = 1) -> None:
        if self.books_messages:
            self.book(as_list(senders), times * source.csr.degrees[as_list(senders)].astype(np.int64))

    def trace(self, vertices: VertexSet) -> Trace | None:
        if self._decided_at is None:
            return None
        sent = None if self._sent is None else self._sent.view(np.int64)[vertices]
        if sent is not None:
            sent[:1] += sum(step.messages or 0 for step in self._steps) - sent.sum()
        return Trace(self._decided_at[vertices], sent)

    def charge(self, step: str, **counts: int) -> None:
        self._decided.setdefault(self._phase, 0)
        self._clock += counts.get("rounds", 0) + counts.get("passes", 0)
        self._steps.append(
            Step(name=step, phase=self._phase, live=self._live, **dict.fromkeys(self.measures, 0) | counts)
        )

    def close(self) -> Cost:
        by_phase = defaultdict(list)
        for step in self._steps:
            by_phase[step.phase].append(step)
        phases = tuple(
            Phase(
                name=name,
                decided=decided,
                is_cleanup=name in self._cleanups,
                **totals(by_phase[name], self.measures),
            )
            for name, decided in self._decided.items()
        )
        return Cost(model=self.title, steps=tuple(self._steps), phases=phases, **totals(self._steps, self.measures))

    @contextlib.contextmanager
    def phase(self, name: str, is_cleanup: bool) -> Iterator[None]:
        outer = self._phase
        self._phase = name if outer == self._algorithm else f"{outer}/{name}"
        if is_cleanup:
            self._cleanups.add(self._phase)
        yield
        self._phase = outer

    def decided(self, vertices: VertexSet) -> None:
        if self._decided_at is not None:
            self._decided_at[as_list(vertices)[self._undecided[vertices]]] = self._clock
        if vertices.dtype == bool:
            self._undecided &= ~vertices
            newly = self._live - int(self.xp.count_nonzero(self._undecided))
        else:
            newly = int(self.xp.count_nonzero(self._undecided[vertices]))
            self._undecided[vertices] = False
        self._live -= newly
        self._decided[self._phase] = self._decided.get(self._phase, 0) + newly

    def undecided(self, vertices: VertexSet, live: VertexSet) -> None:
        self.decided(vertices & ~live)

    def arcs_from(self, source: Source, senders: Array) -> int:
        if is_on_device(senders) and senders.dtype == bool:  # a list would take one more wait
            return int((source.csr.degrees * senders).sum())
        return int(source.csr.degrees.take(as_list(senders)).sum())

    def reduced_bits(self, step: str) -> int:
        return {"any": 1, "count edges": 2 * self.id_bits}.get(step, self.id_bits)

    def refuse(self, step: str) -> ModelLimitError:
        return ModelLimitError(f"{self.title} has no step '{step}', which {self._phase} needs")

    def broadcast(self, step: str, source: Source, senders: Array, bits: int) -> None:
        raise self.refuse(step)

    def probe(self, askers: Array, asked: Array) -> None:
        raise self.refuse("probe")

    def idle(self, broadcasts: int, bits: int = 1) -> None:
        self.charge("idle", rounds=broadcasts)

    def reduction(self, step: str, times: int = 1) -> None:
        raise self.refuse(step)

    def selection(self, among: VertexSet) -> None:
        raise self.refuse("select")

    def gather(self, source: Source, among: VertexSet, rows: int, limit: int) -> None:
        raise self.refuse("gather")

    def read(self, step: str, words: int) -> None:
        raise self.refuse(step)

    def publication(self, machine: int, vertices: VertexSet) -> None:
        raise self.refuse("publish")

    def ball_exchange(self, step: str, held: Array, sent: Array, received: Array) -> None:
        raise self.refuse(step)
