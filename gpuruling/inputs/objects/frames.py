"""pandas, Polars and Arrow tables of pairs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...labels.ids import pairs_of
from ...labels.indexing import index_chunks

if TYPE_CHECKING:
    import pyarrow as pa

import sys
from typing import Any

from ...ground.backend import Backend
from ...ground.errors import InputError
from ...labels.ids import Pairs
from ...labels.indexed import IndexedGraph
from ..names import named_pair
from .pairs import index_pairs


def is_instance(value: object, module: str, *classes: str) -> bool:
    """Whoever has such a value has imported its module."""
    return any(isinstance(value, getattr(sys.modules.get(module), name, ())) for name in classes)


def is_frame(value: object) -> bool:
    kinds = ("pandas", "DataFrame"), ("polars", "DataFrame", "LazyFrame"), ("pyarrow", "Table", "RecordBatch")
    return any(is_instance(value, *kind) for kind in kinds)


def pair_positions(names: list[Any], argument: str) -> tuple[int, int]:
    """Taking the first two of many would turn an adjacency matrix into a wrong graph."""
    pair = (0, 1) if len(names) == 2 else named_pair(list(map(str, names)))
    if pair is None:
        raise InputError(
            f"{argument} must have two columns, not {len(names)}; "
            'select the pair, as in frame[["a", "b"]], or name its columns source and target'
        )
    return pair


def pair_of(names: list[Any], argument: str) -> list[Any]:
    return [names[position] for position in pair_positions(names, argument)]


def columns_of(frame: Any) -> tuple[list[Any], list[Any]]:
    """The names, and the columns in the frame's own types."""
    frame = frame.collect() if is_instance(frame, "polars", "LazyFrame") else frame
    if is_instance(frame, "pandas", "DataFrame"):
        return list(frame.columns), [frame.iloc[:, position] for position in range(frame.shape[1])]
    if is_instance(frame, "polars", "DataFrame"):
        return frame.columns, frame.get_columns()
    return frame.schema.names, frame.columns


def as_arrow(column: Any) -> pa.Array | pa.ChunkedArray:
    import pyarrow as pa

    if is_instance(column, "pandas", "Series"):
        return pa.array(column, from_pandas=True)
    return column.to_arrow() if hasattr(column, "to_arrow") else column


def chunks_of(sources: pa.ChunkedArray, targets: pa.ChunkedArray, argument: str) -> Iterator[Pairs]:
    import pyarrow as pa

    first = 0
    for batch in pa.table([sources, targets], ["source", "target"]).to_batches():
        yield pairs_of(batch[0], batch[1], argument, first)
        first += len(batch)


def index_frame(frame: Any, backend: Backend, n: int | None, argument: str) -> IndexedGraph:
    names, columns = columns_of(frame)
    sources, targets = (columns[position] for position in pair_positions(names, argument))
    if is_instance(frame, "pandas", "DataFrame") and any(map(_holds_odd_objects, (sources, targets))):
        if (is_missing := (sources.isna() | targets.isna()).to_numpy()).any():
            raise InputError(f"{argument}: row {is_missing.argmax()} has a missing id")
        return index_pairs(zip(sources, targets, strict=True), backend, n, argument)
    return index_chunks(chunks_of(as_arrow(sources), as_arrow(targets), argument), backend, argument, n)


def _holds_odd_objects(column: Any) -> bool:
    """Such as tuples, or a mix of numbers and text, which Arrow would change or refuse."""
    return bool(column.dtype == object and sys.modules["pandas"].api.types.infer_dtype(column) != "string")
