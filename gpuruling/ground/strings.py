"""Between Arrow's arrays of text or bytes, and their two buffers."""

from __future__ import annotations

import numpy as np

from .arrow import pa
from .devices import Array


def buffers_of(strings: pa.Array) -> tuple[Array, Array]:
    """Where each string starts and the last ends, in 32 or 64 bits; and the bytes that these point into."""
    _, offsets, content = strings.buffers()
    if not len(strings):
        return np.zeros(1, np.int64), np.empty(0, np.uint8)
    width = np.dtype(np.int64 if str(strings.type).startswith("large") else np.int32)
    bounds = np.frombuffer(offsets, width, len(strings) + 1, strings.offset * width.itemsize)
    return bounds, np.frombuffer(content or b"", np.uint8)


def strings_of(offsets: Array, content: Array, kind: str = "string") -> pa.Array:
    """`kind` is string or binary."""
    arrow_type = pa.type_for_alias("large_" * (offsets.itemsize == 8) + kind)
    return pa.Array.from_buffers(arrow_type, len(offsets) - 1, [None, pa.py_buffer(offsets), pa.py_buffer(content)])
