"""Coordinates in the columns of files. A point's label is the number of its row."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...ground.budget import SLACK
from ...ground.devices import Array
from ...ground.loading import host_beside
from ...labels.ids import Ids
from ...labels.indexed import IndexedGraph
from ..cells import Numbers
from ..input import Opening
from ..options import positions_of
from ..paths import Paths
from ..table import Cells, Table
from .points import PointArray, Reach
from .tables import InTables

# As read, joined, and in a tree; and beside them the state of a point.
BYTES_PER_COORDINATE, BYTES_PER_POINT = 32, 64


class PointTable(InTables):
    def __init__(self, paths: Paths, columns: Sequence[str], reach: Reach) -> None:
        super().__init__(paths, "points", columns)
        self._titles, self._reach = columns, reach

    def read(self, how: Opening) -> IndexedGraph:
        tables, blocks, rows, extent = self.heads(how), [np.empty((0, len(self.columns)))], 0, 0.0
        for table in tables:
            for block, block_extent in self._blocks(table, how):
                blocks.append(block)
                rows, extent = rows + len(block), max(extent, block_extent)
                need = rows * (BYTES_PER_POINT + BYTES_PER_COORDINATE * len(self.columns))
                replace(how.budget, slack=SLACK).require(need, f"{rows:,} points so far, which are all held")
        graph = PointArray(self._reach.cloud(np.concatenate(blocks), extent)).read(how)
        within = f"{self._reach.radius:g}" + (" km" if self._reach.metric == "haversine" else ", Euclidean")
        return replace(graph, read_as=f"{tables[0].kind}, points in {', '.join(self._titles)} within {within}")

    def _blocks(self, table: Table, how: Opening) -> Iterator[tuple[Array, float]]:
        positions = positions_of(self._titles, table)
        self._reach.check_columns(table.name, len(positions), [table.names[p] for p in positions if table.names])
        decimal = self.data.reading.decimal
        readers = [Numbers(table, p, f"{table.title(p)} must hold coordinates", decimal) for p in positions]
        for cells in table.batches([], positions, host_beside(how.backend), how.budget):
            columns = [reader.of(column, cells.error_at) for reader, column in zip(readers, cells.others, strict=True)]
            block = np.stack(columns, axis=1, dtype=np.float64)
            yield block, self._reach.check(block, cells.error_at)

    def rows_of(self, table: Table, first: int, others: Sequence[int], how: Opening) -> Iterator[tuple[Ids, Cells]]:
        columns = [positions_of(self._titles, table)[0], *others]
        for cells in table.batches([], columns, host_beside(how.backend), how.budget):
            yield np.arange(first, first := first + len(cells.others[0])), cells
