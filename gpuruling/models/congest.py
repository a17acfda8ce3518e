"""CONGEST: each vertex is a processor, and each edge carries O(log n) bits each way in a round."""

from __future__ import annotations

from dataclasses import dataclass

from ..ground.arguments import whole_number
from ..ground.devices import Array
from ..sources.source import Source
from ..steps import BulkSteps
from .account import Account, Model

IDS_IN_A_MESSAGE = 4
# A 32-bit coin and an id then fit in one message, however small the graph.
LEAST_BANDWIDTH = 44


@dataclass(frozen=True, repr=False)
class Congest(Model):
    """Counts rounds, messages, bits and barriers. A value that is wider than an edge takes more rounds and messages.

    Parameters
    ----------
    bandwidth : int, optional
        The bits that an edge carries each way in a round. By default 4⌈log₂ n⌉, and at least 44.

    Examples
    --------
    >>> import gpuruling as gr
    >>> models = gr.models.Congest(), gr.models.Congest(bandwidth=8)
    >>> [gr.ruling_set([(0, 1)], algorithm="luby", model=model).cost.rounds for model in models]
    [2, 6]
    """

    bandwidth: int | None = None

    def __post_init__(self) -> None:
        if self.bandwidth is not None:
            object.__setattr__(self, "bandwidth", whole_number("bandwidth", self.bandwidth, 1))

    def _open(self, steps: BulkSteps, n: int, algorithm: str) -> Account:
        return CongestAccount(self, steps, n, algorithm, self.bandwidth)


class CongestAccount(Account):
    measures: tuple[str, ...] = ("rounds", "messages", "bits", "barriers")

    def __init__(self, model: Model, steps: BulkSteps, n: int, algorithm: str, bandwidth: int | None) -> None:
        super().__init__(model, steps, n, algorithm)
        self.bandwidth = bandwidth or max(LEAST_BANDWIDTH, IDS_IN_A_MESSAGE * self.id_bits)

    def parts(self, bits: int) -> int:
        return -(-bits // self.bandwidth)

    def send(self, step: str, values: int, bits: int, rounds: int = 1, **more: int) -> None:
        """Values of this width cross different links at once, in each of `rounds`."""
        parts = self.parts(bits)
        self.charge(step, rounds=rounds * parts, messages=values * parts, bits=values * bits, **more)

    def broadcast(self, step: str, source: Source, senders: Array, bits: int) -> None:
        self.book_arcs(source, senders, self.parts(bits))
        self.send(step, self.arcs_from(source, senders), bits)

    def idle(self, broadcasts: int, bits: int = 1) -> None:
        self.send("idle", 0, bits, rounds=broadcasts)

    def probe(self, askers: Array, asked: Array) -> None:
        for senders in askers, asked:
            self.book(senders, 1)
        self.send("probe", 2 * len(askers), 1, rounds=2)

    def reduction(self, step: str, times: int = 1) -> None:
        """Counted apart, since the papers charge nothing: Δ is known, and a loop ends with its last vertex."""
        self.charge(step, barriers=times)
