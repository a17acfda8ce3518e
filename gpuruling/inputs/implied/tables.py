"""The tables in a frame, in Dask's partitions or in files, and their rows as a list of items."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

from ...ground.budget import Budget
from ...ground.errors import InputError
from ...ground.host import HostBackend
from ...labels.ids import Ids
from ...labels.labels import Labels
from ...labels.listing import Batch, Finder, Listing
from ..cells import Numbers
from ..input import Input, Opening
from ..objects import rapids
from ..objects.frames import Frame, is_frame, is_instance
from ..options import Column, positions_of
from ..paths import Paths
from ..table import Cells, Table

Rows = Iterator[tuple[Batch, Cells]]


def is_any_frame(data: object) -> bool:
    return is_frame(data) or rapids.is_frame(data) or is_instance(data, "dask.dataframe", "DataFrame")


class InTables(Input):
    """`data` is a frame of any library, or `Paths`."""

    form = "implied"
    reads_again = False
    """Whether its rows are wanted after `read`, so that a pipe must be kept."""

    def __init__(self, data: Any, name: str, columns: Sequence[Column]) -> None:
        self.data, self.columns = data.collect() if is_instance(data, "polars", "LazyFrame") else data, columns
        self.is_dask, self.name = is_instance(data, "dask.dataframe", "DataFrame"), name
        if isinstance(data, Paths):
            data.reading.refuse(data.name, name, "columns", "where", "signs")
            self.name = data.name

    @property
    def is_bounded(self) -> bool:
        return isinstance(self.data, Paths) or self.is_dask

    def heads(self, how: Opening) -> Sequence[Table]:
        """The tables; or for Dask, one with their columns and no rows."""
        if isinstance(self.data, Paths):
            named = replace(self.data.reading, columns=(self.columns[0], self.columns[-1]))
            return self.data.tables(named, how, keeps_pipes=self.reads_again)
        return [self._frame(self.data._meta if self.is_dask else self.data)]

    def tables(self, how: Opening) -> Iterable[Table]:
        """Dask's partitions come here, one at a time under `memory`."""
        if not self.is_dask:
            return self.heads(how)
        titles, head = list(self.data.columns), self.heads(how)[0]
        wanted = {position for column in self.columns for position in positions_of(column, head)}
        are_named = not any(isinstance(column, int) or str(column).isdecimal() for column in self.columns)
        frame = self.data[[title for at, title in enumerate(titles) if at in wanted]] if are_named else self.data
        parts = frame.to_delayed()
        computed = (part.compute() for part in parts) if how.budget.memory else import_module("dask").compute(*parts)
        return map(self._frame, computed)

    def _frame(self, frame: Any) -> Table:
        return rapids.DeviceFrame(frame, self.name) if rapids.is_frame(frame) else Frame(frame, self.name)

    @abstractmethod
    def rows_of(self, table: Table, first: int, others: Sequence[int], how: Opening) -> Iterator[tuple[Ids, Cells]]:
        """The id of each row, and these other columns. So many rows came before the table."""

    def rows(self, labels: Labels, how: Opening, column: str | None = None) -> Iterator[Rows]:
        """Table by table, with the numbers in this column as the values."""
        count = 0

        def counted(table: Table) -> Rows:
            nonlocal count
            others = [] if column is None else positions_of([column], table)
            what, decimal = f"{column!r} must hold numbers", self.data.reading.decimal
            numbers = [Numbers(table, other, what, decimal) for other in others]
            for ids, cells in self.rows_of(table, count, others, how):
                count += len(ids)
                yield Batch(labels.parsed(ids), *(each.of(cells.others[-1], cells.error_at) for each in numbers)), cells

        return map(counted, self.heads(how))


@dataclass
class OwnColumn(Listing):
    """Priorities or weights that stand in the input's own table."""

    argument: str
    tables: InTables
    column: str

    def batches(self, labels: Labels, find: Finder, host: HostBackend, budget: Budget) -> Iterable[Batch]:
        how = Opening(host, budget)
        try:
            positions_of([self.column], self.tables.heads(how)[0])
        except InputError as error:
            raise InputError(f"--{self.argument} {self.column} is neither a file nor a column: {error}") from None
        return (batch for rows in self.tables.rows(labels, how, self.column) for batch, _ in rows)
