"""The chunks that a user gives to `EdgeStream`, or that Dask has as partitions."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, cast

import numpy as np

from ...ground.devices import Array, device_view, is_device_array
from ...ground.errors import InputError
from ...labels.ids import NO_PAIRS, Pairs, joined, pairs_of
from ..names import named_pair
from . import frames, rapids
from .pairs import shape_hint


def pairs_in(chunk: Any, name: str, *, may_have_signs: bool) -> Pairs:
    """From an array, a list of rows or a frame. Unless a frame names its pair, a third column holds signs."""
    if frames.is_frame(chunk) or rapids.is_frame(chunk):
        names, columns = (
            frames.columns_of(chunk)
            if frames.is_frame(chunk)
            else (list(chunk.columns), [chunk[c] for c in chunk.columns])
        )
        has_signs = (
            may_have_signs
            and len(names) == 3
            and (named_pair([*map(str, names)]) is None or str(names[2]).lower() in ("sign", "signs"))
        )
        sources, targets = (columns[p] for p in frames.pair_positions(names[:2] if has_signs else names, name))
        if all(is_device_array(column) for column in (sources, targets)):
            ends = pairs_of(device_view(sources, name), device_view(targets, name), name)
        else:
            ends = _through_arrow(sources, targets, name)
        return Pairs(
            ends[0], ends[1], None, _signs(np.asarray(frames.as_arrow(columns[2])), name) if has_signs else None
        )

    table = device_view(chunk, name) if is_device_array(chunk) else _as_table(chunk, name)
    if not table.size and table.ndim == 1:
        table = np.empty((0, 2), np.int64)
    if table.ndim != 2 or table.shape[1] not in (2, 2 + may_have_signs):
        shapes = "(k, 2), or (k, 3) with signs" if may_have_signs else "(k, 2)"
        hint = "; yield arrays of many rows, not single rows" if table.ndim == 1 else shape_hint(table.shape)
        raise InputError(f"{name} must have shape {shapes}, not {table.shape}{hint}")
    if table.dtype.kind in "OUT":
        ends = _through_arrow(table[:, 0].tolist(), table[:, 1].tolist(), name)
    else:
        ends = pairs_of(table[:, 0], table[:, 1], name)
    return Pairs(ends[0], ends[1], None, _signs(table[:, 2], name) if table.shape[1] == 3 else None)


def _as_table(chunk: object, name: str) -> Array:
    """Lists stay objects: NumPy would turn a mix into text, and large ids into floats."""
    if hasattr(chunk, "__array__"):
        return np.asarray(chunk)
    if isinstance(chunk, str | bytes) or not isinstance(chunk, Iterable):
        raise InputError(f"{name} must be an array of pairs, not {type(chunk).__name__}")
    return np.array(list(chunk), object)


def _through_arrow(sources: Any, targets: Any, name: str) -> Pairs:
    import pyarrow as pa

    def converted(column: Any) -> Any:
        try:
            return pa.array(column) if isinstance(column, list) else frames.as_arrow(column)
        except OverflowError:
            return pa.array(column, pa.uint64())

    try:
        return joined([*frames.chunks_of(converted(sources), converted(targets), name)] or [NO_PAIRS], name)
    except (pa.ArrowException, OverflowError, UnicodeError) as error:
        raise InputError(f"{name}: a stream's labels must be all 64-bit integers or all text ({error})") from None


def _signs(column: Array, name: str) -> Array:
    inserts, deletes = (column == str(sign) if column.dtype.kind in "UT" else column == sign for sign in (1, -1))
    if not (inserts | deletes).all():
        row = int((inserts | deletes).argmin())
        raise InputError(f"{name}: row {row} has {column[row]} in its third column, which must be 1 or -1")
    return cast(Array, inserts.astype(np.int8) - deletes.astype(np.int8))
