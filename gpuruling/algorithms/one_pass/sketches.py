"""Linear sketches of the vertices' rows, from which a short row can be recovered whatever came and went.

Each vertex has a table of cells, an invertible Bloom lookup table. An edge adds its sign to a few cells at both ends:
to a count, to a sum of neighbours and to a sum of fingerprints. A cell that holds a single edge gives it away, and
subtracting that edge, at both ends, bares more such cells.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...ground.arrays import add_at, distinct, ends_of, is_first_of_run, keys_of
from ...ground.devices import Array, library_of
from ...ground.randomness import splitmix

HASHES = 4
WORDS_IN_A_CELL = 3
CELLS_AT_ONCE = 2**20


class Sketches(NamedTuple):
    bounds: Array
    """Where each vertex's cells start. It has `HASHES` parts of equal size, and an edge has a cell in each."""
    key: int

    def empty(self) -> Array:
        cells: Array = library_of(self.bounds).zeros((WORDS_IN_A_CELL, int(self.bounds[-1])), np.uint64)
        return cells

    def _fingerprints(self, keys: Array) -> Array:
        return splitmix(self.key, keys.view(np.uint64))

    def update(self, cells: Array, keys: Array, times: Array) -> list[Array]:
        """Adds each edge so many times, and returns the places that changed."""
        (low, high), prints, weights = ends_of(keys), self._fingerprints(keys), times.view(np.uint64)
        changed = []
        for part in range(HASHES):
            spread = (splitmix(part, prints) >> 32).view(np.int64)
            for owners, others in (low, high), (high, low):
                width = (self.bounds[owners + 1] - self.bounds[owners]) // HASHES
                changed.append(places := self.bounds[owners] + part * width + (spread * width >> 32))
                for totals, amounts in zip(cells, (weights, others * times, prints * weights), strict=True):
                    add_at(totals, places, amounts)
        return changed

    def recover(self, cells: Array) -> tuple[Array, Array]:
        """The edges that can be peeled, and how many times each is there. Empties the cells of them."""
        xp = library_of(cells)
        found = [(xp.empty(0, np.int64), xp.empty(0, np.int64))]
        for first in range(0, cells.shape[1], CELLS_AT_ONCE):
            places = first + xp.flatnonzero(cells[0, first : first + CELLS_AT_ONCE])
            while len(places):
                found.append(self._alone_in(cells, places))
                places = distinct(xp.concatenate(self.update(cells, found[-1][0], -found[-1][1])))
        keys, times = (xp.concatenate(column) for column in zip(*found, strict=True))
        return keys, times

    def _alone_in(self, cells: Array, places: Array) -> tuple[Array, Array]:
        xp = library_of(cells)
        places = places[cells[0][places] != 0]
        counts, sums = cells[0][places].view(np.int64), cells[1][places].view(np.int64)
        owners, others = xp.searchsorted(self.bounds, places, "right") - 1, sums // counts
        keys = keys_of(owners, others)
        is_alone = (others * counts == sums) & (others >= 0) & (others < len(self.bounds) - 1)
        is_alone &= self._fingerprints(keys) * counts.view(np.uint64) == cells[2][places]
        keys, counts = keys[is_alone], counts[is_alone]
        order = xp.argsort(keys)
        once = order[is_first_of_run(keys[order])]
        return keys[once], counts[once]
