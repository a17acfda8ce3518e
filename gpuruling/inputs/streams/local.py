"""Streams whose passes run in this process."""

from __future__ import annotations

import contextlib
from collections.abc import Generator, Hashable, Iterable, Iterator
from dataclasses import dataclass, field

from ...ground.backend import Backend
from ...ground.errors import EdgesChangedError, InputError
from ...ground.loading import host_beside
from ...ground.progress import with_progress
from ...ground.sharing import Locks
from ...labels.census import Census, Vertices
from ...labels.ids import Pairs
from ...labels.indexed import IndexedGraph
from ...labels.indexing import index_declared
from ...labels.integers import RangeLabels
from ...sources.in_memory import EdgeList
from ...sources.jobs import Job, State
from ...sources.stream import SMALL_CHUNK, Stream
from ..input import Input, Opening
from ..reader import Origin, Reader
from .fingerprint import Fingerprint, changed
from .resizing import resized
from .spool import PairSpool


@dataclass
class Knowledge:
    """What the runs on a stream share, across threads and forks. Only a first pass changes it, under the lock."""

    origin: Origin
    stamp: Hashable
    n: int | None
    m: int | None
    vertices: Vertices | None = None
    reader: Reader | None = None
    was_opened: bool = False
    fingerprint: Fingerprint | None = None
    copy: PairSpool | None = None
    locks: Locks = field(default_factory=Locks)


class Feed(Input):
    """`n` and `m` declare the vertices and the rows."""

    form = "streamed"

    def __init__(self, origin: Origin, n: int | None = None, m: int | None = None) -> None:
        self.origin, self.n, self.m = origin, n, m
        self._known: Knowledge | None = None
        self._locks = Locks()

    def read(self, how: Opening) -> IndexedGraph:
        with self._locks.own():
            stamp = self.origin.stamp()
            if self._known is None or self._known.stamp != stamp:
                self._known = Knowledge(self.origin, stamp, self.n, self.m)
            known = self._known
        return FedStream(known, how).indexed_graph()

    def stored(self) -> dict[str, object]:
        if self._known and self._known.was_opened and self._known.stamp is None:
            raise TypeError("a stream that can be read only once, and has been, cannot be pickled or copied")
        return self.origin.stored() | {"n": self.n, "m": self.m}


