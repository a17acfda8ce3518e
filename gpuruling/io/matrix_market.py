"""Matrix Market files. The vertices are 1…n, and every stored entry off the diagonal is an edge.

The entries go through our table reader, not SciPy's: it needs only the two index columns, takes the banners
and encodings that real files have, and names the line of a fault.
"""

from __future__ import annotations

import re

import numpy as np
import pyarrow as pa

from ..backend import MOST_VERTICES, Array, EdgeList
from ..graph.indexed import IndexedGraph
from ..graph.labels import RangeLabels
from .columns import Table, first_mismatch
from .records import Dialect, records_of
from .text import Text

BANNER = re.compile(rb"(?i)\s*%+[ \t]*matrixmarket\b([^\n]*)")


def read_matrix_market(text: Text) -> tuple[IndexedGraph, str]:
    banner = BANNER.match(text.data)
    words = banner[1].decode().lower().split() if banner else []
    layout = "array" if "array" in words else "coordinate"
    records = records_of(text, Dialect(None))
    size, first = next(records, None), next(records, None)
    expected = "rows, columns" if layout == "array" else "rows, columns, entries"
    if size is None:
        raise text.error(f"the Matrix Market size line ({expected}) is missing")
    if len(size.fields) != len(expected.split()) or not all(re.fullmatch("[0-9]{1,30}", x) for x in size.fields):
        raise text.error(f"expected the Matrix Market size line ({expected})", size.offset)
    n, columns, *declared = map(int, size.fields)
    if n != columns:
        raise text.error(f"an adjacency matrix must be square, not {n} by {columns}", size.offset)
    if n > MOST_VERTICES:
        raise text.error(f"{n:,} vertices are declared, and the limit is {MOST_VERTICES:,}", size.offset)

    body = Table(text, Dialect(None), first.offset if first else len(text.data))
    ends = _array_entries(body, n, words) if layout == "array" else _coordinate_entries(body, n, declared[0])
    return IndexedGraph(EdgeList(*ends, n), RangeLabels(n, first=1)), f"Matrix Market, {layout} form"


def _coordinate_entries(body: Table, n: int, declared: int) -> tuple[Array, Array]:
    ends = []
    for column in body.columns([0, 1]):
        _check_count(body, len(column), declared)
        if (row := first_mismatch(column, "0*[0-9]{1,18}")) is None:
            ids = column.cast(pa.int64()).to_numpy()
            is_outside = (ids < 1) | (ids > n)
            row = int(is_outside.argmax()) if is_outside.any() else None
        if row is not None:
            raise body.error_at(row, f"an index must be from 1 to {n}, not {column[row].as_py()!r}")
        ends.append((ids - 1).astype(np.int32))
    return ends[0], ends[1]


def _array_entries(body: Table, n: int, words: list[str]) -> tuple[Array, Array]:
    """The array form stores every entry, column by column, so there a zero is no edge."""
    is_nonzero = []
    for offset, fields in body.rows():
        try:
            values = [float(field.lower().replace("d", "e")) != 0 for field in fields]
        except ValueError:
            raise body.text.error(f"expected a number, not {' '.join(fields)!r}", offset) from None
        is_nonzero += [any(values)] if "complex" in words else values
    if {"symmetric", "hermitian", "skew-symmetric"}.isdisjoint(words):
        _check_count(body, len(is_nonzero), n * n)
        return np.divmod(np.flatnonzero(is_nonzero), max(n, 1))
    skipped = int("skew-symmetric" in words)
    _check_count(body, len(is_nonzero), n * (n + 1) // 2 - skipped * n)
    columns, rows = np.triu_indices(n, skipped)
    return rows[np.array(is_nonzero, bool)], columns[np.array(is_nonzero, bool)]


def _check_count(body: Table, found: int, declared: int) -> None:
    if found != declared:
        problem = f"the file ends after {found:,} entries, and its size line declares {declared:,}"
        raise body.text.error(problem, len(body.text.data.rstrip()))
