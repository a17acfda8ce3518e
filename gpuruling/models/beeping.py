"""The beeping model: in a slot a vertex beeps or not, and learns only whether some neighbour beeped."""

from __future__ import annotations

from dataclasses import dataclass

from ..ground.arrays import as_list
from ..ground.devices import Array
from ..sources.source import Source
from ..steps import BulkSteps
from .account import Account, Model


@dataclass(frozen=True, repr=False)
class Beeping(Model):
    """Counts slots (as `rounds`, and as `slots`), `beeps`, and as `messages` the edges that beeps cross.

    Examples
    --------
    >>> import gpuruling as gr
    >>> cost = gr.ruling_set([(0, 1), (1, 2)], algorithm="beeping", model=gr.models.Beeping()).cost
    >>> cost.slots % 2, cost.beeps >= 2
    (0, True)
    """

    def _open(self, steps: BulkSteps, n: int, algorithm: str) -> Account:
        return BeepingAccount(self, steps, n, algorithm)


class BeepingAccount(Account):
    measures = ("rounds", "messages", "beeps", "barriers")

    def broadcast(self, step: str, source: Source, senders: Array, bits: int) -> None:
        if step != "signal":
            raise self.refuse(step)
        beepers = as_list(senders)
        self.book_arcs(source, beepers)
        self.charge("beep", rounds=1, beeps=len(beepers), messages=self.arcs_from(source, beepers))

    def reduction(self, step: str, times: int = 1) -> None:
        """Only whether to go on: a run is over when its last vertex has stopped."""
        if step != "any":
            raise self.refuse(step)
        self.charge(step, barriers=times)