class FedStream(Stream):
    """One run's view of a feed."""

    def __init__(self, known: Knowledge, how: Opening) -> None:
        self._known, self._how, self._host = known, how, host_beside(how.backend)
        self._is_read_once = how.is_read_once and known.n is not None and not known.origin.is_file
        self.n = 0 if known.vertices is None else len(known.vertices.labels)

    @property
    def _reader(self) -> Reader:
        self._known.reader = self._known.reader or self._known.origin.reader(self._how)
        return self._known.reader

    def indexed_graph(self) -> IndexedGraph:
        """Takes a pass, unless the vertices are declared."""
        known = self._known
        with known.locks.own():
            vertices = known.vertices = known.vertices or self._declared() or self._census()
        self.n = len(vertices.labels)
        self._how.budget.spare(self.n, vertices.labels.nbytes)
        if self._how.must_know_all and known.fingerprint is None:
            self._count_rows()
        return IndexedGraph(self, vertices.labels, vertices.present, self._reader.read_as(vertices.labels))

    def _declared(self) -> Vertices | None:
        n, declared = self._known.n, self._reader.declared
        if declared is None:
            return None if n is None else Vertices(RangeLabels(n))
        if n not in (None, len(declared)):
            raise InputError(f"{self._reader.name}: n={n}, but the file declares {len(declared):,} vertices")
        return Vertices(declared)

    def _census(self) -> Vertices:
        known, reader = self._known, self._reader
        census = Census(self._host, reader.name, self._how.budget, are_numerals=reader.are_numerals)
        known.copy = known.fingerprint = None  # those of a census that did not end mean nothing
        for _ in self._pass(census):
            self.n = len(census)
        return census.finish()

    def has_deletions(self) -> bool:
        return self._known.fingerprint is not None and self._known.fingerprint.deletions > 0

    @property
    def rows(self) -> int:
        if self._expected_rows() is None:
            self._count_rows()
        return self._expected_rows() or 0

    @property
    def known_size(self) -> int:
        return self._expected_rows() or self.n

    def _expected_rows(self) -> int | None:
        if self._known.fingerprint is not None:
            return self._known.fingerprint.rows
        return self._reader.rows if self._known.m is None else self._known.m

    def _count_rows(self) -> None:
        self._is_read_once = False
        for _ in self._pass():
            pass

    def stored(self) -> dict[str, object]:
        """A copy belongs to this process, so its edges go along."""
        known = self._known
        if known.copy is not None and not self.has_deletions():
            return EdgeList(self.columns(self._host)).stored()
        fingerprint = list(known.fingerprint) if known.fingerprint and not known.copy else None
        return known.origin.stored() | {"n": known.n, "m": known.m, "fingerprint": fingerprint}

    def fold(self, backend: Backend, job: Job[State]) -> State:
        assert self._known.vertices is not None
        index, state = (
            self._known.vertices.indexer(
                self._host, are_numerals=self._reader.are_numerals, are_indices=self._reader.declared is not None
            ),
            job.start(backend),
        )
        try:
            with contextlib.closing(self._pass()) as chunks:
                for pairs in chunks:
                    state = job.checked_add(state, backend, index(pairs), pairs.signs)
        except EdgesChangedError:
            raise changed(self._reader.name) from None
        return state

    def _pass(self, census: Census | None = None) -> Generator[Pairs]:
        self.passes += 1
        with contextlib.closing(self._chunks(census)) as chunks:
            for pairs in with_progress(chunks, self._how.shows_progress, f"pass {self.passes}", self._expected_rows()):
                self.buffer_rows = max(self.buffer_rows, pairs.rows)
                yield pairs

    def _chunks(self, census: Census | None) -> Generator[Pairs]:
        known = self._known
        with known.locks.own():
            if known.fingerprint is None:
                yield from self._first_reading(census)
                return
        if known.copy is not None:
            yield from self._resized(known.copy)
            return
        seen = Fingerprint()
        for pairs in self._read():
            seen = seen.plus(Fingerprint.of(pairs, self._host))
            yield pairs
        self._check_unchanged(seen == known.fingerprint)

    def _first_reading(self, census: Census | None) -> Iterator[Pairs]:
        """Parsing text and looking labels up are the slow parts of a pass, so a file's are done once, into a copy."""
        known, reader, seen = self._known, self._reader, Fingerprint()
        is_copied = reader.are_numerals or not (reader.can_reopen or self._is_read_once)
        with contextlib.ExitStack() as unless_whole:
            copy = None
            for given in self._read():
                if known.n is not None and reader.declared is None:
                    index_declared(given, known.n, reader.name, seen.rows)
                pairs = given if census is None else census.add(given)
                if not seen.rows and (is_copied or (known.origin.is_file and pairs.are_numbers)):
                    unless_whole.callback((copy := PairSpool()).close)
                seen = seen.plus(
                    Fingerprint.of_counts(given) if copy or not reader.can_reopen else Fingerprint.of(given, self._host)
                )
                if copy:
                    copy.append(pairs)
                yield pairs
            self._check_unchanged(True)
            if known.m not in (None, seen.rows):
                raise InputError(f"{reader.name}: m={known.m}, but the stream has {seen.rows:,} rows")
            unless_whole.pop_all()
        known.copy, known.fingerprint = copy or (PairSpool() if is_copied else None), seen

    def _read(self) -> Iterator[Pairs]:
        if self._known.was_opened and not self._reader.can_reopen:
            raise InputError(
                f"{self._reader.name}: this takes another pass, and the stream could be read only once; "
                "give EdgeStream a function that returns a new iterator each time"
            )
        self._known.was_opened = True
        return self._resized(self._reader.chunks(self._host, self._how.budget))

    def _resized(self, chunks: Iterable[Pairs]) -> Iterator[Pairs]:
        return resized(chunks, lambda: max(SMALL_CHUNK, self.n // 4), self._how.budget.chunk_rows, self._reader.name)

    def _check_unchanged(self, has_the_same_rows: bool) -> None:
        origin = self._known.origin
        if not has_the_same_rows or (origin.is_file and self._known.stamp and origin.stamp() != self._known.stamp):
            raise changed(origin.name)
