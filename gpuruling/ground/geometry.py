"""When two points are adjacent, and the tree in which they find each other."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

from .devices import Array, library_of, to_host

LARGEST_LEAF = 16


class Radius(NamedTuple):
    """Points are adjacent if the squares of their differences, times `scale`, add up to at most `limit`.

    That is in float64 and axis by axis. The scale is a power of two, and only keeps the squares within range.
    """

    length: float
    scale: float
    limit: float

    @classmethod
    def of(cls, length: float) -> Self:
        """The limit is the largest number whose root rounds to the length."""
        scale = 2.0 ** min(-math.frexp(length)[1] if length else 1023, 1023)
        limit = (length * scale) ** 2
        while limit < math.inf and math.sqrt(above := math.nextafter(limit, math.inf)) <= length * scale:
            limit = above
        return cls(length, scale, limit)


class PointTree(NamedTuple):
    """A balanced k-d tree. Node 1 is the root, and node k has the children 2k and 2k + 1. Only speed depends on it."""

    points: Array
    """(places, d), leaf by leaf. All leaves are of one size."""
    vertices: Array
    """The int32 vertex at each place, or n where a place only fills up."""
    boxes: Array
    """(2 · leaves, 2, d): each node's lowest and highest coordinates."""

    @classmethod
    def unsorted(cls, points: Array) -> Self:
        """Of at least one point, for `Backend.halve` to work on."""
        xp, (n, d) = library_of(points), points.shape
        leaves = 1 << ((n - 1) // LARGEST_LEAF).bit_length()
        vertices = xp.arange(-(-n // leaves) * leaves)
        filled = xp.concatenate([points, points[: len(vertices) - n]])
        return cls(filled, xp.minimum(vertices, n).astype(np.int32), xp.zeros((2 * leaves, 2, d)))

    @property
    def leaves(self) -> int:
        return len(self.boxes) // 2

    def placed(self, values: Array, otherwise: int) -> Array:
        """From an entry for each vertex to one for each place."""
        xp = library_of(values)
        placed: Array = xp.concatenate([values, xp.full(1, otherwise, values.dtype)])[self.vertices]
        return placed

    def folded(self, how: str, placed: Array) -> Array:
        """The "sum", "min" or "max" below each node."""
        xp = library_of(placed)
        combine = {"sum": xp.add, "min": xp.minimum, "max": xp.maximum}[how]
        folded: Array = xp.zeros(2 * (nodes := self.leaves), np.int64)
        folded[nodes:] = getattr(placed.reshape(nodes, -1), how)(axis=1)
        while nodes := nodes // 2:
            folded[nodes : 2 * nodes] = combine(*folded[2 * nodes : 4 * nodes].reshape(nodes, 2).T)
        return folded


class Cloud:
    """Finite points in an (n, d) float64 array that nobody changes. Their tree is built when a step first needs it."""

    def __init__(self, points: Array, radius: Radius, extent: float) -> None:
        """No coordinate is farther than `extent` from 0."""
        self.points, self.radius, self.extent = points, radius, extent
        self._tree: PointTree | None = None

    def tree(self, halve: Callable[[PointTree, int], None]) -> PointTree:
        if self._tree is None:
            tree = PointTree.unsorted(self.points)
            for level in range(tree.leaves.bit_length()):
                halve(tree, 2**level)
            self._tree = tree
        return self._tree

    def stored(self) -> dict[str, object]:
        return {"points": to_host(self.points), "radius": self.radius.length, "extent": self.extent}

    @classmethod
    def from_stored(cls, state: dict[str, Any]) -> Self:
        return cls(state["points"], Radius.of(state["radius"]), state["extent"])

    def moved(self, move: Callable[[Array], Array]) -> Cloud:
        return self if (points := move(self.points)) is self.points else Cloud(points, self.radius, self.extent)
