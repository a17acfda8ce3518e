"""Streams whose passes run in this process."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Generator, Iterator
from typing import Any

from ..backend import Backend, EdgeList
from ..errors import EdgesChangedError, InputError
from ..graph.indexed import IndexedGraph
from ..graph.labels import RangeLabels
from ..graph.pairs import index_declared
from ..graph.rows import Pairs
from .budget import Budget
from .census import Census, Fingerprint, changed, indexed
from .chunks import resized
from .edge_stream import EdgeStream
from .progress import bar
from .spool import Spool
from .stream import Job, Stream

SMALL_CHUNK = 2**16


class ArrayStream(Stream):
    """Edges that are in memory, for an algorithm or a model that reads them in passes."""

    def __init__(self, edges: EdgeList, budget: Budget) -> None:
        self._edges, self.n = edges, edges.n
        self._chunk_rows = min(budget.chunk_rows, max(SMALL_CHUNK, edges.n))

    @property
    def rows(self) -> int:
        return self._edges.rows

    def fold(self, backend: Backend, job: Job) -> Any:
        self.passes, self.buffer_rows = self.passes + 1, min(self._chunk_rows, self.rows)
        state = job.start(backend)
        for first in range(0, self.rows, self._chunk_rows):
            part = slice(first, first + self._chunk_rows)
            state = job.checked_add(
                state, backend, EdgeList(self._edges.sources[part], self._edges.targets[part], self.n), None
            )
        return state


class FedStream(Stream):
    """One run's view of an `EdgeStream`."""

    def __init__(
        self, stream: EdgeStream, backend: Backend, budget: Budget, shows_progress: bool, *, is_read_once: bool
    ) -> None:
        self._feed, self._known = stream._feed, stream._knowledge()
        self._backend, self._budget, self._shows_progress = backend, budget, shows_progress
        self._declared_n, self._declared_rows, self.n = stream.n, stream.m, 0
        self._is_read_once = is_read_once and stream.n is not None and not self._feed.is_file
        self._opened: Iterator[Pairs] | None = None

    def indexed_graph(self, *, must_know_all: bool) -> IndexedGraph:
        """Takes a pass, unless the vertices are declared."""
        feed, known = self._feed, self._known
        if feed.is_file and known.labels is None:  # its start may declare them
            chunks = self._open()
            self._opened = itertools.chain(list(itertools.islice(chunks, 1)), chunks)
        if feed.declared is not None and self._declared_n not in (None, len(feed.declared)):
            raise InputError(
                f"{feed.name}: n={self._declared_n}, but the file declares {len(feed.declared):,} vertices"
            )
        if known.labels is None and (feed.declared is not None or self._declared_n is not None):
            known.labels = RangeLabels(self._declared_n or 0) if feed.declared is None else feed.declared
        if known.labels is None:
            self._take_census()
        assert known.labels is not None
        self.n = len(known.labels)
        self._budget.spare(self.n, known.labels.nbytes)
        if must_know_all and known.fingerprint is None:
            self._count_rows()
        return IndexedGraph(self, known.labels, known.present)

    @property
    def has_deletions(self) -> bool:  # type: ignore[override]
        return self._known.fingerprint is not None and self._known.fingerprint.deletions > 0

    @property
    def description(self) -> str:  # type: ignore[override]
        return self._feed.description

    @property
    def rows(self) -> int:
        if self._expected_rows() is None:
            self._count_rows()
        return self._expected_rows() or 0

    def _expected_rows(self) -> int | None:
        if self._known.fingerprint is not None:
            return self._known.fingerprint.rows
        return self._feed.rows if self._declared_rows is None else self._declared_rows

    def _count_rows(self) -> None:
        self._is_read_once = False
        for _ in self._pass():
            pass

    def _take_census(self) -> None:
        budget = self._budget
        census = Census(most_marks=2**31 if budget.memory is None else budget.memory // 4)
        with contextlib.closing(self._pass()) as chunks:
            for pairs in chunks:
                census.add(pairs, self._backend)
                count, size = census.known_others()
                self.n = max(len(census.marks), count)
                if budget.memory is not None and size > budget.memory // 4:
                    budget.spare(count, 3 * size, are_all=False)
        self._known.labels, self._known.present = census.vertices(self._feed.name, is_text_file=self._feed.is_text_file)

    def fold(self, backend: Backend, job: Job) -> Any:
        feed, known, state = self._feed, self._known, job.start(backend)
        assert known.labels is not None
        labels = RangeLabels(self.n) if known.copy_has_indices else known.labels
        # Looking labels up is the slow part of a pass, so it is done once where a copy is allowed.
        is_worth_a_copy = not isinstance(labels, RangeLabels) and (feed.is_file or known.copy is not None)
        with self._copying(is_worth_a_copy) as copy, contextlib.closing(self._pass()) as chunks:
            for pairs in chunks:
                edges = indexed(pairs, labels, feed.name)
                if copy:
                    copy.append(Pairs(edges.sources, edges.targets, None, pairs.signs))
                try:
                    state = job.checked_add(state, backend, edges, pairs.signs)
                except EdgesChangedError:
                    raise changed(feed.name) from None
        known.copy_has_indices |= is_worth_a_copy
        return state

    @contextlib.contextmanager
    def _copying(self, is_wanted: bool) -> Iterator[Spool | None]:
        """The copy replaces any earlier one once it is whole."""
        copy = Spool() if is_wanted else None
        try:
            yield copy
        except BaseException:
            if copy:
                copy.close()
            raise
        self._known.copy = copy or self._known.copy

    def _pass(self) -> Generator[Pairs]:
        self.passes += 1
        chunks = self._known.copy or self._read_feed()
        with bar(self._shows_progress, f"pass {self.passes}", self._expected_rows()) as advance:
            for pairs in resized(
                chunks, lambda: max(SMALL_CHUNK, self.n // 4), self._budget.chunk_rows, self._feed.name
            ):
                self.buffer_rows = max(self.buffer_rows, pairs.rows)
                yield pairs
                advance(pairs.rows)

    def _open(self) -> Iterator[Pairs]:
        if self._known.was_opened and not self._feed.can_reopen:
            raise InputError(
                f"{self._feed.name}: this takes another pass, and the stream could be read only once; "
                "give EdgeStream a function that returns a new iterator each time"
            )
        self._known.was_opened = True
        return self._feed.read(self._budget.chunk_rows)

    def _read_feed(self) -> Iterator[Pairs]:
        feed, known, seen = self._feed, self._known, Fingerprint()
        chunks, self._opened = self._opened or self._open(), None
        wants_copy = feed.is_text_file or not (feed.can_reopen or self._is_read_once)
        is_compared = not wants_copy and feed.can_reopen
        with self._copying(wants_copy) as copy:
            for pairs in chunks:
                if known.fingerprint is None and self._declared_n is not None and feed.declared is None:
                    check_declared(pairs, self._declared_n, feed.name, seen.rows)
                seen = seen.plus(Fingerprint.of(pairs) if is_compared else Fingerprint.of_counts(pairs))
                if copy and pairs.rows:
                    copy.append(pairs)
                yield pairs
            if known.fingerprint not in (None, seen) or (feed.is_file and feed.stamp() != known.stamp):
                raise changed(feed.name)
            if self._declared_rows not in (None, seen.rows):
                raise InputError(f"{feed.name}: m={self._declared_rows}, but the stream has {seen.rows:,} rows")
        known.fingerprint = seen


def check_declared(pairs: Pairs, n: int, name: str, first_row: int) -> None:
    if pairs.is_text:
        raise InputError(f"n={n} declares the vertices 0 to n-1, but {name} has other labels; leave n out")
    index_declared(pairs.sources, pairs.targets, n, name, first_row)
