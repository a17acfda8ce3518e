"""Users' lists of labels, such as `exclude` or `priority`, joined to a graph's vertices."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..ground.backend import Backend
from ..ground.budget import Budget
from ..ground.devices import Array, is_on_device, library_of, moved
from ..ground.errors import InputError, UnknownLabelError
from ..ground.host import HostBackend
from ..ground.layouts import VertexSet
from ..ground.loading import host_beside
from .ids import Ids
from .indexed import IndexedGraph
from .labels import LabelList, Labels, as_objects, plain

Finder = Callable[[LabelList], Array]
VALUED = "priority", "weight"
"""The arguments that give each label a number."""
NO_VALUES = [(np.empty(0, int), np.empty(0))]


class Batch(NamedTuple):
    labels: LabelList
    values: Array | None = None
    """NaN where there is none."""
    as_written: Ids | None = None
    """If the labels are from text, and were parsed."""


class Listing(ABC):
    argument: str
    """Its name in errors."""
    hint = ""
    """What to try if it names no vertex at all."""
    passes_over_strangers = False
    passed_over = 0
    names_the_others = False
    """Whether it lists the vertices that are not meant, as an answer of dropped ones does."""
    lowest_first = False
    is_text = False
    """Whether it is a file in which 7 may be a number or a name."""

    @property
    def has_values(self) -> bool:
        return self.argument in VALUED

    @abstractmethod
    def batches(self, labels: Labels, find: Finder, host: HostBackend, budget: Budget) -> Iterable[Batch]:
        """The graph's labels settle how a file's text is meant."""

    def joined(self, graph: IndexedGraph, backend: Backend, budget: Budget) -> Iterator[tuple[Array, Array | None]]:
        """The indices of each batch, and its values."""
        find, found, example = graph.finder(host := host_beside(backend)), 0, None
        self.passed_over = 0
        for labels, values, _ in self.batches(graph.labels, find, host, budget):
            if len(labels) > 16:
                budget.require_a_join(len(graph.labels), graph.labels.nbytes, self.argument)
            if (is_stranger := (indices := find(labels)) < 0).any():
                example = plain(as_objects(labels[(first := int(is_stranger.argmax())) : first + 1])[0])
                if not self.passes_over_strangers:
                    raise UnknownLabelError(self.argument, example)
                self.passed_over += int(is_stranger.sum())
                indices = indices[~is_stranger]
                values = None if values is None else values[~moved(is_stranger, is_on_device(values))]
            found += len(indices)
            yield indices, values
        if self.passed_over and not found and graph.n:
            raise self.none_matches(example, graph)

    def values(self, graph: IndexedGraph, backend: Backend, budget: Budget) -> tuple[Array, Array]:
        """The indices that have a number, and their numbers. Both are where the numbers were."""
        joined = self.joined(graph, backend, budget)
        parts = [(moved(at, is_on_device(values)), values) for at, values in joined if values is not None]
        indices, values = parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts or NO_VALUES, strict=True))
        del parts
        xp = library_of(values)
        (is_listed := xp.zeros(graph.source.n, bool))[indices] = True
        if xp.count_nonzero(is_listed) < len(indices):
            (last := xp.empty(graph.source.n, values.dtype))[indices] = values
            if (differs := (last[indices] != values) & ((values == values) | (last == last)[indices])).any():
                label = graph.labels.at(int(indices[differs.argmax()]))
                raise InputError(f"{self.argument}: {label!r} has more than one {self.argument}")
        if values.dtype.kind == "f" and (is_missing := xp.isnan(values)).any():
            return indices[~is_missing], values[~is_missing]
        return indices, values

    def none_matches(self, example: object, graph: IndexedGraph) -> InputError:
        vertex = graph.labels.at(0) if graph.present is None else graph.first_label(graph.present)
        return InputError(
            f"{self.argument}: none of its labels is a vertex of the graph: it has {example!r}, "
            f"and the graph has labels such as {vertex!r}{self.hint}"
        )

    def as_set(self, graph: IndexedGraph, backend: Backend, budget: Budget) -> VertexSet:
        vertices = backend.zeros(graph.source.n, bool)
        for indices, _ in self.joined(graph, backend, budget):
            vertices[backend.asarray(indices)] = True
        return vertices


@dataclass
class Listed(Listing):
    argument: str
    batch: Batch

    def batches(self, labels: Labels, find: Finder, host: HostBackend, budget: Budget) -> Iterable[Batch]:
        return [self.batch]


@dataclass
class Chained(Listing):
    argument: str
    listings: Sequence[Listing]

    def batches(self, labels: Labels, find: Finder, host: HostBackend, budget: Budget) -> Iterable[Batch]:
        return (batch for listing in self.listings for batch in listing.batches(labels, find, host, budget))


@dataclass
class Aligned(Listing):
    """A value for each vertex, in the order of their labels."""

    argument: str
    numbers: Array

    def batches(self, labels: Labels, find: Finder, host: HostBackend, budget: Budget) -> Iterable[Batch]:
        return []

    def joined(self, graph: IndexedGraph, backend: Backend, budget: Budget) -> Iterator[tuple[Array, Array | None]]:
        if self.numbers.shape != (graph.n,):
            raise InputError(
                f"{self.argument} must be a mapping, or have one number for each of the {graph.n:,} vertices "
                f"in the order of their sorted labels; its shape is {self.numbers.shape}"
            )
        xp, present = library_of(self.numbers), graph.present
        yield (
            xp.arange(graph.source.n) if present is None else xp.flatnonzero(moved(present, xp is not np)),
            self.numbers,
        )
