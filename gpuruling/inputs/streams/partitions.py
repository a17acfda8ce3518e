"""Dask's collections as partitions, and files that its workers read for themselves."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from ...ground.budget import Budget
from ...ground.errors import InputError
from ...ground.host import HostBackend
from ...ground.loading import load_host_backend
from ...labels.ids import Pairs
from ...labels.indexed import IndexedGraph
from ..input import Input, Opening
from ..objects.frame_pairs import pair_table_of
from ..objects.frames import Frame
from ..reader import Origin, Reader
from ..table import SAMPLE_ROWS
from .cluster import Partitions


def partitions_of(collection: Any) -> Partitions:
    if hasattr(collection, "columns"):
        return _of_a_frame(collection)
    if collection.ndim != 2 or collection.shape[1] != 2:
        hint = "; pass its transpose, .T" * (collection.ndim == 2 and collection.shape[0] == 2)
        raise InputError(f"graph must have shape (m, 2), not {collection.shape}{hint}")
    return Partitions(list(collection.rechunk({1: 2}).to_delayed().ravel()))


def _of_a_frame(frame: Any) -> Partitions:
    """Its first rows settle the pair for all partitions."""
    has_two_columns = len(frame.columns) == 2 and frame.index.name is None
    with warnings.catch_warnings(action="ignore"):  # of a first partition with fewer rows
        head = frame._meta if has_two_columns else frame.head(SAMPLE_ROWS)
    table = Frame(head.to_pandas() if hasattr(head, "to_pandas") else head, "graph")
    left, right = pair_table_of(table).sides
    if max(*left, *right) >= len(frame.columns):
        frame = frame.reset_index()[[*frame.columns, frame.index.name or "index"]]
    titles = (
        ["source", "target"] if len(left) == 1 else ["fid1", "iid1", "fid" if left[0] == right[0] else "fid2", "iid2"]
    )
    chosen = {frame.columns[position]: title for position, title in zip((*left, *right), titles, strict=True)}
    return Partitions(frame[list(chosen)].rename(columns=chosen).rename_axis(index=None).to_delayed())


@dataclass
class OnWorkers(Input):
    """A file must be at the same path on all of them."""

    origin: Origin
    form = "streamed"

    def read(self, how: Opening) -> IndexedGraph:
        if self.origin.stamp() is None:
            raise InputError(f"--scheduler needs a file that the workers can read, not {self.origin.name}")
        dask, reader = import_module("dask"), self.origin.reader(how)

        def delayed(parts: Sequence[Reader]) -> list[Any]:
            return [dask.delayed(part, traverse=False, pure=False) for part in parts]

        def parsed(parts: Sequence[Reader]) -> tuple[list[Any], int]:
            """Once: the workers keep the result."""
            kept = dask.persist(*(dask.delayed(_Kept, pure=False)(part) for part in delayed(parts)))
            return list(kept), sum(dask.compute(*(part.rows for part in kept)))

        if not reader.are_numerals:
            return Partitions(delayed(reader.parts()), reader).read(how)
        with contextlib.suppress(InputError):
            parts, rows = parsed(reader.parts())
            if reader.accepts_rows(rows):
                return Partitions(parts, reader).read(how)
        # A cut fell within quotes, or there is a fault. Read in order, the file gives what it would give anywhere.
        return Partitions(parsed([reader])[0], reader).read(how)


class _Kept(Reader):
    def __init__(self, part: Reader) -> None:
        self._chunks = list(part.chunks(load_host_backend(), Budget()))
        self.rows = sum(pairs.rows for pairs in self._chunks)

    def chunks(self, host: HostBackend, budget: Budget) -> Iterator[Pairs]:
        return iter(self._chunks)
