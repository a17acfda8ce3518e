"""Tables with Arrow's types: Parquet, Arrow files and data frames."""

from __future__ import annotations

import contextlib
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ..ground.arguments import LEAST_MEMORY
from ..ground.arrow import pa
from ..ground.budget import Budget
from ..ground.errors import InputError
from ..ground.host import HostBackend
from ..ground.strings import buffers_of
from ..labels.ids import as_text
from .table import SAMPLE_ROWS, Cells, Table


class Columnar(Table):
    names: list[str]
    schema: pa.Schema
    forbids_empty_ids = True

    def describe(self, schema: pa.Schema, added: Sequence[str] = ()) -> None:
        """`added` are columns that the schema lacks, and that `record_batches` makes."""
        self.schema = schema
        self._samples: dict[int, list[Any]] = {}
        try:
            levels = [*schema.pandas_metadata["index_columns"]]
        except (TypeError, KeyError, ValueError):
            levels = []
        # pandas stores an index of evenly spaced numbers as its start and step.
        self._ranges = {
            str(x["name"]): x for x in levels if isinstance(x, dict) and x["name"] not in (None, *schema.names)
        }
        self.names = [*schema.names, *self._ranges, *added]
        index = [*(level for level in levels if level in schema.names), *self._ranges]
        self.index, self.has_index_of_pairs = [self.names.index(name) for name in (*index, *added)], len(index) > 1
        self.width, self.has_numerals = (
            len(self.names),
            any(pa.types.is_decimal(t) and t.precision > 18 for t in schema.types),
        )

    @abstractmethod
    def record_batches(self, names: list[str], budget: Budget) -> Iterator[tuple[Mapping[str, pa.Array], int, int]]:
        """At least these columns; the number of the first row in the table; and its number in its own file."""

    def sample(self, column: int) -> list[Any]:
        if column not in self._samples:
            values: list[Any] = []
            for cells in self._batches([], [column], Budget(LEAST_MEMORY)) if column < self.width else []:
                with contextlib.suppress(ValueError, ArithmeticError):  # reading it in full says what is wrong
                    values += cells.others[0][:SAMPLE_ROWS].to_pylist()
                if len(values) >= SAMPLE_ROWS or len(cells.others[0]) >= SAMPLE_ROWS:
                    break
            self._samples[column] = values[:SAMPLE_ROWS]
        return self._samples[column]

    def batches(self, ids: Sequence[int], others: Sequence[int], host: HostBackend, budget: Budget) -> Iterator[Cells]:
        for cells in self._batches(ids, others, budget):
            for place, column in enumerate(cells.ids if self.forbids_empty_ids else []):
                if (row := first_empty(column, self.name)) is not None:
                    raise cells.error_at(row, "an id is empty")
                # A folder's name does not say whether its key is a number, and the other side of the pair does.
                if self.names[ids[place]] not in self.schema.names and "string" in str(
                    cells.ids[place - len(ids) // 2].type
                ):
                    cells.ids[place] = as_text(column)
            yield cells

    def _batches(self, ids: Sequence[int], others: Sequence[int], budget: Budget) -> Iterator[Cells]:
        wanted = [self.names[position] for position in (*ids, *others)]
        stored = [name for name in dict.fromkeys(wanted) if name not in self._ranges] or self.names[:1]
        for batch, first, first_in_file in self.record_batches(stored, budget):
            rows = range(first_in_file, first_in_file + len(batch[stored[0]]))
            made = {
                n: pa.array(x["start"] + x["step"] * np.arange(rows.start, rows.stop)) for n, x in self._ranges.items()
            }
            yield self.cells([made[name] if name in made else batch[name] for name in wanted], len(ids), first)


def first_empty(column: pa.Array, name: str) -> int | None:
    """A file's text may also be damaged."""
    if "string" not in str(column.type):
        return None
    values = column.dictionary if pa.types.is_dictionary(column.type) else column
    offsets, content = buffers_of(values if values.type in (pa.string(), pa.large_string()) else as_text(values))
    try:
        column.validate(full=column is not values or content[offsets[0] : offsets[-1]].max(initial=0) > 127)
    except pa.ArrowInvalid as error:
        raise InputError(f"{name}: its text is damaged: {error}") from None
    if (offsets[1:] != offsets[:-1]).all():
        return None
    cells = column.to_pylist()
    return cells.index("") if "" in cells else None


class InArrow(Columnar):
    """One that is in memory."""

    def __init__(self, name: str, kind: str, table: pa.Table) -> None:
        self.name, self.kind, self._table, self.rows = name, kind, table, len(table)
        self.describe(table.schema)

    def record_batches(self, names: list[str], budget: Budget) -> Iterator[tuple[Mapping[str, pa.Array], int, int]]:
        first = 0
        for batch in self._table.select(names).to_batches():
            yield batch, first, first
            first += len(batch)
