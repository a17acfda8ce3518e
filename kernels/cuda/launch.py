"""The one way to a kernel. CuPy checks no argument of a raw kernel, so this does, by its C++ type."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import cupy
import numpy as np

from gpuruling.ground.layouts import MOST_VERTICES, Csr

from .lists import EdgeBuffer, Edges, WorkLists
from .source import OPTIONS, constant, module_text, signatures

BLOCK_SIZE = 256
# Enough to fill a multiprocessor. Kernels stride over their work, so any grid is correct.
BLOCKS_PER_MULTIPROCESSOR = 8

DTYPES = {
    "u8": ("uint8", "bool"),
    "i32": ("int32",),
    "u32": ("uint32",),
    "i64": ("int64",),
    "u64": ("uint64",),
    "f32": ("float32",),
    "f64": ("float64",),
    "Vertex": ("int32",),
}
Packer = Callable[[Any, int], list[int]]
"""From an argument and n to the eight-byte fields that the kernel takes."""


class Kernels(NamedTuple):
    functions: dict[str, Any]
    most_blocks: int


class UnfitArgumentError(ValueError):
    pass


@functools.cache
def kernels_for(device: int, topic: str = "") -> Kernels:
    """A topic of `each` is compiled when it is first used."""
    module = cupy.RawModule(code=module_text(topic), options=OPTIONS)
    multiprocessors = cupy.cuda.Device(device).attributes["MultiProcessorCount"]
    functions = {name: module.get_function(name) for name in signatures(topic)}
    return Kernels(functions, multiprocessors * BLOCKS_PER_MULTIPROCESSOR)


def launch(kernel: str, n: int, *arguments: object, threads: int) -> None:
    """On the current stream, with about this many threads, and without waiting."""
    _require(0 <= n <= MOST_VERTICES, "an impossible number of vertices")
    packed, (topic, _, kernel) = [], kernel.rpartition(".")
    for (c_type, name), argument in zip(signatures(topic)[kernel], (n, *arguments), strict=True):
        try:
            fields = _packer(c_type)(argument, n)
        except UnfitArgumentError as error:
            raise UnfitArgumentError(f"{error} as {c_type} {name} of {kernel}") from None
        packed.append(np.array([([field % 2**64 for field in fields],)], _struct(len(fields))))
    kernels = kernels_for(cupy.cuda.runtime.getDevice(), topic)
    block = min(BLOCK_SIZE, -(-max(threads, 1) // 32) * 32)
    grid = max(1, min(-(-threads // block), kernels.most_blocks))
    kernels.functions[kernel]((grid,), (block,), tuple(packed))


@functools.cache
def _struct(fields: int) -> np.dtype[Any]:
    return np.dtype([("fields", np.uint64, (fields,))])


@functools.cache
def _packer(c_type: str) -> Packer:
    wrapper, _, item = c_type.removesuffix(">").partition("<")
    if wrapper == "f64":
        return lambda value, n: [int(np.float64(value).view(np.uint64))]
    if wrapper in DTYPES:
        return functools.partial(_scalar, np.iinfo(DTYPES[wrapper][0]))
    packers: dict[str, Packer] = {
        "PerVertex": lambda array, n: [_address(array, item, n)],
        "PerVertexOrNull": lambda array, n: [0 if array is None else _address(array, item, n)],
        "One": lambda array, n: [_address(array, item, 1)],
        "Span": lambda array, n: [0, 0] if array is None else [_address(array, item), len(array)],
        "Csr": _csr,
        "Edges": _edges,
        "EdgeBuffer": _edge_buffer,
        "WorkLists": _work_lists,
        "Tickets": lambda counters, n: [first := _address(counters, "u32", 2), first + 4],
    }
    return packers[wrapper]


def _require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise UnfitArgumentError(f"a kernel was given {otherwise}")


def _scalar(limits: np.iinfo[Any], value: Any, n: int) -> list[int]:
    _require(isinstance(value, int) and limits.min <= value <= limits.max, "a number that does not fit")
    return [value]


def _check_array(array: Any, dtypes: tuple[str, ...], length: int | None) -> None:
    _require(isinstance(array, cupy.ndarray) and array.ndim == 1, "something other than a flat CuPy array")
    _require(any(array.dtype == dtype for dtype in dtypes), "an array of another type")
    _require(length is None or len(array) == length, "an array of another length")
    if len(array):
        _require((array.data.ptr | array.strides[0]) % array.itemsize == 0, "a misaligned array")
        _require(array.data.device_id == cupy.cuda.runtime.getDevice(), "an array on another device")


def _address(array: Any, item: str, length: int | None = None) -> int:
    _check_array(array, DTYPES[item], length)
    _require(array.flags.c_contiguous, "an array with strides")
    return int(array.data.ptr)


def _column(array: Any, length: int) -> list[int]:
    _check_array(array, ("int32", "int64"), length)
    return [array.data.ptr, array.strides[0], array.itemsize]


def _csr(adjacency: Csr, n: int) -> list[int]:
    return [*_column(adjacency.offsets, n + 1), _address(adjacency.neighbours, "Vertex")]


def _edges(edges: Edges, n: int) -> list[int]:
    count = edges.rows.rows
    columns = [*_column(edges.rows.sources, count), *_column(edges.rows.targets, count)]
    return [*columns, count, _address(edges.has_bad_id, "i64", 1)]


def _edge_buffer(buffer: EdgeBuffer, n: int) -> list[int]:
    return [_address(buffer.ends, "Vertex"), len(buffer.ends) // 2, _address(buffer.filled, "u64", 1)]


def _work_lists(lists: WorkLists, n: int) -> list[int]:
    hubs = _address(lists.hubs, "Vertex"), len(lists.hubs) // 2
    return [_address(lists.vertices, "Vertex", 2 * n), *hubs, _address(lists.counts, "u64", 3 * constant("kMostTurns"))]
