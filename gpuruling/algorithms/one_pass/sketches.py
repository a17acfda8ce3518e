"""Linear sketches of the vertices' rows, from which a short row can be recovered whatever came and went.

A vertex logs its updates, a word each, until they would outgrow its table. So a sketch takes room only as it fills.

The table is an invertible Bloom lookup table. An edge adds its sign to a few cells: to a count, to a sum of neighbours
and to a sum of fingerprints. A cell that holds a single edge gives it away, and subtracting that edge, at both ends,
bares more such cells.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...ground.arguments import size_text
from ...ground.arrays import bounds_of, ends_of, is_first_of_run, keys_of, runs_of, sums_between
from ...ground.backend import Backend
from ...ground.devices import Array, masked
from ...ground.errors import InputError

HASHES = 4
WORDS_IN_A_CELL = 3
AT_ONCE = 2**20


class Filled(NamedTuple):
    updates: Array
    """For each vertex, how many it has had."""
    log: Array
    """Those of the vertices without a table: the vertex, its neighbour, and a last bit that is set for a deletion."""
    bounds: Array
    """Where each vertex's cells start. It has `HASHES` parts of equal size, and an edge has a cell in each."""
    cells: Array
    """Their int64 words, one cell after another."""

    @property
    def words(self) -> int:
        """They never fall."""
        return len(self.log) + len(self.cells)

    def has_table(self, vertices: Array) -> Array:
        has_one: Array = self.bounds[vertices + 1] > self.bounds[vertices]
        return has_one


class Sketches(NamedTuple):
    widths: Array
    """The cells of each vertex's table, once it has one."""
    key: int
    memory: int

    def empty(self, backend: Backend) -> Filled:
        n = len(self.widths)
        return Filled(*(backend.zeros(length, np.int64) for length in (n, 0, n + 1, 0)))

    def settled(self, backend: Backend, updates: Array, logs: list[Array], parts: list[Filled]) -> Filled:
        """The sum of these tables and logs, with a table for each vertex whose updates have outgrown one.

        The logs may have gaps of −1.
        """
        xp, table_words = backend.xp, WORDS_IN_A_CELL * self.widths
        if (need := 8 * int(xp.minimum(updates, table_words).sum())) > self.memory:
            raise InputError(
                f"memory: the sketches have filled {size_text(need)}, over the {size_text(self.memory)} allowed; "
                "allow more, or take a larger beta or a smaller sketch_size"
            )
        bounds, cells = bounds_of(self.widths * (updates > table_words)), parts[0].cells
        if len(cells) < (words := WORDS_IN_A_CELL * int(bounds[-1])) or len(parts) > 1:
            cells = backend.zeros(words, np.int64)
            for part in parts:
                backend.each("sketches.add_table", len(updates), part.bounds, part.cells, bounds, cells)
        stays = backend.zeros(len(log := xp.concatenate(logs)), bool)
        backend.each("sketches.enter_logged", len(log), self.key, bounds, cells, log, stays)
        return Filled(updates, log[backend.listed(stays)], bounds, cells)

    def _subtract(self, backend: Backend, filled: Filled, keys: Array, times: Array) -> Array:
        """At both ends. Returns the cells that changed, with repeats and gaps of −1."""
        changed: Array = backend.xp.empty(2 * HASHES * len(keys), np.int64)
        backend.each("sketches.subtract", len(keys), self.key, filled.bounds, filled.cells, keys, times, changed)
        return changed

    def recover(self, backend: Backend, filled: Filled) -> tuple[Array, Array]:
        """The edges that are logged or can be peeled, and how many times each is there. Empties the cells of them."""
        xp, cells, (owners, others) = backend.xp, len(filled.cells) // WORDS_IN_A_CELL, ends_of(filled.log >> 1)
        log = masked(keys_of(owners, others) << 1 | filled.log & 1, (owners < others) | filled.has_table(others))
        log.sort()
        keys, updates = runs_of(log >> 1)
        times = sums_between(1 - 2 * (log & 1), bounds_of(updates))
        found = [(keys[is_there := backend.listed(times != 0)], times[is_there])]
        for first in range(0, len(is_there) if cells else 0, AT_ONCE):
            self._subtract(backend, filled, *(column[first : first + AT_ONCE] for column in found[0]))
        for first in range(0, cells, AT_ONCE):
            listed = xp.arange(first, min(first + AT_ONCE, cells))
            while len(listed):
                found.append(self._alone_in(backend, filled, listed))
                listed = self._subtract(backend, filled, *found[-1])
        keys, times = (xp.concatenate(column) for column in zip(*found, strict=True))
        return keys, times

    def _alone_in(self, backend: Backend, filled: Filled, listed: Array) -> tuple[Array, Array]:
        keys = backend.xp.empty_like(listed)
        backend.each("sketches.find_alone", len(listed), self.key, filled.bounds, filled.cells, listed, keys)
        alone = backend.listed(keys >= 0)
        alone = alone[backend.xp.argsort(keys[alone])]
        once = backend.listed(is_first_of_run(keys := keys[alone]))
        return keys[once], filled.cells[::WORDS_IN_A_CELL][listed[alone[once]]]
