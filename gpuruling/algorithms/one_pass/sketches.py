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
from ...ground.arrays import add_at, bounds_of, distinct, ends_of, is_first_of_run, keys_of, runs_of, sums_between
from ...ground.devices import Array, library_of
from ...ground.errors import InputError
from ...ground.layouts import VERTEX_BITS, rows_of_entries
from ...ground.randomness import splitmix

HASHES = 4
WORDS_IN_A_CELL = 3
CELLS_AT_ONCE = 2**20


class Filled(NamedTuple):
    updates: Array
    """For each vertex, how many it has had."""
    log: Array
    """Those of the vertices without a table: the vertex, its neighbour, and a last bit that is set for a deletion."""
    bounds: Array
    """Where each vertex's cells start. It has `HASHES` parts of equal size, and an edge has a cell in each."""
    cells: Array

    @property
    def words(self) -> int:
        """They never fall."""
        return len(self.log) + int(self.cells.size)

    def has_table(self, vertices: Array) -> Array:
        has_one: Array = self.bounds[vertices + 1] > self.bounds[vertices]
        return has_one


def _logged(log: Array) -> tuple[Array, Array, Array]:
    return *ends_of(log >> 1), 1 - 2 * (log & 1)


class Sketches(NamedTuple):
    widths: Array
    """The cells of each vertex's table, once it has one."""
    key: int
    memory: int

    def empty(self) -> Filled:
        xp, n = library_of(self.widths), len(self.widths)
        no_cells = xp.zeros((WORDS_IN_A_CELL, 0), np.uint64)
        return Filled(xp.zeros(n, np.uint64), xp.empty(0, np.int64), xp.zeros(n + 1, np.int64), no_cells)

    def added(self, filled: Filled, u: Array, v: Array, signs: Array) -> Filled:
        for ends in u, v:
            add_at(filled.updates, ends, 1)
        logs = [(owners << VERTEX_BITS | others) << 1 | (signs < 0) for owners, others in ((u, v), (v, u))]
        return self._settled(filled.updates, [filled.log, *logs], [filled])

    def merged(self, one: Filled, other: Filled) -> Filled:
        return self._settled(one.updates + other.updates, [one.log, other.log], [one, other])

    def _settled(self, updates: Array, logs: list[Array], parts: list[Filled]) -> Filled:
        """The sum of these tables and logs, with a table for each vertex whose updates have outgrown one."""
        xp, counts, table_words = library_of(updates), updates.view(np.int64), WORDS_IN_A_CELL * self.widths
        if (need := 8 * int(xp.minimum(counts, table_words).sum())) > self.memory:
            raise InputError(
                f"memory: the sketches have filled {size_text(need)}, over the {size_text(self.memory)} allowed; "
                "allow more, or take a larger beta or a smaller sketch_size"
            )
        bounds, cells = bounds_of(self.widths * (counts > table_words)), parts[0].cells
        if len(parts) > 1 or cells.shape[1] < int(bounds[-1]):
            cells = xp.zeros((WORDS_IN_A_CELL, int(bounds[-1])), np.uint64)
            owners = rows_of_entries(bounds, cells.shape[1])
            for part in parts:
                had_cell = (part.bounds[1:] > part.bounds[:-1])[owners]
                for totals, amounts in zip(cells, part.cells, strict=True):
                    totals[had_cell] += amounts
        filled = Filled(updates, xp.concatenate(logs), bounds, cells)
        is_moved = filled.has_table(filled.log >> VERTEX_BITS + 1)
        self._enter(filled, *_logged(filled.log[is_moved]))
        return filled._replace(log=filled.log[~is_moved])

    def _fingerprints(self, keys: Array) -> Array:
        return splitmix(self.key, keys.view(np.uint64))

    def _enter(self, filled: Filled, owners: Array, others: Array, times: Array) -> list[Array]:
        """Adds each neighbour so many times to its owner's table, and returns the places that changed."""
        prints, weights = self._fingerprints(keys_of(owners, others)), times.view(np.uint64)
        starts, width, changed = filled.bounds[owners], self.widths[owners] // HASHES, []
        for part in range(HASHES):
            spread = (splitmix(part, prints) >> 32).view(np.int64)
            changed.append(places := starts + part * width + (spread * width >> 32))
            for totals, amounts in zip(filled.cells, (weights, others * times, prints * weights), strict=True):
                add_at(totals, places, amounts)
        return changed

    def _subtract(self, filled: Filled, keys: Array, times: Array) -> list[Array]:
        (low, high), changed = ends_of(keys), []
        for owners, others in (low, high), (high, low):
            has_table = filled.has_table(owners)
            changed += self._enter(filled, owners[has_table], others[has_table], -times[has_table])
        return changed

    def recover(self, filled: Filled) -> tuple[Array, Array]:
        """The edges that are logged or can be peeled, and how many times each is there. Empties the cells of them."""
        xp, (owners, others, signs) = library_of(filled.log), _logged(filled.log)
        log = xp.sort((keys_of(owners, others) << 1 | (signs < 0))[(owners < others) | filled.has_table(others)])
        keys, updates = runs_of(log >> 1)
        times = sums_between(_logged(log)[2], bounds_of(updates))
        found = [(keys[times != 0], times[times != 0])]
        self._subtract(filled, *found[0])
        for first in range(0, filled.cells.shape[1], CELLS_AT_ONCE):
            places = first + xp.flatnonzero(filled.cells[0, first : first + CELLS_AT_ONCE])
            while len(places):
                found.append(self._alone_in(filled, places))
                places = distinct(xp.concatenate(self._subtract(filled, *found[-1])))
        keys, times = (xp.concatenate(column) for column in zip(*found, strict=True))
        return keys, times

    def _alone_in(self, filled: Filled, places: Array) -> tuple[Array, Array]:
        xp, cells = library_of(places), filled.cells
        places = places[cells[0][places] != 0]
        counts, sums = cells[0][places].view(np.int64), cells[1][places].view(np.int64)
        owners, others = xp.searchsorted(filled.bounds, places, "right") - 1, sums // counts
        keys = keys_of(owners, others)
        is_alone = (others * counts == sums) & (others >= 0) & (others < len(self.widths))
        is_alone &= self._fingerprints(keys) * counts.view(np.uint64) == cells[2][places]
        keys, counts = keys[is_alone], counts[is_alone]
        order = xp.argsort(keys)
        once = order[is_first_of_run(keys[order])]
        return keys[once], counts[once]
