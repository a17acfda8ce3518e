"""The host's handles on the structures of arguments.cuh. Their counts stay on the device until asked for."""

from __future__ import annotations

from typing import NamedTuple

import cupy

from gpuruling.ground.devices import Array
from gpuruling.ground.layouts import Columns, Csr

from .source import constant


class Edges(NamedTuple):
    rows: Columns
    has_bad_id: Array


class EdgeBuffer(NamedTuple):
    ends: Array
    filled: Array

    @classmethod
    def for_rows(cls, rows: int) -> EdgeBuffer:
        return cls(cupy.empty(2 * rows, "int32"), cupy.zeros(1, "uint64"))

    def size(self) -> int:
        """Waits for the device."""
        return int(self.filled[0])

    def edge_list(self, rows: int, n: int) -> Columns:
        return Columns(self.ends[0 : 2 * rows : 2], self.ends[1 : 2 * rows : 2], n)


class WorkLists(NamedTuple):
    """For one launch."""

    vertices: Array
    hubs: Array
    counts: Array

    @classmethod
    def for_graph(cls, adjacency: Csr) -> WorkLists:
        most_hubs = len(adjacency.neighbours) // constant("kBlockDegree")
        vertices, hubs = (cupy.empty(2 * length, "int32") for length in (adjacency.n, most_hubs))
        return cls(vertices, hubs, cupy.zeros(3 * constant("kMostTurns"), "uint64"))


def tickets() -> Array:
    """For one launch."""
    counters: Array = cupy.zeros(2, "uint32")
    return counters
