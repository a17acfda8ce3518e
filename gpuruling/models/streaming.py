"""The streaming model: one machine reads the edges in passes, and remembers far less than it reads."""

from __future__ import annotations

from dataclasses import dataclass

from ..ground.devices import Array
from ..ground.layouts import VertexSet
from ..sources.source import Source
from ..steps import BulkSteps
from .account import Account, Model

VERTEX_WORDS = 2
"""A label, and a rank with flags."""


@dataclass(frozen=True, repr=False)
class Streaming(Model):
    """Counts `passes` and `peak_words`. The chunk that is being read is apart, in `buffer_words`.

    Examples
    --------
    >>> import gpuruling as gr
    >>> gr.ruling_set([(0, 1), (1, 2)], algorithm="one_pass", model=gr.models.Streaming()).cost.passes
    1
    """

    def _open(self, steps: BulkSteps, n: int, algorithm: str) -> Account:
        return StreamingAccount(self, steps, n, algorithm)


class StreamingAccount(Account):
    """A step gets the passes that the stream itself has counted since the step before."""

    measures = ("passes", "peak_words", "buffer_words")
    may_cut_short = True

    def __init__(self, model: Model, steps: BulkSteps, n: int, algorithm: str) -> None:
        super().__init__(model, steps, n, algorithm)
        self.stream, self.passes_charged = steps.source, 0
        self.read("find the vertices", 0)

    def read(self, step: str, words: int) -> None:
        passes, self.passes_charged = self.stream.passes - self.passes_charged, self.stream.passes
        self.charge(step, passes=passes, peak_words=VERTEX_WORDS * self.n + words, buffer_words=self.stream.buffer_rows)

    def broadcast(self, step: str, source: Source, senders: Array, bits: int) -> None:
        """A value takes a word at its sender and one at its receiver."""
        self.read(step, 0 if step == "signal" else 2 * self.n)

    def gather(self, source: Source, among: VertexSet, rows: int, limit: int) -> None:
        self.read("gather", min(rows, limit))

    def idle(self, broadcasts: int, bits: int = 1) -> None:
        """No pass is made for nothing."""

    def reduction(self, step: str, times: int = 1) -> None:
        """All the vertices are in one place."""

    def selection(self, among: VertexSet) -> None:
        """All the vertices are in one place."""
