"""What the steps report. This base ignores it all; each model has a subclass that counts."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

from ..ground.devices import Array
from ..ground.layouts import MOST_VERTICES, VertexSet
from ..sources.source import Source


class Ledger:
    is_counting = False
    may_cut_short = True
    """Whether a step may be left out because it would change nothing. No vertex of a network could know that."""
    most_hops = MOST_VERTICES
    """No path is longer, as every vertex knows."""
    id_bits = 0
    """The bits of a vertex's id."""
    most_gathered: int | None = None
    """The rows that the model would have `greedy` gather at once."""
    machine_words: int | None = None
    """What a machine holds, if the model can send a ball to any machine."""

    @contextlib.contextmanager
    def phase(self, name: str, is_cleanup: bool) -> Iterator[None]:
        yield

    def decided(self, vertices: VertexSet) -> None:
        """The algorithm is done with this set, or list without repeats. Those that are new count for the phase."""

    def undecided(self, vertices: VertexSet, live: VertexSet) -> None:
        """`decided`, for all of `vertices` that are not live."""

    def broadcast(self, step: str, source: Source, senders: Array, bits: int) -> None:
        """Each sender, in a set or a list, sends one value along all its edges."""

    def probe(self, askers: Array, asked: Array) -> None:
        """A one-bit question and its answer cross each of these distinct arcs."""

    def idle(self, broadcasts: int, bits: int = 1) -> None:
        """The schedule has this many broadcasts in which nobody has anything to send."""

    def reduction(self, step: str, times: int = 1) -> None:
        """All vertices learn one number that depends on all of them."""

    def selection(self, among: VertexSet) -> None:
        """One place sees these vertices' ranks, and tells all vertices a threshold."""

    def gather(self, source: Source, among: VertexSet, rows: int, limit: int) -> None:
        """The subgraph's rows are counted and, if within the limit, go to one place, which answers its vertices."""

    def read(self, step: str, words: int) -> None:
        """A job has read the stream, and held this much beyond the vertices."""

    def publication(self, machine: int, vertices: VertexSet) -> None:
        """One machine tells all the others these ids."""

    def ball_exchange(self, step: str, held: Array, sent: Array, received: Array) -> None:
        """One round between machines that each serve one ball, in words."""

    def check_balls(self, held: Array, sent: Array, received: Array) -> bool:
        """Whether `ball_exchange` would accept these."""
        return True


NO_LEDGER = Ledger()
