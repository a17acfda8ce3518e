"""pandas, Polars and Arrow tables."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from ...ground.arrow import pa
from ...ground.budget import Budget
from ...ground.errors import InputError
from ...ground.host import HostBackend
from ..table import SAMPLE_ROWS, Cells, Table
from .keys import column_of_objects


def is_instance(value: object, module: str, *classes: str) -> bool:
    """Whoever has such a value has imported its module."""
    return module in sys.modules and any(isinstance(value, getattr(sys.modules[module], name, ())) for name in classes)


def is_frame(value: object) -> bool:
    kinds = ("pandas", "DataFrame"), ("polars", "DataFrame", "LazyFrame"), ("pyarrow", "Table", "RecordBatch")
    return any(is_instance(value, *kind) for kind in kinds)


class Frame(Table):
    """It converts only the columns that are asked for. `is_quiet` is for a chunk: it gives no warnings."""

    kind = "a frame"
    names: list[str]

    def __init__(self, frame: Any, name: str, *, is_quiet: bool = False) -> None:
        frame = frame.collect() if is_instance(frame, "polars", "LazyFrame") else frame
        self.name, self.rows, self.is_quiet = name, len(frame), is_quiet
        if is_instance(frame, "pandas", "DataFrame"):
            names, self.columns = [*frame.columns], [frame.iloc[:, position] for position in range(frame.shape[1])]
            index = frame.index
            are_row_numbers = index.nlevels == 1 and index.name is None and index.dtype.kind in "iu"
            levels = [] if are_row_numbers else [index.get_level_values(i).to_series() for i in range(index.nlevels)]
            self.index, self.has_index_of_pairs = (
                range(len(names), len(names) + len(levels)),
                len(levels) > 1 and len(names) != 2,
            )
            names, self.columns = (
                names + ["" if level.name is None else level.name for level in levels],
                self.columns + levels,
            )
        elif is_instance(frame, "polars", "DataFrame"):
            names, self.columns = frame.columns, frame.get_columns()
        else:
            names, self.columns = frame.schema.names, frame.columns
        self.names, self.width = list(map(str, names)), len(names)

    def sample(self, column: int) -> list[Any]:
        return objects_of(_head(self.columns[column], SAMPLE_ROWS)) if column < self.width else []

    def how_to_name(self, pairs: Sequence[Sequence[str]]) -> str:
        return f"select the pair, as in frame[{list(pairs[0])!r}], or name its columns source and target"

    def check_first_columns(self) -> None:
        """Taking the first two of many would turn an adjacency matrix into a wrong graph."""
        if (width := self.width - len(self.index)) > 2 and not self.has_index_of_pairs:
            raise InputError(f"{self.name} must have two columns, not {width}; {self.how_to_name([['a', 'b']])}")

    def batches(self, ids: Sequence[int], others: Sequence[int], host: HostBackend, budget: Budget) -> Iterator[Cells]:
        columns = [arrow_of(self.columns[position]) for position in (*ids, *others)]
        if any(column is None for column in columns):
            raise OddObjectsError(self.name)
        return self._in_batches(columns, len(ids))

    def values(self, columns: Sequence[int], host: HostBackend, budget: Budget) -> Iterator[Cells]:
        def converted(column: Any) -> pa.Array:
            return column_of_objects(objects_of(column), self.name) if (found := arrow_of(column)) is None else found

        return self._in_batches([converted(self.columns[position]) for position in columns], 0)

    def _in_batches(self, columns: list[pa.Array], ids: int) -> Iterator[Cells]:
        first = 0
        for batch in pa.table(columns, [*map(str, range(len(columns)))]).to_batches():
            yield self.cells(batch.columns, ids, first)
            first += len(batch)


class OddObjectsError(InputError):
    def __str__(self) -> str:
        return f"{self.args[0]}: a stream's labels must be all 64-bit integers or all text"


def _head(column: Any, rows: int) -> Any:
    return column.head(rows) if hasattr(column, "head") else column[:rows]


def objects_of(column: Any) -> list[Any]:
    """None for what is missing."""
    if is_instance(column, "pandas", "Series"):
        return [None if is_missing else value for value, is_missing in zip(column.tolist(), column.isna(), strict=True)]
    values = column.to_list() if hasattr(column, "to_list") else column.to_pylist()
    return [int(value) if isinstance(value, Decimal) and value == int(value) else value for value in values]


def arrow_of(column: Any) -> pa.Array | pa.ChunkedArray | None:
    """None for what Arrow would change or refuse: tuples, a mix of numbers and text, integers beyond 64 bits."""
    if is_instance(column, "pandas", "Series", "Index"):
        pandas = sys.modules["pandas"]
        column = pandas.Series(np.asarray(column)) if isinstance(column.dtype, pandas.SparseDtype) else column
        values = column.dtype.categories if isinstance(column.dtype, pandas.CategoricalDtype) else column
        if values.dtype == object and pandas.api.types.infer_dtype(values) not in ("string", "bytes", "empty"):
            return None
        try:
            return pa.array(column, from_pandas=True)
        except UnicodeError:
            return None
    if is_instance(column, "polars", "Series"):
        polars = sys.modules["polars"]
        if str(column.dtype) in ("Int128", "UInt128"):
            narrow = (column.cast(kind, strict=False) for kind in (polars.Int64, polars.UInt64))
            column = next((each for each in narrow if each.null_count() == column.null_count()), None)
        column = None if column is None or column.dtype == polars.Object else column.to_arrow()
    elif hasattr(column, "to_arrow"):
        column = column.to_arrow()
    if column is not None and pa.types.is_decimal(column.type):
        for kind in pa.int64(), pa.uint64():
            with contextlib.suppress(pa.ArrowInvalid):
                return column.cast(kind)
        return None if column.type.scale <= 0 else column
    return column
