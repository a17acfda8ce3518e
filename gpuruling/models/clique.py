"""The Congested Clique: each vertex is a processor, with a link of O(log n) bits to every other."""

from __future__ import annotations

from dataclasses import dataclass

from ..ground.arrays import as_list
from ..ground.layouts import VertexSet
from ..sources.source import Source
from ..steps import BulkSteps
from .account import Account, Model
from .congest import CongestAccount

LENZEN_ROUNDS = 16
"""Lenzen's routing (PODC 2013) takes this many rounds if no vertex sends or receives more than n messages."""
RANK_KEY_BITS = 32


@dataclass(frozen=True, repr=False)
class CongestedClique(Model):
    """Counts rounds, messages, bits and words. A gather takes 16 rounds for each n words, by Lenzen's routing.

    Examples
    --------
    >>> import gpuruling as gr
    >>> cost = gr.ruling_set([(0, 1), (1, 2)], 1, model=gr.models.CongestedClique()).cost
    >>> [step.rounds for step in cost.steps if step.name == "gather"]
    [32]
    """

    def _open(self, steps: BulkSteps, n: int, algorithm: str) -> Account:
        return CliqueAccount(self, steps, n, algorithm)


class CliqueAccount(CongestAccount):
    measures = ("rounds", "messages", "bits", "peak_words", "total_words")

    def __init__(self, model: Model, steps: BulkSteps, n: int, algorithm: str) -> None:
        super().__init__(model, steps, n, algorithm, bandwidth=None)
        self.most_gathered = max(2 * n, 1)
        self.backend, self.everyone = steps.backend, as_list(steps.vertices)
        # A vertex holds its id and its edges. The leader is the first.
        self.largest_vertex = 1 + steps.maximum(steps.degrees) if n else 0
        self.leader = 1 + int(steps.degrees[self.everyone[0]]) if n else 0
        self.all_vertices = n + 2 * steps.rows

    def charge(self, step: str, gathered_words: int = 0, **counts: int) -> None:
        held = {
            "peak_words": max(self.largest_vertex, self.leader + gathered_words),
            "total_words": self.all_vertices + gathered_words,
        }
        super().charge(step, **counts, **held)

    def reduction(self, step: str, times: int = 1) -> None:
        """Each vertex reports to the leader, which answers."""
        self.book(self.everyone[1:], times)
        self.send(step, 2 * max(self.n - 1, 0) * times, self.reduced_bits(step), rounds=2 * times)

    def selection(self, among: VertexSet) -> None:
        offers = as_list(among)
        self.book(offers, 1)
        self.send(
            "select", len(offers) + self.n - 1, RANK_KEY_BITS + self.id_bits, rounds=2, gathered_words=len(offers)
        )

    def gather(self, source: Source, among: VertexSet, rows: int, limit: int) -> None:
        """A vertex sends a word for itself and one for each edge to a higher id, so the leader is the limit."""
        self.broadcast("introduce", source, among, 1)
        self.reduction("count edges")
        if rows <= limit:
            if self.books_messages:
                edges = source.gather_all(self.backend, among)
                self.book(self.xp.concatenate([as_list(among), self.xp.minimum(edges.sources, edges.targets)]), 1)
            vertices = int(self.xp.count_nonzero(among))
            words, batches = rows + vertices, -(-(rows + vertices) // max(self.n, 1))
            bits = 2 * self.id_bits * rows + (RANK_KEY_BITS + self.id_bits) * vertices
            self.charge("gather", words, rounds=LENZEN_ROUNDS * batches, messages=words, bits=bits)
            self.send("answer", vertices, 1)
