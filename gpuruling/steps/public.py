"""The part of the bulk steps that a user's own algorithm sees. It checks what it is given, as the kernels do not."""

from __future__ import annotations

from contextlib import AbstractContextManager
from types import ModuleType
from typing import cast

import numpy as np

from ..ground.arguments import known_name, number_between, whole_number
from ..ground.devices import Array, is_on_device
from ..ground.errors import InputError
from ..ground.layouts import IDENTITY, Reduction, VertexSet
from ..ground.randomness import COIN_VALUES
from .bulk import BulkSteps, Ranks

KINDS = {"booleans": "b", "integers": "biu", "numbers": "biuf"}


class Steps:
    """What ``ruling_set(graph, algorithm=my_function)`` passes to the function, which returns the set of members.

    A *set* is an array of booleans, with an entry for each vertex. Elementwise work on such arrays is each vertex's
    own, and is free. Whatever crosses an edge or looks at all vertices goes through a method, which the model counts.

    Examples
    --------
    >>> import gpuruling as gr
    >>> def minima_once(steps):
    ...     return steps.local_minima(steps.random_ranks("only round"), among=steps.vertices)
    >>> result = gr.ruling_set([(0, 1), (1, 2)], 2, algorithm=minima_once, model=gr.models.Congest())
    >>> result.cost.rounds, result.cost.messages
    (1, 4)
    """

    def __init__(self, steps: BulkSteps) -> None:
        self._steps = steps

    @property
    def xp(self) -> ModuleType:
        """NumPy or CuPy: the library of the arrays."""
        return self._steps.xp

    @property
    def vertices(self) -> VertexSet:
        """A new set of all the vertices."""
        return self._steps.vertices.copy()

    @property
    def degrees(self) -> Array:
        """Each vertex knows its own. On a stream they take a pass, and count repeated rows."""
        steps = self._steps
        if steps.source.has_neighbour_lists:
            return steps.degrees.astype(np.int64)
        return steps.count_neighbours(steps.vertices, steps.vertices)

    def no_vertices(self) -> VertexSet:
        """A new empty set."""
        return self._steps.no_vertices()

    def phase(self, name: str, *, is_cleanup: bool = False) -> AbstractContextManager[None]:
        """The steps within the `with` block form a row of the cost's table."""
        return self._steps.phase(str(name), is_cleanup=bool(is_cleanup))

    def still_live(self, live: VertexSet) -> None:
        """Tell the cost and the trace that the other vertices are decided. Otherwise all are decided at the end."""
        self._steps.still_live(self._set("still_live: live", live))

    def any(self, vertices: VertexSet) -> bool:
        """Whether the set has a vertex."""
        return self._steps.any(self._set("any: vertices", vertices))

    def count(self, vertices: VertexSet) -> int:
        """The size of the set."""
        return self._steps.count(self._set("count: vertices", vertices))

    def marks(self, probability: float | Array, purpose: str, round_: int = 0) -> VertexSet:
        """A random set, from one chance or one for each vertex. The same purpose and round give the same coins."""
        steps, round_ = self._steps, whole_number("marks: round_", round_)
        if not getattr(probability, "ndim", 0):
            chance = number_between("marks: probability", probability, 0, np.inf, ends_allowed=True)
            return steps.vertices & steps.marks(min(chance, 1), purpose, round_)
        chances = self._array("marks: probability", probability, "numbers").astype(np.float64)
        if (steps.vertices & ~(chances >= 0)).any():
            raise InputError("marks: probability must be at least 0 for every vertex")
        marked: VertexSet = steps.vertices & (steps.coins(purpose, round_) <= self.xp.minimum(chances, 1) * COIN_VALUES)
        return marked

    def random_ranks(self, purpose: str, round_: int = 0) -> Ranks:
        """A random order of the vertices, for `local_minima`."""
        return self._steps.random_ranks(purpose, whole_number("random_ranks: round_", round_))

    def local_minima(self, ranks: Ranks, among: VertexSet, hops: int = 1) -> VertexSet:
        """The vertices of `among` with no earlier one of `among` within `hops`. It takes a round a hop."""
        if not isinstance(ranks, Ranks):
            raise InputError(f"local_minima: ranks must come from random_ranks, not be {_described(ranks)}")
        among = self._set("local_minima: among", among)
        return self._steps.local_minima(ranks, among, whole_number("local_minima: hops", hops, 0))

    def neighbours_of(self, senders: VertexSet, among: VertexSet) -> VertexSet:
        """The vertices of `among` that have a sender as a neighbour. It takes one round of signals."""
        senders, among = self._set("neighbours_of: senders", senders), self._set("neighbours_of: among", among)
        return self._steps.neighbours_of(senders, among)

    def cover(self, centres: VertexSet, hops: int, among: VertexSet) -> VertexSet:
        """The vertices of `among` within `hops` of a centre, by a flood that may leave `among`."""
        centres, among = self._set("cover: centres", centres), self._set("cover: among", among)
        return self._steps.cover(centres, whole_number("cover: hops", hops, 0), among)

    def reduce(self, how: Reduction, values: Array, senders: VertexSet, receivers: VertexSet, bits: int = 64) -> Array:
        """For each receiver, the "sum", "min" or "max" of its sending neighbours' integers, each charged as `bits`.

        Where nothing is heard it gives 0, the largest int64 or the smallest.
        """
        known_name("reduction", how, list(IDENTITY))
        values = self._array("reduce: values", values, "integers").astype(np.int64)
        senders, receivers = self._set("reduce: senders", senders), self._set("reduce: receivers", receivers)
        return self._steps.reduce(how, values, senders, receivers, whole_number("reduce: bits", bits, 1))

    def _set(self, what: str, given: object) -> VertexSet:
        """A complement also holds the indices that are no vertices."""
        vertices: VertexSet = self._array(what, given, "booleans") & self._steps.vertices
        return vertices

    def _array(self, what: str, given: object, kind: str) -> Array:
        shape = self._steps.vertices.shape
        if isinstance(given, np.ndarray) or is_on_device(given):
            array = self._steps.backend.asarray(cast(Array, given))
            if array.shape == shape and array.dtype.kind in KINDS[kind]:
                return array
        raise InputError(
            f"{what} must be an array of {shape[0]:,} {kind}, like steps.vertices; not {_described(given)}"
        )


def _described(value: object) -> str:
    if hasattr(value, "dtype") and hasattr(value, "shape"):
        return f"{value.dtype} of shape {value.shape}"
    return "None" if value is None else f"a {type(value).__name__}"
