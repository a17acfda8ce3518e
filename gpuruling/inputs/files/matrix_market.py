"""Matrix Market files. The vertices are 1…n, and every stored entry off the diagonal is an edge.

The entries go through our table reader, not SciPy's: it needs only the two index columns, takes the banners
and encodings that real files have, and names the line of a fault.
"""

from __future__ import annotations

import re

import numpy as np

from ...ground.budget import Budget
from ...ground.devices import Array
from ...labels.integers import RangeLabels
from ..reader import Loaded, Reader
from .blocks import TextFile
from .columns import Block
from .numbered import NumberedPairs, check_count, checked_vertices
from .records import Dialect, records_of
from .text import Text

BANNER = re.compile(rb"(?i)\s*%+[ \t]*matrixmarket\b([^\n]*)")


def _banner_words(text: Text) -> list[str]:
    banner = BANNER.match(text.data)
    return banner[1].decode().lower().split() if banner else []


def _size_line(text: Text, expected: str) -> tuple[int, list[int], int]:
    """The vertices, the other numbers, and where the entries start."""
    records = records_of(text, Dialect(None))
    size, first = next(records, None), next(records, None)
    if size is None:
        raise text.error(f"the Matrix Market size line ({expected}) is missing")
    if len(size.fields) != len(expected.split()) or not all(re.fullmatch("[0-9]{1,30}", x) for x in size.fields):
        raise text.error(f"expected the Matrix Market size line ({expected})", size.offset)
    n, columns, *others = map(int, size.fields)
    if n != columns:
        raise text.error(f"an adjacency matrix must be square, not {n} by {columns}", size.offset)
    return checked_vertices(text, n, size.offset), others, first.offset if first else len(text.data)


def read_matrix_market(file: TextFile, budget: Budget) -> Reader:
    if "array" not in (words := _banner_words(file.start)):
        n, (entries,), start = _size_line(file.start, "rows, columns, entries")
        return NumberedPairs(file, "Matrix Market, coordinate form", start, n, entries)
    n, _, start = _size_line(text := file.whole(budget, growth=12), "rows, columns")
    ends = _array_entries(Block(text, Dialect(None), start), n, words)
    return Loaded(text.name, "Matrix Market, array form", RangeLabels(n, first=1), *ends)


def _array_entries(body: Block, n: int, words: list[str]) -> tuple[Array, Array]:
    """The array form stores every entry, column by column, so there a zero is no edge."""
    is_nonzero = []
    for offset, fields in body.rows():
        try:
            values = [float(field.lower().replace("d", "e")) != 0 for field in fields]
        except ValueError:
            raise body.text.error(f"expected a number, not {' '.join(fields)!r}", offset) from None
        is_nonzero += [any(values)] if "complex" in words else values
    if {"symmetric", "hermitian", "skew-symmetric"}.isdisjoint(words):
        check_count(body.text, len(is_nonzero), n * n)
        return np.divmod(np.flatnonzero(is_nonzero), max(n, 1))
    skipped = int("skew-symmetric" in words)
    check_count(body.text, len(is_nonzero), n * (n + 1) // 2 - skipped * n)
    columns, rows = np.triu_indices(n, skipped)
    return rows[np.array(is_nonzero, bool)], columns[np.array(is_nonzero, bool)]
