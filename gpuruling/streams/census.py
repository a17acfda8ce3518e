"""What a first pass learns of a stream: its vertices, its length, and a fingerprint for later passes to match."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..backend import MOST_VERTICES, Array, Backend, EdgeList, VertexSet
from ..devices import is_on_device, library_of, to_host
from ..errors import EdgesChangedError, InputError
from ..graph.labels import IntegerLabels, Labels, RangeLabels, TextLabels
from ..graph.pairs import INDICES_PER_ROW, SPARE_INDICES, kernel_columns
from ..graph.rows import Pairs

# An id is marked in a table, at a byte each, if it is below this many times the rows so far.
TABLE_BYTES_PER_ROW, SMALLEST_TABLE = 64, 2**16


class Fingerprint(NamedTuple):
    """It does not depend on the order or the direction of the rows, nor on how they are cut into chunks."""

    rows: int = 0
    deletions: int = 0
    sums: int = 0
    products: int = 0

    @classmethod
    def of(cls, pairs: Pairs) -> Fingerprint:
        if not pairs.rows:
            return cls()
        u, v = (_codes(ends) for ends in pairs[:2]) if pairs.is_text else kernel_columns(pairs.sources, pairs.targets)
        if not pairs.is_text and pairs.sources.dtype != u.dtype:  # the largest unsigned ids turned negative
            u, v = pairs.sources.astype(np.int64), pairs.targets.astype(np.int64)
        u, v = _folded(u), _folded(v)
        if pairs.signs is not None or pairs.is_edge is not None:
            weights = library_of(u).asarray(
                (1 if pairs.signs is None else pairs.signs) * (1 if pairs.is_edge is None else pairs.is_edge)
            )
            u, v = u.astype(np.int64) * weights, v.astype(np.int64) * weights
        products = (u.astype(np.int64) * v).sum() if is_on_device(u) else np.einsum("i,i->", u, v, dtype=np.int64)
        sums = int(u.sum(dtype=np.int64)) + int(v.sum(dtype=np.int64))
        return cls.of_counts(pairs)._replace(sums=sums, products=int(products))

    @classmethod
    def of_counts(cls, pairs: Pairs) -> Fingerprint:
        """For a source that is read only once."""
        return cls(pairs.rows, 0 if pairs.signs is None else int((pairs.signs < 0).sum()))

    def plus(self, other: Fingerprint) -> Fingerprint:
        return Fingerprint._make((one + more) % 2**64 for one, more in zip(self, other, strict=True))


def changed(name: str) -> InputError:
    return InputError(f"{name}: the source changed between passes; it must give the same rows each time")


def _folded(ids: Array) -> Array:
    """Products modulo 2⁶⁴ would be blind to ids whose low half is zero. Those that fit 32 bits stay as they are."""
    is_small = ids.itemsize == 4 or int(ids.view(np.uint64).max()) < 2**32
    folded: Array = ids if is_small else ids ^ ids >> 32 ^ ids >> 63
    return folded


def _codes(strings: Any) -> Array:
    return TextLabels(strings.cast("large_string").combine_chunks()).codes.view(np.int64)


@dataclass
class Census:
    most_marks: int
    rows: int = 0
    marks: VertexSet = field(default_factory=lambda: np.zeros(0, bool))
    others: dict[str, list[Any]] = field(default_factory=dict)
    """Arrow arrays of the labels that the table cannot hold, by type. The first of each has no repeats."""

    def add(self, pairs: Pairs, backend: Backend) -> None:
        self.rows += pairs.rows
        if pairs.is_text:
            return self._note(pairs.text_ends().unique())
        limit = min(self.most_marks, TABLE_BYTES_PER_ROW * self.rows + SMALLEST_TABLE, MOST_VERTICES)
        with contextlib.suppress(EdgesChangedError):  # negative or far apart
            return self._mark(
                to_host(backend.occurring(EdgeList(*kernel_columns(pairs.sources, pairs.targets), limit)))
            )
        import pyarrow as pa

        for ends in map(to_host, pairs[:2]):
            self._note(pa.array(ends.astype(np.uint64 if ends.dtype == np.uint64 else np.int64)).unique())

    def merged(self, other: Census) -> Census:
        both = Census(
            self.most_marks, self.rows + other.rows, self.marks.copy(), {k: [*v] for k, v in self.others.items()}
        )
        both._mark(other.marks.copy())
        for arrays in other.others.values():
            for array in arrays:
                both._note(array)
        return both

    def _mark(self, marks: VertexSet) -> None:
        shorter, self.marks = sorted([self.marks, marks], key=len)
        self.marks[: len(shorter)] |= shorter

    def _note(self, labels: Any) -> None:
        import pyarrow as pa

        arrays = self.others.setdefault(str(labels.type), [])
        arrays.append(labels)
        if sum(map(len, arrays)) > 2 * len(arrays[0]):
            arrays[:] = [pa.chunked_array(arrays).unique()]

    def known_others(self) -> tuple[int, int]:
        """At least this many labels are outside the table; and their bytes."""
        firsts = [arrays[0] for arrays in self.others.values()]
        return max(map(len, firsts), default=0), sum(array.nbytes for array in firsts)

    def vertices(self, name: str, *, is_text_file: bool) -> tuple[Labels, VertexSet | None]:
        """The labels of the indices, and which indices are vertices if not all."""
        if not self.others and len(self.marks) <= INDICES_PER_ROW * np.count_nonzero(self.marks) + SPARE_INDICES:
            return RangeLabels(len(self.marks)), self.marks
        import pyarrow as pa
        import pyarrow.compute as pc

        arrays = [pa.array(np.flatnonzero(self.marks)), *(array for kind in self.others.values() for array in kind)]
        arrays = [array for array in arrays if len(array)]
        has_text = "large_string" in self.others
        if has_text and not is_text_file and (len(self.others) > 1 or len(self.marks)):
            raise InputError(f"{name}: the labels are numbers in one chunk and text in another")
        for kind in [] if has_text else [pa.int64(), pa.uint64()]:
            with contextlib.suppress(pa.ArrowInvalid):
                ids = pa.chunked_array([array.cast(kind) for array in arrays], kind).unique()
                return IntegerLabels(np.sort(ids.to_numpy())), None
        if not (has_text or is_text_file):
            raise InputError(f"{name}: no 64-bit type holds both its negative and its largest ids")
        strings = pa.chunked_array([array.cast(pa.large_string()) for array in arrays]).unique()
        return TextLabels(strings.take(pc.sort_indices(strings))), None


def indexed(pairs: Pairs, labels: Labels, name: str) -> EdgeList:
    """The backends check the ids of a range. Any other label is looked up here."""
    if isinstance(labels, RangeLabels) and not pairs.is_text:
        return pairs.only_edges(EdgeList(*kernel_columns(pairs.sources, pairs.targets), len(labels)))
    import pyarrow as pa
    import pyarrow.compute as pc

    pairs = Pairs._make(map(to_host, pairs))
    try:
        if isinstance(labels, TextLabels):
            known, ends = labels.strings, pairs.text_ends()
        elif isinstance(labels, IntegerLabels) and not pairs.is_text:
            known = pa.array(labels.values)
            ends = pa.chunked_array([pa.array(column).cast(known.type) for column in pairs[:2]])
        else:
            raise changed(name)
    except pa.ArrowInvalid:
        raise changed(name) from None
    indices = pc.index_in(ends, known)
    if indices.null_count:
        raise changed(name)
    flat = indices.to_numpy()
    return pairs.only_edges(EdgeList(flat[: pairs.rows], flat[pairs.rows :], len(labels)))
