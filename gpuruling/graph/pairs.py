"""From a table of labelled pairs to an `IndexedGraph`, without sorting its rows."""

from __future__ import annotations

import contextlib
import reprlib
from collections.abc import Iterable, Mapping
from itertools import chain, pairwise
from typing import Any

import numpy as np

from ..backend import MOST_VERTICES, Array, Backend, EdgeList
from ..devices import is_on_device, library_of
from ..errors import EdgesChangedError, InputError
from .indexed import IndexedGraph
from .labels import IntegerLabels, Labels, ObjectLabels, RangeLabels, TextLabels, plain

# Ids serve as indices while that wastes no more than this many indices for each row, plus the spare ones.
INDICES_PER_ROW, SPARE_INDICES = 4, 4096
# NumPy numbers this many ids in less time than importing Arrow takes.
FEW_IDS = 2**18


def index_pairs(pairs: Any, backend: Backend, n: int | None = None, argument: str = "graph") -> IndexedGraph:
    """From an (m, 2) array or an iterable of pairs."""
    table = _table_of(pairs, argument)
    if table.dtype.kind in "OUT":
        labels = table.ravel().tolist()
        integers = _integers_of(labels, argument)
        if integers is None:
            if n is not None:
                raise InputError(f"n={n} declares the vertices 0 to n-1, but {argument} has other labels")
            return _index_objects(labels, argument)
        table = integers.reshape(-1, 2)
    return index_columns(table[:, 0], table[:, 1], backend, n, argument)


def index_columns(sources: Array, targets: Array, backend: Backend, n: int | None, argument: str) -> IndexedGraph:
    """From two columns of numbers, on the host or on the backend's device."""
    sources, targets = in_one_integer_type(sources, targets, argument=argument)
    if n is None:
        return index_integers(sources, targets, backend)
    return index_declared(sources, targets, n, argument)


def in_one_integer_type(*columns: Array, argument: str) -> tuple[Array, ...]:
    """Integer columns that NumPy can combine without turning them into floats."""
    columns = tuple(_whole_numbers(column, argument) for column in columns)
    if np.result_type(*(column.dtype for column in columns)).kind != "f":
        return columns
    is_huge = any(len(column) and int(column.max()) >= 2**63 for column in columns)  # some are signed, some uint64
    if is_huge and any(len(column) and int(column.min()) < 0 for column in columns):
        raise InputError(f"{argument}: no 64-bit type holds both its negative and its largest ids")
    return tuple(column.astype("uint64" if is_huge else "int64") for column in columns)


def index_declared(sources: Array, targets: Array, n: int, argument: str, first_row: int = 0) -> IndexedGraph:
    """The vertices are 0…n−1, whether they occur or not."""
    for column in sources, targets:
        if len(column) and (column.min() < 0 or column.max() >= n):
            row = int(((column < 0) | (column >= n)).argmax())
            raise InputError(
                f"{argument}: row {first_row + row} has the id {column[row]}, but n={n} allows 0 to {n - 1}"
            )
    labels = RangeLabels(n, on_device=is_on_device(sources))
    return IndexedGraph(EdgeList(*kernel_columns(sources, targets), n), labels)


def index_integers(sources: Array, targets: Array, backend: Backend) -> IndexedGraph:
    """The vertices are the ids that occur."""
    xp, limit = library_of(sources), min(INDICES_PER_ROW * len(sources) + SPARE_INDICES, MOST_VERTICES)
    edges = backend.place(EdgeList(*kernel_columns(sources, targets), limit))
    assert isinstance(edges, EdgeList)
    with contextlib.suppress(EdgesChangedError):  # negative or far apart
        present = backend.occurring(edges)
        labels = RangeLabels(len(present), on_device=xp is not np)
        return IndexedGraph(EdgeList(edges.sources, edges.targets, len(present)), labels, present)

    is_huge = sources.dtype.kind == "u" and max(int(sources.max()), int(targets.max())) >= 2**63
    ids = xp.concatenate([sources, targets], dtype=np.uint64 if is_huge else np.int64, casting="unsafe")
    if xp is not np:
        values = xp.unique(ids)
        indices = xp.searchsorted(values, ids).astype(np.int32)
    elif len(ids) <= FEW_IDS:
        values, indices = np.unique(ids, return_inverse=True)
    else:
        import pyarrow as pa

        arrow_values, indices = _numbered(pa.chunked_array([ids]))
        values = arrow_values.to_numpy()
    return IndexedGraph(_halves(indices, len(values)), IntegerLabels(values))


