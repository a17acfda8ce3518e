"""A reader gives the pairs of one input, a chunk at a time. A whole read, a stream and Dask all take these chunks."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Self, TypeVar

import numpy as np

from ..ground.arrays import kernel_columns
from ..ground.arrow import pa
from ..ground.budget import BYTES_PER_BUILT_ROW, Budget
from ..ground.devices import Array
from ..ground.errors import InputError
from ..ground.host import HostBackend
from ..ground.loading import host_beside
from ..ground.progress import with_progress
from ..labels.ids import Pairs, plain_integers
from ..labels.indexed import IndexedGraph
from ..labels.indexing import in_one_chunk, index_chunks
from ..labels.labels import Labels
from ..labels.numbering import Numbering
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
        pairs = in_one_chunk([*chunks()], host_beside(how.backend), self.name)
        edges = pairs.edges(*kernel_columns(pairs.sources, pairs.targets), len(declared))
        return IndexedGraph(EdgeList(edges), declared, None, self.description)

    def read_as(self, labels: Labels) -> str:
        return self.description + f", {labels.kind} labels" * (self.declared is None)


class Loaded(Reader):
    """For the formats that can only be read whole."""

    def __init__(self, name: str, description: str, labels: Labels, sources: Array, targets: Array) -> None:
        self.name, self.description, self.declared = name, description, labels
        self.pairs, self.rows = Pairs(sources, targets), len(sources)

    @classmethod
    def named(
        cls, name: str, description: str, names: list[str], sources: Array, targets: Array, host: HostBackend
    ) -> Self:
        """The ends are positions among the names."""
        if len(set(names)) < len(names):
            raise InputError(f"{name}: several vertices have the name {Counter(names).most_common(1)[0][0]!r}")
        ids, numbering = pa.array(names, "large_string"), Numbering(host, name)
        numbering.add((plain_integers([ids]) or [ids])[0])
        labels, places = numbering.finish()
        return cls(name, description, labels, places[sources], places[targets])

    def chunks(self, host: HostBackend, budget: Budget) -> Iterator[Pairs]:
        yield self.pairs


class Several(Reader):
    """One graph from the readers of several files."""

    def __init__(self, name: str, readers: Sequence[Reader]) -> None:
        self.name, self._readers = name, readers
        self.description = f"{len(readers)} files: {'; '.join(dict.fromkeys(reader.description for reader in readers))}"
        self.are_numerals = any(reader.are_numerals or reader.declared is not None for reader in readers)
        self.can_reopen = all(reader.can_reopen for reader in readers)
        self.rows = (
            None if self.are_numerals or any(r.rows is None for r in readers) else sum(r.rows or 0 for r in readers)
        )

    def parts(self) -> Sequence[Reader]:
        cut = ([Several(self.name, [r])] if r.declared is not None else r.parts() for r in self._readers)
        return [part for parts in cut for part in parts]

    def has_more_rows_than(self, limit: int) -> bool | None:
        """As if they were all of one size, unless they know their rows."""
        answers = (reader.has_more_rows_than(limit // len(self._readers)) for reader in self._readers)
        return self.rows > limit if self.rows is not None else next((a for a in answers if a is not False), False)

    def chunks(self, host: HostBackend, budget: Budget) -> Iterator[Pairs]:
        for reader in self._readers:
            if (labels := reader.declared) is None:
                yield from reader.chunks(host, budget)
                continue
            budget.spare(len(labels))
            yield Pairs(vertices := labels.ids(np.arange(len(labels))), vertices)
            for pairs in reader.chunks(host, budget):
                yield pairs._replace(sources=labels.ids(pairs.sources), targets=labels.ids(pairs.targets))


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
