"""The one reader of every table with a pair of ids in each row."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..ground.budget import Budget
from ..ground.errors import InputError
from ..ground.host import HostBackend
from ..labels.ids import Pairs, is_arrow, pairs_of
from .cells import numbers_in, plain_integers
from .options import Reading
from .reader import Reader, changed_copy
from .table import Cells, Table


class PairTable(Reader):
    def __init__(self, table: Table, reading: Reading) -> None:
        self._table, self._reading, self._wanted = table, reading, reading.positions(table.names, table.name)
        self.name, self.rows, self.are_numerals, self.can_reopen = (
            table.name,
            table.rows,
            table.is_text,
            table.can_reopen,
        )
        if table.width is not None and table.width <= max(self._wanted):
            raise InputError(f"{table.name}: the file has {table.width} columns and needs {max(self._wanted) + 1}")
        if reading.columns is None:
            table.check_first_columns()
        one, other = (
            repr(table.names[c]) if c < len(table.names or []) and table.names else c for c in self._wanted[:2]
        )
        self.description = f"{table.kind}, columns {one} and {other}"

    def parts(self) -> Sequence[Reader]:
        return [changed_copy(self, _table=part) for part in self._table.parts()]

    def has_more_rows_than(self, limit: int) -> bool | None:
        return self._table.has_more_rows_than(limit)

    def chunks(self, host: HostBackend, budget: Budget) -> Iterator[Pairs]:
        return map(self._pairs, self._table.batches(self._wanted[:2], self._wanted[2:], host, budget))

    def _pairs(self, cells: Cells) -> Pairs:
        ends = cells.ids
        if self._table.is_text and is_arrow(ends[0]):
            ends = plain_integers(ends) or ends
        pairs = pairs_of(ends[0], ends[1], self.name, cells.first_row)
        named = zip(cells.others, self._reading.number_columns, strict=True)
        numbers = [numbers_in(values, what, cells, self._table) for values, what in named]
        return self._reading.pairs(pairs[:2], numbers, cells.error_at)
