"""Arrays and lists of pairs."""

from __future__ import annotations

import contextlib
import reprlib
import sys
import uuid
from collections.abc import Hashable, Iterable, Mapping
from itertools import chain, pairwise
from typing import Any

import numpy as np

from ...ground.arrow import pa
from ...ground.backend import Backend
from ...ground.devices import Array, is_on_device, library_of
from ...ground.errors import InputError
from ...ground.host import HostBackend
from ...ground.layouts import Columns
from ...ground.loading import host_beside
from ...labels.ids import Pairs, composite, is_composite, not_whole, pairs_of
from ...labels.indexed import IndexedGraph
from ...labels.indexing import index_chunks, other_labels
from ...labels.integers import IntegerLabels
from ...labels.labels import LabelList, Labels, plain
from ...labels.objects import ObjectLabels
from ...sources.in_memory import EdgeList

MISSING_VALUES = [("builtins", "None"), ("pandas", "NA"), ("pandas", "NaT"), ("numpy.ma", "masked")]


def index_pairs(pairs: object, backend: Backend, n: int | None = None, argument: str = "graph") -> IndexedGraph:
    """From an (m, 2) array or an iterable of pairs."""
    table = _table_of(pairs, argument)
    if table.dtype.kind in "OUT":
        labels = table.ravel().tolist()
        integers = _integers_of(labels, argument)
        if integers is None:
            if n is not None:
                raise other_labels(n, argument)
            return _index_objects(labels, host_beside(backend), argument)
        table = integers.reshape(-1, 2)
    return index_chunks([pairs_of(table[:, 0], table[:, 1], argument)], backend, argument, n)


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


def missing_marks() -> list[object]:
    return [getattr(sys.modules.get(module), name, None) for module, name in MISSING_VALUES]


def _integers_of(labels: list[Any], argument: str) -> Array | None:
    """The labels as 64-bit integers, if they all are that. Rejects missing and fractional ones."""
    types = set(map(type, labels))
    if types == {str}:
        return None
    if types != {int}:
        missing = missing_marks()
        for position, label in enumerate(map(plain, labels)):
            if isinstance(label, bool) or any(label is mark for mark in missing):
                raise InputError(f"{argument}: row {position // 2} has {label} where a label should be")
            if isinstance(label, float):
                if not (label.is_integer() and abs(label) < 2**53):
                    raise not_whole(argument, position // 2, label)
                label = int(label)
            labels[position] = label
        if set(map(type, labels)) != {int}:
            return None
    for dtype in np.int64, np.uint64:
        with contextlib.suppress(OverflowError):
            return np.array(labels, dtype)
    return None


def labels_of_nodes(nodes: list[Hashable], host: HostBackend, argument: str) -> tuple[Labels, Array]:
    """From the distinct nodes of a graph, which may be any hashable values: their labels, and each one's index."""
    if all(isinstance(node, int | np.integer) and not isinstance(node, bool) for node in nodes):
        integers = _integers_of(list(nodes), argument) if nodes else np.empty(0, np.int64)
        if integers is not None:
            values, indices = np.unique(integers, return_inverse=True)
            return IntegerLabels(values), indices.astype(np.int32)
    loops = _index_objects([end for node in nodes for end in (node, node)], host, argument)
    return loops.labels, loops.source.columns(host).sources.astype(np.int32)


def _index_objects(labels: list[Any], host: HostBackend, argument: str) -> IndexedGraph:
    if set(map(type, labels)) == {str}:
        try:
            return index_chunks(
                [Pairs(*(pa.array(labels[end::2], pa.large_string()) for end in (0, 1)))], host, argument
            )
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
    indices = numbering.finder(host)(labels)
    return IndexedGraph(EdgeList(Columns(indices[0::2], indices[1::2], len(distinct))), numbering)


def ids_of_objects(labels: list[Any], argument: str) -> LabelList:
    """As a column, if they are all integers, text, bytes or UUIDs, or tuples of such; otherwise as they are."""
    if (integers := _integers_of(labels, argument)) is not None:
        return integers
    types = set(map(type, labels))
    if types == {tuple} and len(widths := set(map(len, labels))) == 1 and min(widths) > 1:
        with contextlib.suppress(InputError):
            parts = [ids_of_objects(list(part), argument) for part in zip(*labels, strict=True)]
            return labels if any(isinstance(p, list) or is_composite(p) for p in parts) else composite(parts)
    if types in ({str}, {bytes}, {uuid.UUID}):
        if types == {uuid.UUID}:
            return pa.ExtensionArray.from_storage(pa.uuid(), pa.array([label.bytes for label in labels], pa.binary(16)))
        with contextlib.suppress(UnicodeEncodeError):
            return pa.array(labels, pa.large_string() if types == {str} else pa.large_binary())
    return labels
