"""Columns that may have nulls and lists, as those of buckets do."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from ...ground.arrow import pa
from ...ground.devices import Array
from ...ground.errors import InputError
from ...labels.ids import Ids, as_arrow, composite, ids_of
from ...labels.labels import plain
from .pairs import ids_of_objects, missing_marks


def column_of_objects(values: list[Any], name: str) -> pa.Array:
    """Integers beyond 64 bits become text."""
    marks = {*map(id, missing_marks())}
    types = set(map(type, values))
    if any(issubclass(kind, list | set | np.ndarray) for kind in types):
        lists = [[*value] if isinstance(value, list | set | np.ndarray) else [value] for value in values]
        return pa.LargeListArray.from_arrays(
            np.cumsum([0, *map(len, lists)]), column_of_objects([*chain(*lists)], name)
        )
    is_null = np.array([id(value) in marks or value != value for value in values], bool)
    present = [plain(value) for value, is_missing in zip(values, is_null.tolist(), strict=True) if not is_missing]
    ids = ids_of_objects(present, name)
    if isinstance(ids, list) and not all(type(value) is int for value in ids):
        kinds = " and ".join(sorted({type(value).__name__ for value in ids}))
        raise InputError(f"{name}: a column must hold only integers, only text or only bytes; this has {kinds}")
    column = pa.array(map(str, ids), pa.large_string()) if isinstance(ids, list) else as_arrow(ids)
    return column.take(pa.array(np.cumsum(~is_null) - 1, mask=is_null))


def present_keys(parts: Sequence[pa.Array], name: str, is_null: Array | bool = False) -> tuple[Array, Ids]:
    """The rows in which no part is null, and their keys."""
    is_present = ~np.broadcast_to(is_null, len(parts[0]))
    while any(pa.types.is_struct(part.type) for part in parts):
        parts = [field for part in parts for field in (part.flatten() if pa.types.is_struct(part.type) else [part])]
    parts = [p.dictionary_decode() if pa.types.is_dictionary(p.type) and p.dictionary.null_count else p for p in parts]
    for part in parts:
        if part.null_count or pa.types.is_floating(part.type):
            is_present &= ~np.asarray(part.is_null(nan_is_null=True))
    parts = parts if is_present.all() else [part.filter(is_present) for part in parts]
    return np.flatnonzero(is_present), composite([ids_of(part, name) for part in parts])
