"""The chunks that a user gives to `EdgeStream`, or that Dask has as partitions."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from typing import Any, cast

import numpy as np

from ...ground.budget import Budget
from ...ground.devices import Array, device_view, is_device_array
from ...ground.errors import InputError
from ...ground.loading import load_host_backend
from ...labels.ids import NO_PAIRS, Pairs, joined, pairs_of
from ..names import named_pair, twins_in
from ..options import Reading
from . import frames, rapids
from .frame_pairs import pair_table_of
from .pairs import ids_of_objects, shape_hint


def pairs_in(chunk: Any, name: str, *, may_have_signs: bool) -> Pairs:
    """From an array, a list of rows or a frame. Unless a frame names its pair, a third column holds signs."""
    if frames.is_frame(chunk) or rapids.is_frame(chunk):
        return _in_a_frame(chunk, name, may_have_signs)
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
    table = np.array(rows := list(chunk), object)
    # The labels may be tuples.
    return table if table.ndim < 3 else np.fromiter(chain.from_iterable(rows), object).reshape(len(rows), -1)


def _through_arrow(sources: list[object], targets: list[object], name: str) -> Pairs:
    ids = ids_of_objects([end for pair in zip(sources, targets, strict=True) for end in pair], name)
    if isinstance(ids, list):
        raise frames.OddObjectsError(name)
    return Pairs(ids[0::2], ids[1::2])


def _signs(column: Array, name: str) -> Array:
    inserts, deletes = (column == str(sign) if column.dtype.kind in "UT" else column == sign for sign in (1, -1))
    if not (inserts | deletes).all():
        row = int((inserts | deletes).argmin())
        raise InputError(f"{name}: row {row} has {column[row]} in its third column, which must be 1 or -1")
    return cast(Array, inserts.astype(np.int8) - deletes.astype(np.int8))


def _in_a_frame(chunk: Any, name: str, may_have_signs: bool) -> Pairs:
    frame = rapids.DeviceFrame(chunk, name) if rapids.is_frame(chunk) else frames.Frame(chunk, name, is_quiet=True)
    names = frame.names[: frame.width - len(frame.index)]
    is_named = named_pair(names) or any(
        set(twins[:2]) != {0, 1} or len(names) < 3 or frame.kind_of(2) != "integers" for twins in twins_in(names)
    )
    has_signs = may_have_signs and len(names) == 3 and (not is_named or names[2].lower() in ("sign", "signs"))
    reader = pair_table_of(frame, Reading(columns=(0, 1)) if has_signs else None)
    sources, targets = (frame.columns[side[-1]] for side in reader.sides)
    if len(reader.sides[0]) == 1 and is_device_array(sources) and is_device_array(targets):
        pairs = pairs_of(device_view(sources, name), device_view(targets, name), name)
    else:
        pairs = joined([*reader.chunks(load_host_backend(), Budget())] or [NO_PAIRS], name)
    return pairs._replace(signs=_signs(np.asarray(frames.arrow_of(frame.columns[2])), name)) if has_signs else pairs
