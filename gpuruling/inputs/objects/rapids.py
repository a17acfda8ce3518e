"""cuDF frames, and the graphs of cuGraph and nx-cugraph. Their edges stay on the device."""

from __future__ import annotations

from importlib import import_module
from typing import Any

import numpy as np

from ...ground.arrow import pa
from ...ground.backend import Backend
from ...ground.devices import device_view, moved
from ...ground.errors import InputError
from ...ground.host import HostBackend
from ...ground.layouts import Columns
from ...ground.loading import host_beside
from ...ground.queues import on_default_stream
from ...labels.ids import Pairs, pairs_of
from ...labels.indexed import IndexedGraph
from ...labels.indexing import index_chunks, index_declared, other_labels
from ...labels.integers import IntegerLabels
from ...labels.text import DeviceTextLabels
from ...sources.in_memory import EdgeList
from ..table import Kind
from .frame_pairs import pair_table_of
from .frames import Frame, is_instance
from .pairs import index_pairs, labels_of_nodes


def is_frame(value: object) -> bool:
    return is_instance(value, "cudf", "DataFrame")


def is_graph(value: object) -> bool:
    return is_instance(value, "cugraph", "Graph") or is_instance(value, "nx_cugraph", "CudaGraph", "Graph")


@on_default_stream()
def index_graph(graph: Any, backend: Backend) -> IndexedGraph:
    return (
        _index_cugraph(graph, backend)
        if is_instance(graph, "cugraph", "Graph")
        else _index_nx(graph, host_beside(backend))
    )


class DeviceFrame(Frame):
    """Its values stay on the device, so only the names and the types tell the pair."""

    def __init__(self, frame: Any, name: str) -> None:
        self.name, self.is_quiet, self.columns = name, True, [frame[title] for title in frame.columns]
        self.names, self.width = list(map(str, frame.columns)), len(self.columns)

    def sample(self, column: int) -> list[Any]:
        return []

    def kind_of(self, column: int) -> Kind:
        kind = _value_type(self.columns[column]).kind
        return "integers" if kind in "iu" else "fractions" if kind == "f" else "text"


def _value_type(column: Any) -> Any:
    return column.cat.categories.dtype if column.dtype.name == "category" else column.dtype


@on_default_stream()
def index_frame(given: object, backend: Backend, n: int | None, argument: str) -> IndexedGraph:
    left, right = pair_table_of(frame := DeviceFrame(given, argument)).sides
    if len(left) > 1:
        raise InputError(f"{argument}: its ids span several columns; combine them into one, or select the pair")
    return _index_series([frame.columns[left[0]], frame.columns[right[0]]], backend, n, argument)


def _index_series(columns: list[Any], backend: Backend, n: int | None, argument: str) -> IndexedGraph:
    for column in columns:
        if column.has_nulls:
            raise InputError(f"{argument}: column {column.name!r} has missing values")
    # Categories sort by their codes, and labels by their values.
    columns = [c.astype(_value_type(c)) if c.dtype.name == "category" else c for c in columns]
    are_numbers = [column.dtype.kind in "iufb" for column in columns]
    if all(are_numbers):
        sources, targets = (device_view(column.values, argument) for column in columns)
        return index_chunks([pairs_of(sources, targets, argument)], backend, argument, n)
    if any(are_numbers):
        raise InputError(f"{argument}: one column holds numbers and the other does not; convert one with astype")
    if n is not None:
        raise other_labels(n, argument)

    # cuDF sorts text by its UTF-8 bytes, which is the order of the code points.
    indices, distinct = import_module("cudf").concat(columns, ignore_index=True).factorize(sort=True)
    strings, rows = distinct.to_arrow(), len(columns[0])
    if len(strings) and not (pa.types.is_string(strings.type) or pa.types.is_large_string(strings.type)):
        raise InputError(f"{argument} must hold integers or text, not {strings.type}")
    indices = indices.astype("int32", copy=False)
    edges = Columns(indices[:rows], indices[rows:], len(strings))
    return IndexedGraph(EdgeList(edges), DeviceTextLabels(strings.cast(pa.large_string())))


def _index_cugraph(graph: Any, backend: Backend) -> IndexedGraph:
    """Only `nodes` knows the isolated vertices, so each node joins the edges as a loop."""
    if graph._Impl is None:  # it has never been given edges
        return index_pairs(backend.xp.empty((0, 2), "int64"), backend)
    nodes, edges = graph.nodes(), graph.decompress_to_edgelist()
    if graph.is_multi_gpu():
        nodes, edges = nodes.compute(), edges.compute()
    if is_frame(nodes):
        raise InputError("graph: its vertex ids span several columns; combine them into one")
    concat = import_module("cudf").concat
    columns = [concat([edges[end], nodes], ignore_index=True) for end in ("src", "dst")]
    return _index_series(columns, backend, None, "graph")


def _index_nx(graph: Any, host: HostBackend) -> IndexedGraph:
    if is_instance(graph, "nx_cugraph", "Graph"):  # NetworkX's interface around a CudaGraph
        has_copy = graph._cudagraph is not None
        graph = graph._cudagraph if has_copy else import_module("nx_cugraph").from_networkx(graph)
    sources, targets = (device_view(ends, "graph") for ends in (graph.src_indices, graph.dst_indices))
    by_position = index_declared(Pairs(sources, targets), len(graph), "graph")
    if not graph.id_to_key:
        return by_position
    labels, indices = labels_of_nodes(list(graph.id_to_key), host, "graph")
    index_of = moved(indices, to_device=True)
    if isinstance(labels, IntegerLabels):
        labels = IntegerLabels(moved(labels.take(np.arange(len(graph))), to_device=True))
    return IndexedGraph(EdgeList(Columns(index_of[sources], index_of[targets], len(graph))), labels)
