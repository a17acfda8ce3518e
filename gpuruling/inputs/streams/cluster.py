"""Dask: a pass is a task for each partition, and a tree that merges their states. The edges stay on the workers."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Callable, Iterator
from importlib import import_module
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ...ground.backend import Backend
from ...ground.budget import Budget
from ...ground.errors import EdgesChangedError
from ...ground.host import HostBackend
from ...ground.loading import host_beside, load_backend
from ...ground.progress import bar
from ...labels.census import Census, Vertices
from ...labels.ids import Pairs
from ...labels.indexed import IndexedGraph
from ...sources.jobs import Job, State
from ...sources.stream import Stream
from ..input import Input, Opening
from ..objects.any_object import AnyObject
from ..objects.chunks import pairs_in
from ..reader import Reader
from .fingerprint import Fingerprint, changed
from .parcel import Parcel
from .resizing import resized

if TYPE_CHECKING:
    from dask.delayed import Delayed

FAN_IN = 8
Counted = tuple[Vertices, Fingerprint]


@dataclasses.dataclass
class Partitions(Input):
    """Each of `parts` is a Dask `Delayed` of a frame, an array or a `Reader`."""

    parts: list[Delayed]
    reader: Reader | None = None
    """The one that was cut into the parts."""
    form = "streamed"

    def read(self, how: Opening) -> IndexedGraph:
        stream = ClusterStream(self, how)
        labels, present = stream.vertices.labels, stream.vertices.present
        return IndexedGraph(stream, labels, present, self.reader.read_as(labels) if self.reader else "Dask partitions")


@dataclasses.dataclass(frozen=True)
class _Worker:
    """What a task needs to know, besides its job."""

    backend: str
    threads: int | None
    budget: Budget
    name: str
    are_numerals: bool
    are_indices: bool
    rows: int = 0
    """Of all the partitions."""

    def _host(self) -> HostBackend:
        return host_beside(load_backend(self.backend, self.threads, host_rows=0))

    def _census(self) -> Census:
        return Census(self._host(), self.name, self.budget, are_numerals=self.are_numerals)

    def _chunks(self, part: object) -> Iterator[Pairs]:
        given = (
            part.chunks(self._host(), self.budget)
            if isinstance(part, Reader)
            else [pairs_in(part, self.name, may_have_signs=False)]
        )
        return resized(given, lambda: 0, self.budget.chunk_rows, self.name)

    def count(self, part: object) -> Counted:
        census, seen = self._census(), Fingerprint()
        for pairs in self._chunks(part):
            seen = seen.plus(Fingerprint.of(pairs, self._host()))
            if not self.are_indices:
                census.add(pairs)
        return dataclasses.replace(census.finish(), places=None), seen

    def merge_counts(self, *counts: Counted) -> Counted:
        census, seen = self._census(), Fingerprint()
        for vertices, more in counts:
            census.add_vertices(vertices)
            seen = seen.plus(more)
        return dataclasses.replace(census.finish(), places=None), seen

    def run(self, part: object, parcel: Parcel, labels: Parcel, before: Parcel | None) -> Parcel:
        host_rows = None if AnyObject(part).on_device else self.rows
        backend, host = load_backend(self.backend, self.threads, self.budget.memory, host_rows), self._host()
        job = parcel.opened(backend, to_change=False)
        index = Vertices(labels.opened()).indexer(host, are_numerals=self.are_numerals, are_indices=self.are_indices)
        state, seen, largest = (job.start(backend), Fingerprint(), 0) if before is None else before.opened(backend)
        try:
            for pairs in self._chunks(part):
                state = job.checked_add(state, backend, index(pairs), pairs.signs)
                seen, largest = seen.plus(Fingerprint.of(pairs, host)), max(largest, pairs.rows)
            backend.confirm()
        except EdgesChangedError:
            raise changed(self.name) from None
        return Parcel((state, seen, largest))


def _merge_states(parcel: Parcel, first: Parcel, *others: Parcel) -> Parcel:
    job, (state, seen, largest) = parcel.opened(to_change=False), first.opened()
    for other in others:
        more, more_seen, rows = other.opened(to_change=False)
        state, seen, largest = job.merge(state, more), seen.plus(more_seen), max(largest, rows)
    return Parcel((state, seen, largest))


def _task(function: Callable[..., object], *arguments: object) -> Delayed:
    return import_module("dask").delayed(function, pure=False)(*arguments)


def _shared(value: object) -> Delayed:
    """One node of the task graph, which is sent once and outlives any worker."""
    return import_module("dask").delayed(Parcel(value), traverse=False, pure=False)


def _in_a_tree(results: list[Delayed], merge: Callable[..., object], *leading: object) -> Delayed:
    while len(results) > 1:
        results = [_task(merge, *leading, *results[first : first + FAN_IN]) for first in range(0, len(results), FAN_IN)]
    return results[0]


class ClusterStream(Stream):
    def __init__(self, partitions: Partitions, how: Opening, known: Counted | None = None) -> None:
        self._parts, reader = partitions.parts or [np.empty((0, 2), np.int64)], partitions.reader
        declared = None if reader is None else reader.declared
        name, are_numerals = ("graph", False) if reader is None else (reader.name, reader.are_numerals)
        self._worker = _Worker(*how.workers, how.budget, name, are_numerals, declared is not None)
        self._shows_progress = how.shows_progress
        counts = (_task(self._worker.count, part) for part in self._parts)
        self._fingerprint: Fingerprint
        vertices, self._fingerprint = known or self._compute(_in_a_tree([*counts], self._worker.merge_counts))
        self.vertices: Vertices = vertices if declared is None else Vertices(declared)
        self.n, self._worker = len(self.vertices.labels), dataclasses.replace(self._worker, rows=self.rows)
        how.budget.spare(self.n, self.vertices.labels.nbytes)

    def has_deletions(self) -> bool:
        return self._fingerprint.deletions > 0

    def stored(self) -> dict[str, object]:
        return {"partitions": self._parts, "fingerprint": list(self._fingerprint)}

    @property
    def rows(self) -> int:
        return int(self._fingerprint.rows)

    def _compute(self, result: Delayed) -> Any:
        self.passes += 1
        with bar(self._shows_progress, f"pass {self.passes}", None), warnings.catch_warnings():
            # The state of the vertices is meant to travel in the graph: scattered data is lost with its worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            return result.compute(optimize_graph=False)

    def fold(self, backend: Backend, job: Job[State]) -> State:
        parcel, labels = _shared(job), _shared(self.vertices.labels)
        if job.is_ordered:
            result = None
            for part in self._parts:
                result = _task(self._worker.run, part, parcel, labels, result)
        else:
            states = [_task(self._worker.run, part, parcel, labels, None) for part in self._parts]
            result = _in_a_tree(states, _merge_states, parcel)
        state, seen, largest = self._compute(result).opened(backend)
        if seen != self._fingerprint:
            raise changed(self._worker.name)
        self.buffer_rows = max(self.buffer_rows, largest)
        return cast(State, state)
