"""Finding the vertices of a stream in its first pass, and their indices in the later ones."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..ground.arrays import kernel_columns
from ..ground.budget import Budget
from ..ground.devices import Array, to_host
from ..ground.errors import EdgesChangedError
from ..ground.host import HostBackend
from ..ground.layouts import MOST_VERTICES, Columns, VertexSet
from .ids import Ids, Pairs
from .indexing import INDICES_PER_ROW, SPARE_INDICES
from .integers import RangeLabels
from .labels import Labels
from .numbering import Numbering

# An id is marked in a table, at a byte each, if it is below this many times the rows so far.
TABLE_BYTES_PER_ROW, SMALLEST_TABLE = 64, 2**16


@dataclass(frozen=True, eq=False)
class Vertices:
    labels: Labels
    present: VertexSet | None = None
    places: Array | None = None
    """The index of each number that the census gave."""

    def indexer(self, host: HostBackend, *, are_numerals: bool, are_indices: bool) -> Callable[[Pairs], Columns]:
        """It raises `EdgesChangedError` for a stranger, or leaves that to the backend if the ids are indices."""
        labels, places, find = self.labels, self.places, self.labels.finder(host)

        def indices_of(ids: Ids, are_numbers: bool) -> Array:
            if are_numbers and places is not None:
                host.take(places, ids, out := np.empty(len(ids), np.int32))
                return out
            indices = find(labels.parsed(ids) if are_numerals else to_host(ids))
            if (indices < 0).any():
                raise EdgesChangedError
            return indices.astype(np.int32, copy=False)

        def index(pairs: Pairs) -> Columns:
            if pairs.are_integers and (are_indices or isinstance(labels, RangeLabels)):
                return pairs.edges(*kernel_columns(pairs.sources, pairs.targets), len(labels))
            sources, targets = (indices_of(ids, pairs.are_numbers) for ids in pairs[:2])
            return pairs.edges(sources, targets, len(labels))

        return index


class Census:
    def __init__(self, host: HostBackend, name: str, budget: Budget, *, are_numerals: bool) -> None:
        self._host, self._numbering = host, Numbering(host, name, are_numerals=are_numerals, budget=budget)
        self._most_marks = MOST_VERTICES if budget.memory is None else min(budget.memory // 4, MOST_VERTICES)
        self._marks, self._rows = np.zeros(0, bool), 0

    def __len__(self) -> int:
        """About how many indices there are so far."""
        return max(len(self._marks), len(self._numbering))

    def add(self, pairs: Pairs) -> Pairs:
        """Small integers come back as they are, and other ids numbered."""
        self._rows += pairs.rows
        if pairs.are_integers and not len(self._numbering):
            limit = min(self._most_marks, TABLE_BYTES_PER_ROW * self._rows + SMALLEST_TABLE)
            with contextlib.suppress(EdgesChangedError):  # negative or far apart
                edges = Columns(*kernel_columns(pairs.sources, pairs.targets), limit).on_host()
                shorter, self._marks = sorted([self._marks, self._host.occurring(edges)], key=len)
                self._marks[: len(shorter)] |= shorter
                return pairs
        return self._numbering.numbered(pairs)

    def add_vertices(self, vertices: Vertices) -> None:
        """Those of another part of the stream."""
        ids = vertices.labels.full_ids(
            np.arange(len(vertices.labels))[slice(None) if vertices.present is None else vertices.present]
        )
        self.add(Pairs(ids, ids))

    def finish(self) -> Vertices:
        is_dense = len(self._marks) <= INDICES_PER_ROW * np.count_nonzero(self._marks) + SPARE_INDICES
        if is_dense and not len(self._numbering):
            return Vertices(RangeLabels(len(self._marks)), self._marks)
        self._numbering.add(np.flatnonzero(self._marks))
        labels, places = self._numbering.finish()
        return Vertices(labels, None, places)
