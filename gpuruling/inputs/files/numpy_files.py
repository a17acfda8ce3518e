"""NumPy's .npy, and SciPy's .npz."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO

import numpy as np

from ...ground.arrow import pa
from ...ground.budget import Budget
from ...ground.devices import Array
from ...ground.errors import InputError
from ...ground.host import HostBackend
from ...ground.loading import load_host_backend
from ..input import Opening
from ..objects.pairs import shape_hint
from ..objects.sparse import index_sparse
from ..reader import Loaded, Reader, changed_copy
from ..table import SAMPLE_ROWS, Cells, Table
from .binary import Content, explained, opened, unpacked_size

ROWS_IN_A_PART = 2**23


class Npy(Table):
    """Read, and not mapped, so that a pass over a large one does not stay in memory."""

    kind = "NumPy array"
    width: int

    def __init__(self, name: str, content: Content) -> None:
        self.name, self._content = name, content
        with explained(name, "a NumPy file"), opened(content) as file:
            is_old = np.lib.format.read_magic(file) == (1, 0)
            read_header = np.lib.format.read_array_header_1_0 if is_old else np.lib.format.read_array_header_2_0
            shape, self._is_by_column, self._dtype = read_header(file)
            self._start, size = file.tell(), file.seek(0, os.SEEK_END)
        if self._dtype.kind not in "iufU" or not self._dtype.itemsize:
            raise InputError(f"{name} must hold integers or text, not {self._dtype}")
        if min(shape, default=0) < 0 or size - self._start < math.prod(shape) * self._dtype.itemsize:
            raise InputError(f"{name}: the file is cut short: its header declares the shape {shape}")
        if (len(shape) != 2 or shape[1] < 2) and shape != (0,):
            raise InputError(f"{name} must have shape (m, 2), not {shape}")
        self._length, self.width = (*shape, 2)[:2]
        self.is_quiet = True
        self.rows, self._span = self._length, range(self._length)

    def sample(self, column: int) -> list[Any]:
        first_rows = changed_copy(self, _span=range(min(self._length, SAMPLE_ROWS)))
        return [
            x
            for cells in first_rows.batches([], [column], load_host_backend(), Budget())
            for x in cells.others[0].tolist()
        ]

    def check_first_columns(self) -> None:
        if self.width > 2 and 0 < self._length <= self.width:
            shape = self._length, self.width
            raise InputError(
                f"{self.name} must have shape (m, 2), not {shape}{shape_hint(shape)}, or name the pair's columns"
            )

    def parts(self) -> Sequence[Table]:
        return [
            changed_copy(self, _span=self._span[first : first + ROWS_IN_A_PART])
            for first in self._span[::ROWS_IN_A_PART]
        ]

    def batches(self, ids: Sequence[int], others: Sequence[int], host: HostBackend, budget: Budget) -> Iterator[Cells]:
        step = max(1, budget.block_bytes // (self.width * self._dtype.itemsize))
        with explained(self.name, "a NumPy file"), opened(self._content) as file:
            for first in self._span[::step]:
                count = min(step, self._span.stop - first)
                if self._is_by_column:
                    columns = [self._items(file, column * self._length + first, count) for column in (*ids, *others)]
                else:
                    table = self._items(file, first * self.width, count * self.width).reshape(count, self.width)
                    columns = [table[:, column] for column in (*ids, *others)]
                if self._dtype.kind == "U":
                    columns[: len(ids)] = map(pa.array, columns[: len(ids)])
                yield self.cells(columns, len(ids), first)

    def _items(self, file: BinaryIO, first: int, count: int) -> Array:
        file.seek(self._start + first * self._dtype.itemsize)
        items = np.frombuffer(file.read(count * self._dtype.itemsize), self._dtype, count)
        return items.astype(self._dtype.newbyteorder("="), copy=False)


def read_npz(name: str, content: Content, how: Opening) -> Reader:
    from scipy.sparse import load_npz

    with (
        explained(name, "SciPy's .npz (unpack an archive, and save a workbook as .xlsx or CSV)"),
        opened(content) as file,
    ):
        how.budget.require(3 * unpacked_size(file), f"{name}, which can only be read whole")
        matrix = load_npz(file)
    graph = index_sparse(matrix, name)
    edges = graph.source.columns(how.backend)
    return Loaded(name, f"SciPy {matrix.format} matrix", graph.labels, edges.sources, edges.targets)
