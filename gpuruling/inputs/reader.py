"""A reader gives the pairs of one input, a chunk at a time. A whole read, a stream and Dask all take these chunks."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from ..ground.arrays import kernel_columns
from ..ground.budget import BYTES_PER_BUILT_ROW, Budget
from ..ground.devices import Array
from ..ground.host import HostBackend
from ..ground.loading import host_beside
from ..ground.progress import with_progress
from ..labels.ids import NO_PAIRS, Pairs, joined
from ..labels.indexed import IndexedGraph
from ..labels.indexing import index_chunks
from ..labels.labels import Labels
from ..sources.in_memory import EdgeList
from .input import Opening

Copied = TypeVar("Copied")


class Reader(ABC):
    name, description = "graph", ""
    declared: Labels | None = None
    """If the input declares its vertices, its pairs are their indices."""
    rows: int | None = None
    are_numerals = False
    """Whether it parses text, which is worth doing only once, and where 7 is a number only if every id is one."""
    can_reopen = True

    @abstractmethod
    def chunks(self, host: HostBackend, budget: Budget) -> Iterator[Pairs]: ...

    def parts(self) -> Sequence[Reader]:
        """For Dask's workers. If one raises, or `accepts_rows` is false of them all, only `chunks` can say why."""
        return [self]

    def accepts_rows(self, rows: int) -> bool:
        return True

    def has_more_rows_than(self, limit: int) -> bool | None:
        return None if self.rows is None else self.rows > limit

    def whole(self, how: Opening) -> IndexedGraph:
        declared, budget = self.declared, how.budget

        def chunks() -> Iterator[Pairs]:
            rows = 0
            for pairs in with_progress(
                self.chunks(host_beside(how.backend), budget), how.shows_progress, "reading", self.rows
            ):
                rows += pairs.rows
                budget.require(
                    BYTES_PER_BUILT_ROW * rows, f"{rows:,} rows so far, which this run holds unless told to stream"
                )
                yield pairs

        if declared is None:
            graph = index_chunks(chunks(), how.backend, self.name, are_numerals=self.are_numerals, budget=budget)
            budget.spare(graph.source.n, graph.labels.nbytes)
            return replace(graph, read_as=self.read_as(graph.labels))
        budget.spare(len(declared), declared.nbytes)
        pairs = joined([*chunks()] or [NO_PAIRS], self.name)
        edges = pairs.edges(*kernel_columns(pairs.sources, pairs.targets), len(declared))
        return IndexedGraph(EdgeList(edges), declared, None, self.description)

    def read_as(self, labels: Labels) -> str:
        return self.description + f", {labels.kind} labels" * (self.declared is None)


class Loaded(Reader):
    """For the formats that can only be read whole."""

    def __init__(self, name: str, description: str, labels: Labels, sources: Array, targets: Array) -> None:
        self.name, self.description, self.declared = name, description, labels
        self.pairs, self.rows = Pairs(sources, targets), len(sources)

    def chunks(self, host: HostBackend, budget: Budget) -> Iterator[Pairs]:
        yield self.pairs


def changed_copy(original: Copied, **changes: object) -> Copied:
    copied = copy.copy(original)
    vars(copied).update(changes)
    return copied


class Origin(ABC):
    """Where a stream's reader comes from."""

    name = "graph"
    is_file = False

    @abstractmethod
    def reader(self, how: Opening) -> Reader: ...

    @abstractmethod
    def stamp(self) -> Hashable:
        """While this stays equal, what an earlier run learnt still holds."""

    @abstractmethod
    def stored(self) -> dict[str, object]:
        """What a pickle keeps of it."""
