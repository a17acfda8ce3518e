"""An array with a row for each item and a column of keys for each band."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...ground.arrow import pa
from ...ground.backend import Backend
from ...ground.devices import Array, device_view, is_device_array, is_on_device, library_of
from ...ground.errors import InputError
from ...ground.layouts import MOST_VERTICES
from ...ground.loading import host_beside, load_backend
from ...labels.ids import whole_numbers
from ...labels.indexed import IndexedGraph
from ...labels.integers import RangeLabels
from ...labels.numbering import Numbering
from ...sources.buckets import Memberships
from ..input import Input, Opening
from ..objects.keys import column_of_objects, present_keys
from .grouping import buckets_of


class Bands(Input):
    form = "implied"

    def __init__(self, given: Any) -> None:
        if is_device_array(given):
            keys = device_view(given, "buckets")
        else:  # NumPy would turn a list's large integers into floats
            keys = np.asanyarray(given) if hasattr(given, "__array__") else np.array(given, object)
        if keys.ndim not in (1, 2) or len(keys) >= MOST_VERTICES:
            raise InputError(
                f"buckets must be an array of shape (n, bands), a table or a path; not of shape {keys.shape}"
            )
        if keys.dtype.kind not in "iufSUTVO":
            raise InputError(f"buckets: keys must be integers, text or bytes, not {keys.dtype}")
        self.keys = keys[:, None] if keys.ndim == 1 else keys

    @property
    def on_device(self) -> bool:
        return is_on_device(self.keys)

    def read(self, how: Opening) -> IndexedGraph:
        backend, n = load_backend("cuda") if self.on_device else host_beside(how.backend), len(self.keys)
        source = buckets_of(n, self._bands(backend), how.budget, RangeLabels(n))
        return IndexedGraph(source, RangeLabels(n, on_device=self.on_device))

    def _bands(self, backend: Backend) -> Iterator[Memberships]:
        for band in range(self.keys.shape[1] if len(self.keys) else 0):
            rows, words = _words_of(self.keys[:, band], backend)
            items, buckets, size = backend.shared(words)
            yield Memberships(items if rows is None else rows[items].astype(np.int32), buckets, size)


def _words_of(column: Array, backend: Backend) -> tuple[Array | None, Array]:
    """The rows that have a key, if not all; and int64 words that are equal where these keys are."""
    xp, is_null = library_of(column), getattr(column, "mask", False)
    column = xp.asarray(column).reshape(-1)
    if column.dtype.kind == "f":
        is_null = is_null | xp.isnan(column)
        column = whole_numbers(xp.where(is_null, 0, column), "buckets", 0)
    if column.dtype.kind in "iu":
        words = column.view(np.int64) if column.dtype == np.uint64 else column.astype(np.int64, copy=False)
        return (
            (None, words) if is_null is False or is_null is np.False_ else (xp.flatnonzero(~is_null), words[~is_null])
        )

    if column.dtype.kind in "OT":
        cells = column_of_objects(column.tolist(), "buckets")
    else:  # of one width, with any zero bytes
        cells = pa.Array.from_buffers(pa.binary(column.itemsize), len(column), [None, pa.py_buffer(column.tobytes())])
    if pa.types.is_large_list(cells.type):
        raise InputError("buckets: its rows differ in length; pass a table of lists, with item= and bucket=")
    rows, keys = present_keys([cells], "buckets", is_null)
    return rows, Numbering(host_beside(backend), "buckets").add(keys).astype(np.int64)
