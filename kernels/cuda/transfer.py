"""Bringing a host's edges to the device: whole where they fit, and otherwise a chunk at a time."""

from __future__ import annotations

import math
from collections.abc import Iterator
from weakref import WeakKeyDictionary

import cupy
import cupyx
import numpy as np
from numpy.lib.stride_tricks import as_strided

from gpuruling.ground.device_memory import can_allocate
from gpuruling.ground.devices import Array
from gpuruling.ground.layouts import Columns, Csr

LARGEST_CHUNK, SMALLEST_CHUNK = 2**26, 2**10
# The peak of greedy beyond distance 1, with its result.
BYTES_PER_VERTEX = 64

# A `Graph` is uploaded once for each device, and the copy lives as long as it does.
_uploaded: WeakKeyDictionary[Csr, dict[int, Csr]] = WeakKeyDictionary()


class Room:
    """What the device can take during one run. `allowance` bounds the edges that are copied to it, or sorted there."""

    def __init__(self, allowance: int | None) -> None:
        self.allowance, self._too_much = allowance or math.inf, math.inf

    def has(self, size: int) -> bool:
        """A refusal is remembered, since CuPy empties its pool and collects garbage before each."""
        if size < self._too_much and not can_allocate(size):
            self._too_much = size
        return size < self._too_much

    def fits(self, size: int, n: int = 0) -> bool:
        """As much again must stay free for the run, and room for the state of n vertices."""
        return size <= self.allowance and self.has(2 * size + BYTES_PER_VERTEX * n)

    def part_of(self, size: int) -> int:
        while size > SMALLEST_CHUNK and not self.has(2 * size):
            size //= 2
        return size

    def allowed_part_of(self, size: int) -> int:
        return self.part_of(int(min(size, self.allowance)))


def upload(array: Array) -> Array:
    """Unlike `cupy.asarray`, this pins no second copy of the array."""
    copy = cupy.empty(array.shape, array.dtype)
    if array.size:
        copy.set(np.ascontiguousarray(array))
    uploaded: Array = copy
    return uploaded


def upload_edges(edges: Columns, room: Room) -> Columns | None:
    if not room.fits(edges.sources.nbytes + edges.targets.nbytes):
        return None
    if (table := _as_table(edges)) is None:
        return Columns(upload(edges.sources), upload(edges.targets), edges.n)
    table = upload(table)
    return Columns(table[:, 0], table[:, 1], edges.n)


def upload_adjacency(adjacency: Csr, room: Room) -> Csr | None:
    copies, device = _uploaded.setdefault(adjacency, {}), cupy.cuda.Device().id
    if device not in copies:
        if not room.fits(adjacency.offsets.nbytes + adjacency.neighbours.nbytes, adjacency.n):
            return None
        copy = Csr(upload(adjacency.offsets), upload(adjacency.neighbours))
        cupy.cuda.get_current_stream().synchronize()  # a later run may be on another stream
        copies[device] = copy
    return copies[device]


def chunks_of(edges: Columns, room: Room) -> Iterator[Columns]:
    """The host fills one pinned buffer while the device copies and reads the other.

    Queue the work on a chunk before taking the next, which overwrites it.
    """
    dtype = np.promote_types(edges.sources.dtype, edges.targets.dtype)
    size = room.allowed_part_of(min(LARGEST_CHUNK, max(edges.rows, 1) * 2 * dtype.itemsize))
    rows = size // (2 * dtype.itemsize)
    on_device, table = cupy.empty((rows, 2), dtype), _as_table(edges)
    pinned = [cupyx.empty_pinned((rows, 2), dtype) for _ in range(2)]
    stream = cupy.cuda.get_current_stream()
    copied: list[cupy.cuda.Event] = []
    try:
        for number, first in enumerate(range(0, edges.rows, rows)):
            if number >= 2:
                copied.pop(0).synchronize()
            part = slice(first, first + rows)
            staged = pinned[number % 2][: min(rows, edges.rows - first)]
            if table is None:
                staged[:, 0], staged[:, 1] = edges.sources[part], edges.targets[part]
            else:
                staged[:] = table[part]
            chunk = on_device[: len(staged)]
            chunk.set(staged, stream=stream)
            copied.append(stream.record())
            yield Columns(chunk[:, 0], chunk[:, 1], edges.n)
    finally:
        # The pinned buffers return to their pool now, and must not be refilled under a copy.
        if copied:
            copied[-1].synchronize()


def _as_table(edges: Columns) -> Array | None:
    """The (m, 2) array whose columns these are, if there is one: it copies as one block."""
    sources, targets, width = edges.sources, edges.targets, edges.sources.itemsize
    side_by_side = sources.dtype == targets.dtype and targets.ctypes.data == sources.ctypes.data + width
    if not (side_by_side and sources.strides == targets.strides == (2 * width,)):
        return None
    return as_strided(sources, (edges.rows, 2), (2 * width, width), writeable=False)
