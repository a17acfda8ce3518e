"""Deciding whether something is streamed, and opening it as a stream."""

from __future__ import annotations

import contextlib
import os
import sys
from pathlib import Path
from typing import Any

from ..backend import Adjacency, Backend, EdgeList
from ..graph.indexed import IndexedGraph
from ..interop.frames import is_instance
from ..io.input import FilePath, opened
from ..io.options import Reading
from .budget import Budget
from .edge_stream import EdgeStream
from .local import ArrayStream, FedStream
from .stream import Stream

# The memory that reading a file whole takes, for each of its bytes.
GROWTH = {"text": 6, "npy": 3, "parquet": 12, "compressed": 24}


def is_on_a_cluster(graph: object) -> bool:
    is_dask = is_instance(graph, "dask.dataframe", "DataFrame") or is_instance(graph, "dask.array", "Array")
    return is_dask or is_instance(graph, f"{__package__}.cluster", "Partitions")


def is_stream(graph: object) -> bool:
    return isinstance(graph, EdgeStream) or is_on_a_cluster(graph)


def open_stream(
    graph: Any,
    backend: Backend,
    budget: Budget,
    *,
    workers: tuple[str, int | None] = ("auto", None),
    progress: bool = False,
    is_read_once: bool = False,
    must_know_all: bool = False,
) -> IndexedGraph:
    """`workers` is the backend and the threads that Dask's workers should use."""
    if isinstance(graph, EdgeStream):
        stream = FedStream(graph, backend, budget, progress, is_read_once=is_read_once)
        return stream.indexed_graph(must_know_all=must_know_all)
    from .cluster import ClusterStream, Partitions, partitions_of

    partitions = graph if isinstance(graph, Partitions) else partitions_of(graph)
    return ClusterStream(partitions, *workers, budget, progress).indexed_graph()


def as_stream(graph: IndexedGraph, budget: Budget) -> IndexedGraph:
    if isinstance(graph.source, Stream):
        return graph
    edges: EdgeList = graph.source.edge_list() if isinstance(graph.source, Adjacency) else graph.source
    return IndexedGraph(ArrayStream(edges, budget), graph.labels, graph.present)


def would_not_fit(path: FilePath, reading: Reading, memory: int | None) -> bool:
    """And can be streamed. Without `memory`, a file should leave half of what is free."""
    if path == "-" or not (os.path.isfile(path) or os.path.isdir(path)):
        return memory is not None and (path == "-" or os.path.exists(path))
    memory = memory or free_memory() // 2
    if os.path.isdir(path):
        return GROWTH["parquet"] * sum(part.stat().st_size for part in Path(path).rglob("*") if part.is_file()) > memory
    if os.path.getsize(path) * max(GROWTH.values()) <= memory:
        return False
    from ..io.text import blocks_of
    from .file_feed import SMALLEST_BLOCK, needs_whole_text

    with opened(path) as file:
        kind = file.binary_format or ("compressed" if file.compression else "text")
        if file.binary_format:
            can_stream = file.is_plain_file and kind != "npz"
        else:
            can_stream = not needs_whole_text(next(blocks_of(file, SMALLEST_BLOCK)), reading)
    return can_stream and os.path.getsize(path) * GROWTH[kind] > memory


def free_memory() -> int:
    """What the system, and a container's limit, leave to this process; or 8 GiB if neither says."""
    sizes = []
    with contextlib.suppress(OSError, ValueError, IndexError):
        sizes.append(1024 * int(Path("/proc/meminfo").read_text().split("MemAvailable:")[1].split()[0]))
    with contextlib.suppress(OSError, ValueError):
        sizes.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    if not sizes and sys.platform != "win32":
        with contextlib.suppress(OSError, ValueError):
            sizes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2)
    return min(sizes, default=2**33)
