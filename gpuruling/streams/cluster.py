"""Dask: a pass is a task for each partition, and a tree that merges their states. The edges stay on the workers."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from typing import Any

import numpy as np

from ..backend import Array, Backend, load_backend
from ..devices import is_on_device, to_host
from ..errors import EdgesChangedError, InputError
from ..graph.indexed import IndexedGraph
from ..graph.labels import Labels
from ..graph.rows import Pairs
from ..interop.frames import pair_of
from .budget import Budget
from .census import Census, Fingerprint, changed, indexed
from .chunks import pairs_of, resized
from .progress import bar
from .stream import Job, Stream

FAN_IN = 8


@dataclasses.dataclass
class Partitions:
    """Each of `parts` is a Dask `Delayed` of a frame, an array, or a function that gives chunks of pairs."""

    parts: list[Any]
    name: str = "graph"
    description: str = "Dask partitions"
    is_text_file: bool = False
    declared: Labels | None = None
    check_rows: Callable[[int], None] | None = None


def partitions_of(collection: Any) -> Partitions:
    if hasattr(collection, "columns"):
        names = pair_of(list(collection.columns), "graph")
        return Partitions(collection[names].to_delayed())
    if collection.ndim != 2 or collection.shape[1] != 2:
        hint = "; pass its transpose, .T" * (collection.ndim == 2 and collection.shape[0] == 2)
        raise InputError(f"graph must have shape (m, 2), not {collection.shape}{hint}")
    return Partitions(list(collection.rechunk({1: 2}).to_delayed().ravel()))


@dataclasses.dataclass(frozen=True)
class _Bits:
    packed: Array
    length: int


def _with_arrays(value: Any, change: Callable[[Any], Any]) -> Any:
    if isinstance(value, np.ndarray | _Bits) or is_on_device(value):
        return change(value)
    if isinstance(value, Job):
        return dataclasses.replace(
            value, **{f.name: _with_arrays(getattr(value, f.name), change) for f in dataclasses.fields(value)}
        )
    if isinstance(value, tuple):
        return getattr(type(value), "_make", tuple)(_with_arrays(item, change) for item in value)
    return value


class Parcel:
    """A value on its way between processes, with a set as one bit a vertex. Dask does not look inside."""

    def __init__(self, value: Any) -> None:
        self._value = _with_arrays(
            value, lambda a: _Bits(np.packbits(to_host(a)), len(a)) if a.dtype == bool else to_host(a)
        )

    def opened(self, backend: Backend | None = None, *, to_change: bool = True) -> Any:
        """A task may run twice, so it changes only a copy of its input."""

        def unpacked(array: Any) -> Array:
            if isinstance(array, _Bits):
                array = np.unpackbits(array.packed, count=array.length).view(bool)
            elif to_change or not array.flags.writeable:
                array = array.copy()
            placed: Array = array if backend is None else backend.asarray(array)
            return placed

        return _with_arrays(self._value, unpacked)


@dataclasses.dataclass(frozen=True)
class _Worker:
    """What a task needs to know, besides its job."""

    backend: str
    threads: int | None
    budget: Budget
    name: str

    def chunks(self, part: Any) -> Iterator[Pairs]:
        rows = self.budget.chunk_rows
        given: Iterable[Pairs] = part(rows) if callable(part) else [pairs_of(part, self.name, may_have_signs=False)]
        return resized(given, lambda: 0, rows, self.name)

    def count(self, part: Any) -> tuple[Census, Fingerprint]:
        backend, census, seen = load_backend(self.backend, self.threads), Census(2**31), Fingerprint()
        for pairs in self.chunks(part):
            census.add(pairs, backend)
            seen = seen.plus(Fingerprint.of(pairs))
        return census, seen

    def run(self, part: Any, parcel: Parcel, labels: Parcel, before: Parcel | None) -> Parcel:
        backend = load_backend(self.backend, self.threads, self.budget.memory)
        job, known = parcel.opened(backend, to_change=False), labels.opened()
        state, seen, largest = (job.start(backend), Fingerprint(), 0) if before is None else before.opened(backend)
        try:
            for pairs in self.chunks(part):
                state = job.checked_add(state, backend, indexed(pairs, known, self.name), pairs.signs)
                seen, largest = seen.plus(Fingerprint.of(pairs)), max(largest, pairs.rows)
            backend.confirm()
        except EdgesChangedError:
            raise changed(self.name) from None
        return Parcel((state, seen, largest))


def _merge_counts(*counts: tuple[Census, Fingerprint]) -> tuple[Census, Fingerprint]:
    census, seen = counts[0]
    for more, more_seen in counts[1:]:
        census, seen = census.merged(more), seen.plus(more_seen)
    return census, seen


def _merge_states(parcel: Parcel, first: Parcel, *others: Parcel) -> Parcel:
    job, (state, seen, largest) = parcel.opened(to_change=False), first.opened()
    for other in others:
        more, more_seen, rows = other.opened(to_change=False)
        state, seen, largest = job.merge(state, more), seen.plus(more_seen), max(largest, rows)
    return Parcel((state, seen, largest))


def _task(function: Callable[..., Any], *arguments: Any) -> Any:
    return import_module("dask").delayed(function, pure=False)(*arguments)


def _shared(value: Any) -> Any:
    """One node of the task graph, which is sent once and outlives any worker."""
    return import_module("dask").delayed(Parcel(value), traverse=False, pure=False)


def _in_a_tree(results: list[Any], merge: Callable[..., Any], *leading: Any) -> Any:
    while len(results) > 1:
        results = [_task(merge, *leading, *results[first : first + FAN_IN]) for first in range(0, len(results), FAN_IN)]
    return results[0]


class ClusterStream(Stream):
    def __init__(
        self, partitions: Partitions, backend: str, threads: int | None, budget: Budget, shows_progress: bool
    ) -> None:
        self._parts = partitions.parts or [np.empty((0, 2), np.int64)]
        self._worker = _Worker(backend, threads, budget, partitions.name)
        self._shows_progress, self.description = shows_progress, partitions.description
        census, self._fingerprint = self._compute(
            _in_a_tree([_task(self._worker.count, p) for p in self._parts], _merge_counts)
        )
        if partitions.check_rows:
            partitions.check_rows(self.rows)
        self._labels, self._present = partitions.declared, None
        if self._labels is None:
            self._labels, self._present = census.vertices(partitions.name, is_text_file=partitions.is_text_file)
        self.n, self.has_deletions = len(self._labels), self._fingerprint.deletions > 0
        budget.spare(self.n, self._labels.nbytes)

    def indexed_graph(self) -> IndexedGraph:
        assert self._labels is not None
        return IndexedGraph(self, self._labels, self._present)

    @property
    def rows(self) -> int:
        return int(self._fingerprint.rows)

    def _compute(self, result: Any) -> Any:
        self.passes += 1
        with bar(self._shows_progress, f"pass {self.passes}", None), warnings.catch_warnings():
            # The state of the vertices is meant to travel in the graph: scattered data is lost with its worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            return result.compute(optimize_graph=False)

    def fold(self, backend: Backend, job: Job) -> Any:
        parcel, labels = _shared(job), _shared(self._labels)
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
        return state