def index_text(ends: Any) -> IndexedGraph:
    """From a chunked Arrow array of strings: all the sources, then all the targets."""
    import pyarrow as pa

    values, indices = _numbered(ends.cast(pa.large_string()))
    return IndexedGraph(_halves(indices, len(values)), TextLabels(values))


def _numbered(ends: Any) -> tuple[Any, Array]:
    """The distinct values in order, and each end's place among them. Only the distinct values are sorted."""
    import pyarrow.compute as pc

    chunks = ends.dictionary_encode().chunks
    order = pc.sort_indices(chunks[-1].dictionary).to_numpy()
    places = np.empty(len(order), np.int32)
    places[order] = np.arange(len(order), dtype=np.int32)
    return chunks[-1].dictionary.take(order), np.concatenate([places[c.indices.to_numpy()] for c in chunks])


def _halves(indices: Array, n: int) -> EdgeList:
    return EdgeList(indices[: len(indices) // 2], indices[len(indices) // 2 :], n)


def kernel_columns(sources: Array, targets: Array) -> tuple[Array, Array]:
    """Views of the columns as int32 or int64 where possible, else copies. The largest ids turn negative."""
    dtype = np.promote_types(sources.dtype, targets.dtype)
    signed = np.int64 if dtype.itemsize == 8 else np.int32
    one, other = (
        column.view(signed)
        if column.dtype == dtype and dtype.itemsize >= 4 and getattr(column.flags, "aligned", True)
        else column.astype(signed)
        for column in (sources, targets)
    )
    return one, other


def _table_of(pairs: Any, argument: str) -> Array:
    if isinstance(pairs, np.ndarray) and np.any(getattr(pairs, "mask", False)):
        raise InputError(f"{argument} has masked entries")
    if is_on_device(pairs):
        table: Array = pairs
    elif hasattr(pairs, "__array__"):
        table = np.asarray(pairs)
    elif hasattr(pairs, "__dlpack__"):
        table = np.from_dlpack(pairs)
    elif isinstance(pairs, Iterable) and not isinstance(pairs, str | bytes | Mapping):
        table = _table_of_rows(list(pairs), argument)
    else:
        raise InputError(
            f"{argument} must be a Graph, a path, an (m, 2) array, a list of pairs, a sparse matrix, a frame "
            f"or a graph, not {type(pairs).__name__}"
        )
    if table.shape in ((0,), (0, 2)):
        table = library_of(table).empty((0, 2), np.int64)
    if table.ndim != 2 or table.shape[1] != 2:
        raise InputError(f"{argument} must have shape (m, 2), not {table.shape}{shape_hint(table.shape)}")
    return table


def shape_hint(shape: tuple[int, ...]) -> str:
    if len(shape) != 2 or shape[1] < 2:
        return ""
    if shape[0] == 2:
        return "; if its two rows are the sources and the targets, pass its transpose, .T"
    if shape[0] == shape[1]:
        return "; if it is an adjacency matrix, pass scipy.sparse.coo_array(matrix)"
    return "; if its first two columns are the pairs, pass [:, :2]"


def _table_of_rows(rows: list[Any], argument: str) -> Array:
    """An array of the objects themselves: NumPy would turn a mix into text, and large ids into floats."""
    for number, row in enumerate(rows):
        if type(row) is tuple and len(row) == 2:
            continue
        is_row = hasattr(row, "__len__") and not isinstance(row, str | bytes) and getattr(row, "ndim", 1) > 0
        if not is_row or len(row) != 2:
            hint = "; for two columns, pass zip(sources, targets) or an array's .T" * (is_row and len(rows) == 2)
            raise InputError(f"{argument}: row {number} is not a pair: {reprlib.repr(row)}{hint}")
    return np.fromiter(chain.from_iterable(rows), object, 2 * len(rows)).reshape(-1, 2)


def _integers_of(labels: list[Any], argument: str) -> Array | None:
    """The labels as 64-bit integers, if they all are that. Rejects missing and fractional ones."""
    types = set(map(type, labels))
    if types == {str}:
        return None
    if types != {int}:
        for position, label in enumerate(map(plain, labels)):
            if label is None or isinstance(label, bool):
                raise InputError(f"{argument}: row {position // 2} has {label} where a label should be")
            if isinstance(label, float):
                if not (label.is_integer() and abs(label) < 2**53):
                    raise _not_whole(argument, position // 2, label)
                label = int(label)
            labels[position] = label
        if set(map(type, labels)) != {int}:
            return None
    for dtype in np.int64, np.uint64:
        with contextlib.suppress(OverflowError):
            return np.array(labels, dtype)
    return None


def _whole_numbers(column: Array, argument: str) -> Array:
    if column.dtype.kind in "iu":
        return column
    if column.dtype.kind != "f":
        raise InputError(f"{argument} must hold integers or text, not {column.dtype}")
    exact_below = 2.0 ** min(np.finfo(column.dtype).nmant + 1, 63)
    is_bad = (column != library_of(column).floor(column)) | (abs(column) >= exact_below)
    if is_bad.any():
        row = int(is_bad.argmax())
        raise _not_whole(argument, row, float(column[row]))
    return column.astype(np.int64)


def _not_whole(argument: str, row: int, value: float) -> InputError:
    why = "too large for its floating-point type to be exact" if value.is_integer() else "not a whole number"
    return InputError(f"{argument}: row {row} has the id {value}, which is {why}; ids must be integers or text")


def labels_of_nodes(nodes: list[Any], argument: str) -> tuple[Labels, Array]:
    """From the distinct nodes of a graph, which may be any hashable values: their labels, and each one's index."""
    if all(isinstance(node, int | np.integer) and not isinstance(node, bool) for node in nodes):
        integers = _integers_of(list(nodes), argument) if nodes else np.empty(0, np.int64)
        if integers is not None:
            order = np.argsort(integers, kind="stable")
            indices = np.empty(len(nodes), np.int32)
            indices[order] = np.arange(len(nodes))
            return IntegerLabels(integers[order]), indices
    loops = _index_objects([end for node in nodes for end in (node, node)], argument)
    assert isinstance(loops.source, EdgeList)
    return loops.labels, loops.source.sources.astype(np.int32)


def _index_objects(labels: list[Any], argument: str) -> IndexedGraph:
    if set(map(type, labels)) == {str}:
        import pyarrow as pa

        try:
            return index_text(pa.chunked_array([labels[0::2], labels[1::2]], pa.large_string()))
        except UnicodeEncodeError:
            pass  # lone surrogates, as in undecodable file names: Arrow cannot hold them
    try:
        distinct = list(dict.fromkeys(labels))
    except TypeError as error:
        raise InputError(f"{argument}: a label must be hashable ({error})") from None
    # Sets sort without complaint, but not totally; like unsortable labels they keep their position.
    with contextlib.suppress(TypeError):
        in_order = sorted(distinct)
        if all(a < b for a, b in pairwise(in_order)):
            distinct = in_order
    numbering = ObjectLabels(distinct)
    indices = numbering.locate(labels)
    return IndexedGraph(EdgeList(indices[0::2], indices[1::2], len(distinct)), numbering)
