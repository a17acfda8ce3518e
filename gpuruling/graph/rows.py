"""Some rows of a table of pairs, with their labels as they were read."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..backend import Array, Backend, EdgeList
from ..devices import library_of
from ..errors import InputError
from .indexed import IndexedGraph
from .pairs import in_one_integer_type, index_columns, index_text


class Pairs(NamedTuple):
    """The ends are both integer arrays, or both chunked Arrow arrays of strings."""

    sources: Any
    targets: Any
    is_edge: Array | None = None
    """A row that is no edge still names two vertices."""
    signs: Array | None = None
    """1 inserts an edge, and −1 deletes it."""

    @property
    def rows(self) -> int:
        return len(self.sources)

    @property
    def is_text(self) -> bool:
        return hasattr(self.sources, "chunks")

    def part(self, start: int, stop: int) -> Pairs:
        return Pairs._make(None if column is None else column[start:stop] for column in self)

    def text_ends(self) -> Any:
        """All the sources and then all the targets, as Arrow's large strings."""
        import pyarrow as pa

        columns = (ends if self.is_text else pa.chunked_array([ends]) for ends in self[:2])
        chunks = [chunk for column in columns for chunk in column.cast(pa.large_string()).chunks]
        return pa.chunked_array(chunks, pa.large_string())

    def only_edges(self, edges: EdgeList) -> EdgeList:
        """From these rows as indices. One that is no edge becomes a loop."""
        if self.is_edge is None:
            return edges
        xp = library_of(edges.sources)
        return EdgeList(edges.sources, xp.where(xp.asarray(self.is_edge), edges.targets, edges.sources), edges.n)


def index_rows(pairs: Pairs, backend: Backend, argument: str, n: int | None = None) -> IndexedGraph:
    if not pairs.is_text:
        graph = index_columns(pairs.sources, pairs.targets, backend, n, argument)
    elif n is None:
        graph = index_text(pairs.text_ends())
    else:
        raise InputError(f"n={n} declares the vertices 0 to n-1, but {argument} has other labels")
    assert isinstance(graph.source, EdgeList)
    return IndexedGraph(pairs.only_edges(graph.source), graph.labels, graph.present)


def ends_of_arrow(sources: Any, targets: Any, argument: str, first_row: int = 0) -> list[Any]:
    """From two Arrow columns, which may be dictionaries."""
    import pyarrow as pa
    import pyarrow.compute as pc

    ends = []
    for column in sources, targets:
        column = column if isinstance(column, pa.ChunkedArray) else pa.chunked_array([column])
        if pa.types.is_dictionary(column.type):
            plain = pa.large_string() if "string" in str(column.type.value_type) else column.type.value_type
            column = pa.chunked_array([c.dictionary.cast(plain).take(c.indices) for c in column.chunks], plain)
        if column.null_count:
            raise InputError(f"{argument}: row {first_row + pc.index(column.is_null(), True).as_py()} has a missing id")
        if not len(column):
            ends.append(np.empty(0, np.int64))
        elif pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
            ends.append(column.to_numpy())
        elif column.type in (pa.string(), pa.large_string(), pa.string_view()):
            ends.append(column.cast(pa.large_string()))
        else:
            raise InputError(f"{argument} must hold integers or text, not {column.type}")
    if isinstance(ends[0], np.ndarray) != isinstance(ends[1], np.ndarray):
        raise InputError(f"{argument}: one column holds numbers and the other does not; convert one of them")
    return list(in_one_integer_type(*ends, argument=argument)) if isinstance(ends[0], np.ndarray) else ends


def joined(chunks: list[Pairs], argument: str) -> Pairs:
    """One or more chunks on the host, all of text or all of integers."""
    if len(chunks) == 1:
        return chunks[0]

    def column(name: str, otherwise: Any) -> Array | None:
        parts = [getattr(chunk, name) for chunk in chunks]
        if all(part is None for part in parts):
            return None
        return np.concatenate(
            [np.full(c.rows, otherwise) if p is None else p for c, p in zip(chunks, parts, strict=True)]
        )

    if chunks[0].is_text:
        import pyarrow as pa

        text = pa.large_string()
        sides = [chunk.sources for chunk in chunks], [chunk.targets for chunk in chunks]
        ends = [pa.chunked_array([c for part in side for c in part.cast(text).chunks], text) for side in sides]
    else:
        columns = in_one_integer_type(*(column for chunk in chunks for column in chunk[:2]), argument=argument)
        ends = [np.concatenate(columns[end::2]) for end in (0, 1)]
    return Pairs(ends[0], ends[1], column("is_edge", True), column("signs", np.int8(1)))
