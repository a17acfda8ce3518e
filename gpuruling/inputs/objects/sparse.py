"""SciPy and CuPy sparse matrices."""

from __future__ import annotations

import sys
from typing import Any

from ...ground.devices import Array, device_view, is_on_device
from ...ground.errors import InputError
from ...ground.layouts import MOST_VERTICES, rows_of_entries
from ...labels.ids import Pairs
from ...labels.indexed import IndexedGraph
from ...labels.indexing import index_declared


def is_sparse(graph: object) -> bool:
    # Whoever has such a matrix has imported SciPy; nobody else should wait for that.
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(graph))


def is_device_sparse(graph: object) -> bool:
    return "cupyx.scipy.sparse" in sys.modules and bool(sys.modules["cupyx.scipy.sparse"].issparse(graph))


def index_sparse(matrix: Any, name: str = "graph") -> IndexedGraph:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{name}: an adjacency matrix must be square, not of shape {matrix.shape}")
    n = int(matrix.shape[0])
    if n > MOST_VERTICES:
        raise InputError(f"{name}: the matrix has {n:,} rows, and the limit is {MOST_VERTICES:,} vertices")
    if is_on_device(getattr(matrix, "data", None)):
        device_view(matrix.data, "graph")
    if matrix.format in ("csr", "csc"):
        ends = _compressed_entries(matrix, n, name)
    else:
        if matrix.format == "bsr":
            _compressed_entries(matrix, n // matrix.blocksize[0], name)
        entries = matrix.tocoo(copy=False)
        ends = entries.row, entries.col
    if len(ends[0]) != len(ends[1]):
        raise InputError(f"{name}: the matrix is corrupt: its row and column arrays differ in length")
    return index_declared(Pairs(*ends), n, f"{name} (the stored entries of the matrix)")


def _compressed_entries(matrix: Any, rows: int, name: str) -> tuple[Array, Array]:
    """SciPy's own conversion trusts `indptr`, and writes out of bounds if it is wrong."""
    starts, lengths = matrix.indptr, matrix.indptr[1:] - matrix.indptr[:-1]
    if len(starts) != rows + 1 or starts[0] != 0 or (lengths < 0).any() or starts[-1] > len(matrix.indices):
        raise InputError(f"{name}: the matrix is corrupt: indptr does not describe its indices")
    entries = int(starts[-1])
    return rows_of_entries(starts, entries), matrix.indices[:entries]
