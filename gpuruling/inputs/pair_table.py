"""The one reader of every table with a pair of ids in each row."""

from __future__ import annotations

import functools
import operator
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..ground.budget import Budget
from ..ground.devices import Array
from ..ground.errors import InputError
from ..ground.host import HostBackend
from ..ground.loading import host_beside
from ..labels.ids import WITH_FAMILY, Pairs, as_arrow, as_text, composite, is_arrow, pairs_of, plain_integers
from .cells import Numbers
from .input import Opening
from .matrix import is_matrix, read_matrix
from .options import Reading, positions_of
from .pair_columns import find_pair, with_families
from .reader import Reader, changed_copy
from .table import SAMPLE_ROWS, Cells, Table


def reader_of_table(table: Table, reading: Reading, how: Opening) -> Reader:
    if reading.format == "matrix" or (reading.columns is None and is_matrix(table)):
        return read_matrix(table, reading, how)
    if table.is_text and table.names is None and not table.sample(0):
        reading = replace(reading, columns=None, where=None, signs=None)  # an empty file has no names to look for
    reader = PairTable(table, reading)
    reader.warn_of_only_loops(how)
    if table.is_text:
        reader.warn_of_a_float_column()
    return reader


class PairTable(Reader):
    def __init__(self, table: Table, reading: Reading) -> None:
        self._table, self._conditions, self._has_signs = table, reading.conditions, reading.signs is not None
        self.name, self.rows, self.can_reopen = table.name, table.rows, table.can_reopen
        self.are_numerals = table.is_text or table.has_numerals
        left, right = (positions_of(column, table) for column in reading.columns or find_pair(table))
        if left == right or len(left) != len(right):
            raise InputError(
                f"columns must be two different columns, or two groups of as many; not {reading.columns!r}"
            )
        self._part_names = None
        if len(left) == 1 and (reading.columns is None or reading.keeps_families):
            left, right = with_families(table, left[0], right[0])
            self._part_names = WITH_FAMILY
        self.sides = left, right
        asked = [(c.column, f"where needs a number in {c.column!r}") for c in self._conditions]
        asked += [] if reading.signs is None else [(str(reading.signs), "signs needs 1 or -1")]
        self._others = [positions_of([column], table)[0] for column, _ in asked]
        self._numbers = [
            Numbers(table, c, what, reading.decimal) for c, (_, what) in zip(self._others, asked, strict=True)
        ]
        self.description = (
            f"{table.kind}, columns {' and '.join('+'.join(map(table.title, side)) for side in (left, right))}"
        )

    def parts(self) -> Sequence[Reader]:
        return [changed_copy(self, _table=part) for part in self._table.parts()]

    def has_more_rows_than(self, limit: int) -> bool | None:
        return self._table.has_more_rows_than(limit)

    def warn_of_a_float_column(self) -> None:
        """A data frame writes 7.0 for 7 once a column has had a gap."""
        left, right = (" ".join(map(str, self._table.sample(side[-1]))) + " " for side in self.sides)
        if any(
            re.fullmatch(r"(\d+ )+", whole) and re.fullmatch(r"(\d+\.0+ )+", pointed)
            for whole, pointed in [(left, right), (right, left)]
        ):
            problem = "one column has ids like 7 and the other like 7.0, which are different labels"
            warnings.warn(f"{self.name}: {problem}", stacklevel=1)

    def warn_of_only_loops(self, how: Opening) -> None:
        """Only if the first rows are all loops does it look at the others."""
        left, right = ([self._table.sample(column) for column in side] for side in self.sides)
        if not left[0] or left != right or (len(left[0]) == SAMPLE_ROWS and not self.can_reopen):
            return
        chunks = self.chunks(host_beside(how.backend), how.budget) if len(left[0]) == SAMPLE_ROWS else []
        if all(as_arrow(pairs.sources).equals(as_arrow(pairs.targets)) for pairs in chunks):
            warnings.warn(f"{self.name}: every row pairs an id with itself ({self.description})", stacklevel=1)

    def chunks(self, host: HostBackend, budget: Budget) -> Iterator[Pairs]:
        return map(self._pairs, self._table.batches([*self.sides[0], *self.sides[1]], self._others, host, budget))

    def _pairs(self, cells: Cells) -> Pairs:
        parts = []
        for part in range(width := len(self.sides[0])):
            ends = cells.ids[part::width]
            if self._table.is_text and (any(map(is_arrow, ends)) or _have_no_common_type(ends)):
                ends = [end if is_arrow(end) else as_text(end) for end in ends]
                ends = plain_integers(ends) or ends
            parts.append(pairs_of(ends[0], ends[1], self.name, cells.first_row))
        sources, targets = (composite([part[end] for part in parts], self._part_names) for end in (0, 1))
        numbers = [
            reader.of(values, cells.error_at) for reader, values in zip(self._numbers, cells.others, strict=True)
        ]
        signs = numbers.pop() if self._has_signs else None
        if signs is not None and (is_bad := np.abs(signs) != 1).any():
            raise cells.error_at(int(is_bad.argmax()), f"signs needs 1 or -1, not {signs[is_bad][0]}")
        passes = [condition.accepts(values) for condition, values in zip(self._conditions, numbers, strict=True)]
        is_edge = functools.reduce(operator.and_, passes) if passes else None
        return Pairs(sources, targets, is_edge, None if signs is None else signs.astype(np.int8))


def _have_no_common_type(columns: Sequence[Array]) -> bool:
    return any(c.dtype == np.uint64 for c in columns) and any(c.min(initial=0) < 0 for c in columns)
