"""Phases in which a few vertices mark themselves, ask some neighbours, and may then speak to all of them.

Marks are coins, so the phases that have any can be found in advance. The others cost nothing, and the host looks at
who is left only once for a batch of phases.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..ground.arrays import expanded
from ..ground.devices import Array, to_host
from ..ground.randomness import stream_key
from .bulk import BulkSteps

# A batch has up to so many phases, and visits about so many vertices.
MOST_PHASES, MOST_VISITS = 32, 2**19
# Drawing this many coins takes about as long as a batch does.
COINS_AT_ONCE = 2**15


class Marking:
    """A vertex is marked if its coin is below its limit, and then asks so many samples. Both go by degree."""

    def __init__(self, steps: BulkSteps, limits: Array, samples: Array) -> None:
        self._steps, self._backend, self._rows = steps, steps.backend, steps.source.csr
        self._marks = self._rows, *steps.randomness.codes, self._key("mark", 0), steps.backend.asarray(limits)
        self._samples, self._listed = steps.backend.asarray(samples), steps.backend.listed(steps.vertices)
        self.members, self._next_to_a_member, self._is_decided = (steps.no_vertices() for _ in range(3))
        self._turns = steps.xp.full(self._rows.n, -1, np.int64)
        self._is_asked = steps.backend.zeros(len(self._rows.neighbours), bool) if steps.ledger.is_counting else None
        self._reported = 0

    def _key(self, purpose: str, round_: int) -> int:
        return stream_key(self._steps.randomness.seed, purpose, round_)

    def phases(self) -> Iterator[int]:
        """Until all vertices are decided, but for some in which nobody is marked."""
        start = 0
        while count := len(self._listed):
            most = min(MOST_PHASES, 1 + MOST_VISITS // count)
            has_mark = self._backend.zeros(max(most, COINS_AT_ONCE // count), bool)
            self._backend.each("marking.find_marks", count * len(has_mark), *self._marks, self._listed, start, has_mark)
            batch = (start + np.flatnonzero(to_host(has_mark))[:most]).tolist()
            for phase in batch:
                yield phase
                if self._is_asked is not None:
                    self._report(phase, self._is_asked)
            start = batch[-1] + 1 if len(batch) == most else start + len(has_mark)
            self._listed = self._listed[self._backend.listed(~self._is_decided[self._listed])]
        self._steps.ledger.reduction("any")

    def ask_around(self, phase: int) -> None:
        """A marked vertex asks random neighbours, drawn with replacement. If one is next to a member, it is decided."""
        asking = self._key("check", phase), self._samples, self._next_to_a_member
        notes = self._is_decided, self._turns, self._is_asked
        self._backend.each("marking.ask_around", len(self._listed), *self._marks, self._listed, phase, *asking, *notes)

    def contend(self, phase: int) -> None:
        """The other marked vertices send their degrees. One that hears none as large joins, and says so."""
        sets = self._steps.vertices, self.members, self._next_to_a_member, self._is_decided
        self._backend.each("marking.contend", len(self._listed), self._rows, self._listed, phase, self._turns, *sets)

    def _report(self, phase: int, is_asked: Array) -> None:
        """What the steps have noted of a phase, after the silent ones before it."""
        ledger, source, rows, listed = self._steps.ledger, self._steps.source, self._rows, self._listed
        if not len(marked := listed[self._turns[listed] >> 1 == phase]):
            return
        ledger.reduction("any")
        if silent := phase - self._reported:
            widths = [1, 1, ledger.id_bits, 1]  # question, answer, degree, status
            for bits in dict.fromkeys(widths):
                ledger.idle(silent * widths.count(bits), bits)
            ledger.reduction("any", silent)
        owners, arcs = expanded(rows.offsets[marked], rows.degrees[marked])
        asked = self._backend.listed(is_asked[arcs])
        ledger.probe(marked[owners[asked]], rows.neighbours[arcs[asked]].astype(np.int64))
        is_asked[arcs] = False
        speakers = marked[self._turns[marked] & 1 == 1]
        for bits in ledger.id_bits, 1:
            ledger.broadcast("max", source, speakers, bits)
        ledger.decided(listed[self._is_decided[listed]])
        self._reported = phase + 1
