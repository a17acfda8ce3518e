"""Massively parallel computation: machines of S words, each of which sends and receives at most S in a round."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from ..ground.arguments import known_name, number_between
from ..ground.devices import Array
from ..ground.errors import ModelLimitError
from ..ground.layouts import VertexSet
from ..sources.source import Source
from ..steps import BulkSteps
from ..steps.listed import as_set
from .account import Account, Model
from .mpc_layout import Layout, Traffic

# However small the graph, a machine holds a few vertices.
LEAST_MACHINE_WORDS = 64
LONGEST_BATCH = 8
TOTALS = ("linear", "superlinear")
# A gathered vertex brings its id and a value, such as its rank.
GATHERED_VERTEX_WORDS = 2


def _checked_factor(memory_factor: object) -> float:
    return number_between("memory_factor", memory_factor, 0, 1e12)


@dataclass(frozen=True, repr=False)
class LinearMPC(Model):
    """MPC with machines of ``memory_factor * n`` words, and at least 64. Counts rounds and words.

    Examples
    --------
    >>> import gpuruling as gr
    >>> ring = [(v, (v + 1) % 1000) for v in range(1000)]
    >>> gr.ruling_set(ring, algorithm="constant_round", model=gr.models.LinearMPC()).cost.peak_words <= 16_000
    True
    """

    memory_factor: float = 16

    def __post_init__(self) -> None:
        _checked_factor(self.memory_factor)

    def _open(self, steps: BulkSteps, n: int, algorithm: str) -> Account:
        words = max(LEAST_MACHINE_WORDS, int(self.memory_factor * n))
        return MpcAccount(self, steps, n, algorithm, words, most_in_total=math.inf)


@dataclass(frozen=True, repr=False)
class LowMemoryMPC(Model):
    """MPC with machines of ``memory_factor * n**epsilon`` words, and at least 64. Counts rounds and words.

    Parameters
    ----------
    epsilon : float
        Between 0 and 1.
    total : {"linear", "superlinear"}
        All machines together hold 32 (n + m) log₂ n words, or those and a whole machine for each vertex.
    memory_factor : float

    Examples
    --------
    >>> import gpuruling as gr
    >>> star = [(0, leaf) for leaf in range(1, 10_000)]
    >>> gr.ruling_set(star, algorithm="sample_and_gather", model=gr.models.LowMemoryMPC()).cost.peak_words <= 3200
    True
    """

    epsilon: float = 0.5
    total: str = "linear"
    _: KW_ONLY
    memory_factor: float = 32

    def __post_init__(self) -> None:
        number_between("epsilon", self.epsilon, 0, 1)
        known_name("total", self.total, TOTALS)
        _checked_factor(self.memory_factor)

    def _parameters(self) -> dict[str, Any]:
        return {"total": self.total}

    def _machine_words(self, n: int) -> int:
        return max(LEAST_MACHINE_WORDS, int(self.memory_factor * n**self.epsilon))

    def _open(self, steps: BulkSteps, n: int, algorithm: str) -> Account:
        words = self._machine_words(n)
        linear = 32 * (n + steps.rows) * max(n, 1).bit_length()
        return MpcAccount(self, steps, n, algorithm, words, linear + (self.total == "superlinear") * n * words)


class MpcAccount(Account):
    measures = ("rounds", "peak_words", "total_words")
    machine_words: int

    def __init__(
        self, model: Model, steps: BulkSteps, n: int, algorithm: str, machine_words: int, most_in_total: float
    ) -> None:
        super().__init__(model, steps, n, algorithm)
        self.machine_words, self.most_in_total = machine_words, most_in_total
        self.most_gathered = max(machine_words // 4, 1)
        self.backend = steps.backend
        self.layout = Layout(steps.source.csr, steps.vertices, machine_words)
        self.largest_stored, self.all_stored = _largest(self.layout.stored), int(self.layout.stored.sum())
        self.everyone, self.ones = steps.vertices, self.xp.ones(steps.source.n, np.int64)

    def _round(self, step: str, rounds: int, held: int, sent: int, beyond_the_graph: int) -> None:
        """`held` and `sent` are the most on any machine. What a machine receives, it holds."""
        total = self.all_stored + beyond_the_graph
        for what, need, limit in [
            ("a machine to hold", held, self.machine_words),
            ("a machine to send", sent, self.machine_words),
            ("all machines to hold", total, self.most_in_total),
        ]:
            if need > limit:
                raise ModelLimitError(
                    f"step '{step}' of {self._phase} needs {what} {need:,} words, and {self.title} allows {limit:,}"
                )
        self.charge(step, rounds=rounds, peak_words=max(held, self.largest_stored), total_words=total)

    def _between_holders(self, step: str, rounds: list[Traffic]) -> None:
        for sent, received in rounds:
            self._round(step, 1, _largest(self.layout.stored + received), _largest(sent), int(received.sum()))

    def broadcast(self, step: str, source: Source, senders: Array, bits: int) -> None:
        """Down the senders' trees, across the edges, and up the receivers' trees."""
        layout = self.layout
        if senders.dtype == bool:
            heard = source.reduce(self.backend, "sum", self.ones, senders, self.everyone)
            across = layout.exchange(source.csr, senders, heard)
        else:
            across = layout.exchange_from(source.csr, senders)
        self._between_holders("down the trees", layout.down_the_trees(as_set(senders, source.n)))
        self._between_holders(step, [across])
        self._between_holders("up the trees", layout.up_the_trees(across.received))

    def idle(self, broadcasts: int, bits: int = 1) -> None:
        self._round("idle", broadcasts * (1 + 2 * self.layout.depth), 0, 0, 0)

    def reduction(self, step: str, times: int = 1) -> None:
        self._between_holders(step, self.layout.reduction * times)

    def selection(self, among: VertexSet) -> None:
        offers, machines = int(self.xp.count_nonzero(among)), len(self.layout.stored)
        self._round("select", 1, offers, 0, offers)
        self._round("threshold", 1, self.largest_stored + 1, machines, machines)

    def gather(self, source: Source, among: VertexSet, rows: int, limit: int) -> None:
        """To a machine that holds nothing else. An edge is one word."""
        self.broadcast("introduce", source, among, 1)
        self.reduction("count edges")
        if rows <= limit:
            vertices = int(self.xp.count_nonzero(among))
            words = rows + GATHERED_VERTEX_WORDS * vertices
            self._round("gather", 1, words, 0, words)
            answered = _largest(self.layout.stored + self.layout.one_each(among))
            self._round("answer", 1, max(words, answered), vertices, words + vertices)

    def ball_exchange(self, step: str, held: Array, sent: Array, received: Array) -> None:
        self._round(step, 1, _largest(held + received), _largest(sent), int((held + received).sum()))

    def check_balls(self, held: Array, sent: Array, received: Array) -> bool:
        return self.all_stored + int((held + received).sum()) <= self.most_in_total


def _largest(words: Array) -> int:
    return int(words.max()) if len(words) else 0
