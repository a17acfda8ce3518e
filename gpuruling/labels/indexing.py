"""From rows of ids in memory to an `IndexedGraph`, without sorting the rows."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Sequence

import numpy as np

from ..ground.arrays import distinct, kernel_columns
from ..ground.backend import Backend
from ..ground.budget import Budget
from ..ground.devices import extremes, is_on_device, library_of
from ..ground.errors import EdgesChangedError, InputError
from ..ground.host import HostBackend
from ..ground.layouts import MOST_VERTICES, Columns
from ..ground.loading import host_beside, load_backend
from ..sources.in_memory import EdgeList, Uncounted
from .ids import NO_PAIRS, Pairs, joined
from .indexed import IndexedGraph
from .integers import IntegerLabels, RangeLabels
from .numbering import Numbering

# Ids serve as indices while that wastes no more than this many indices for each row, plus the spare ones.
INDICES_PER_ROW, SPARE_INDICES = 4, 4096
FEWEST_UNCOUNTED_ROWS = 2**18


def index_declared(pairs: Pairs, n: int, argument: str, first_row: int = 0) -> IndexedGraph:
    """The vertices are 0…n−1, whether they occur or not."""
    if not pairs.are_integers:
        raise other_labels(n, argument)
    for column in () if _are_below(pairs, n) else (pairs.sources, pairs.targets):
        if (is_bad := (column < 0) | (column >= n)).any():
            row = int(is_bad.argmax())
            raise InputError(
                f"{argument}: row {first_row + row} has the id {column[row]}, but n={n} allows 0 to {n - 1}"
            )
    edges = pairs.edges(*kernel_columns(pairs.sources, pairs.targets), n)
    return IndexedGraph(EdgeList(edges), RangeLabels(n, on_device=edges.on_device))


def _are_below(pairs: Pairs, n: int) -> bool:
    if not is_on_device(pairs.sources):
        return all(low == 0 and high < n for low, high in map(extremes, (pairs.sources, pairs.targets)))
    with contextlib.suppress(EdgesChangedError):
        load_backend("cuda").occurring(Columns(*kernel_columns(pairs.sources, pairs.targets), n))
        return True
    return False


def other_labels(n: int, argument: str) -> InputError:
    return InputError(f"n={n} declares the vertices 0 to n-1, but {argument} has other labels; leave n out")


def index_chunks(
    chunks: Iterable[Pairs],
    backend: Backend,
    argument: str,
    n: int | None = None,
    *,
    are_numerals: bool = False,
    budget: Budget | None = None,
) -> IndexedGraph:
    """The vertices are the ids that occur, unless `n` declares them. Only a lone chunk may be on the device."""
    if n is not None:
        return index_declared(joined([*chunks] or [NO_PAIRS], argument), n, argument)
    held, numbering = [], Numbering(host_beside(backend), argument, are_numerals=are_numerals, budget=budget)
    for pairs in filter(lambda pairs: pairs.rows or is_on_device(pairs.sources), chunks):
        held.append(numbering.numbered(pairs) if len(numbering) or not _may_be_indices(pairs) else pairs)
    if len(numbering):
        return _numbered(held, numbering, host_beside(backend))
    pairs = in_one_chunk(held, host_beside(backend), argument)
    held.clear()

    def census() -> IndexedGraph:
        with contextlib.suppress(EdgesChangedError):  # negative or far apart
            return _as_indices(pairs, backend)
        is_there = is_on_device(pairs.sources)
        return _numbered_on_device(pairs) if is_there else _numbered([pairs], numbering, host_beside(backend))

    if not (n := _guessed_n(pairs)):
        return census()
    edges = Columns(*kernel_columns(pairs.sources, pairs.targets), n)
    return IndexedGraph(Uncounted(edges), RangeLabels(n), census=census)


def in_one_chunk(chunks: Sequence[Pairs], host: HostBackend, argument: str) -> Pairs:
    """Of integers."""
    if len(chunks) > 1 and all(pairs.is_edge is None for pairs in chunks):
        with contextlib.suppress(EdgesChangedError):
            return Pairs(*host.packed([Columns(*kernel_columns(*pairs[:2]), MOST_VERTICES) for pairs in chunks]).T)
    return joined(chunks or [NO_PAIRS], argument)


def _guessed_n(pairs: Pairs) -> int:
    """A little beyond the largest id of a sample, if the ids seem to be indices and a pass is worth saving; or 0."""
    if pairs.rows < FEWEST_UNCOUNTED_ROWS or pairs.is_edge is not None or is_on_device(pairs.sources):
        return 0
    lows, highs = zip(*(extremes(ids[:: -(pairs.rows // 2048 | 1)].copy()) for ids in pairs[:2]), strict=True)
    n = max(highs) * 65 // 64 + 64
    return n if min(lows) >= 0 and n <= min(INDICES_PER_ROW * pairs.rows, MOST_VERTICES) else 0


def _numbered(held: list[Pairs], numbering: Numbering, host: HostBackend) -> IndexedGraph:
    held[:] = [pairs if pairs.are_numbers else numbering.numbered(pairs) for pairs in held]
    labels, places = numbering.finish()
    rows = sum(pairs.rows for pairs in held)
    sources, targets = held[0][:2] if len(held) == 1 else np.empty((2, rows), np.int32)
    while held:  # each chunk's memory is freed as it is passed
        pairs = held.pop()
        part, rows = slice(rows - pairs.rows, rows), rows - pairs.rows
        host.take(places, pairs.sources, out=sources[part])
        host.take(places, pairs.targets, out=targets[part])
        if pairs.is_edge is not None:
            np.copyto(targets[part], sources[part], where=~pairs.is_edge)
    return IndexedGraph(EdgeList(Columns(sources, targets, len(labels))), labels)


def _may_be_indices(pairs: Pairs) -> bool:
    """Hashes show at once."""
    return pairs.are_integers and (is_on_device(pairs.sources) or 0 <= pairs.sources[0] < MOST_VERTICES)


def _as_indices(pairs: Pairs, backend: Backend) -> IndexedGraph:
    limit = min(INDICES_PER_ROW * pairs.rows + SPARE_INDICES, MOST_VERTICES)
    ends = backend.place(Columns(*kernel_columns(pairs.sources, pairs.targets), limit))
    present = backend.occurring(ends)
    labels = RangeLabels(len(present), on_device=is_on_device(pairs.sources))
    return IndexedGraph(EdgeList(pairs.edges(ends.sources, ends.targets, len(present))), labels, present)


def _numbered_on_device(pairs: Pairs) -> IndexedGraph:
    xp, ends = library_of(pairs.sources), [pairs.sources, pairs.targets]
    is_huge = pairs.sources.dtype.kind == "u" and max(extremes(column)[1] for column in ends) >= 2**63
    ids = xp.concatenate(ends, dtype=np.uint64 if is_huge else np.int64, casting="unsafe")
    values = distinct(ids.copy())
    indices = xp.searchsorted(values, ids).astype(np.int32)
    edges = pairs.edges(indices[: pairs.rows], indices[pairs.rows :], len(values))
    return IndexedGraph(EdgeList(edges), IntegerLabels(values))
