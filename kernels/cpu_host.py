"""The `cpu` backend's steps on files and labels, and how it launches a kernel."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from gpuruling.ground.devices import Array
from gpuruling.ground.errors import BackendError, EdgesChangedError, InputError
from gpuruling.ground.host import HostBackend, IdTable, Keys, RowShape
from gpuruling.ground.layouts import MOST_VERTICES, Columns
from gpuruling.ground.loading import MOST_THREADS
from gpuruling.ground.strings import buffers_of, strings_of


class CpuHostSteps(HostBackend):
    def __init__(self, threads: int | None, memory: int | None) -> None:
        default = min(_native().default_threads(), MOST_THREADS)
        self.threads = threads or default

    def _launch(self, kernel: str, *arguments: object) -> Any:
        try:
            return getattr(_native(), kernel)(self.threads, *arguments)
        except _native().BadId:
            raise EdgesChangedError from None

    def read_file(self, path: str, start: int, size: int) -> bytes:
        with open(path, "rb") as file:
            content: bytes | None = self._launch("read_file", file.fileno(), start, size)
        # The plain way names an error, and follows a file that has grown shorter.
        return super().read_file(path, start, size) if content is None else content

    def parse_pairs(self, text: bytes, start: int, delimiter: str, most_fields: int) -> Array | None:
        ids: Array | None = self._launch("parse_pairs", text, start, ord(delimiter), most_fields)
        return None if ids is None else ids.reshape(-1, 2)

    def count_lines(self, text: bytes) -> tuple[int, bool]:
        counted: tuple[int, bool] = self._launch("count_lines", text)
        return counted

    def split_fields(self, text: bytes, start: int, shape: RowShape) -> list[Keys] | None:
        delimiter = ord(shape.delimiter or "\0")
        columns = self._launch(
            "split_fields", text, start, delimiter, shape.most_fields or 2**62, shape.wanted, shape.ids
        )
        return columns and [strings_of(*column) if isinstance(column, tuple) else column for column in columns]

    def packed(self, chunks: Sequence[Columns]) -> Array:
        table: Array = self._launch("packed", [*chunks], sum(chunk.rows for chunk in chunks))
        return table.reshape(-1, 2)

    def id_table(self) -> IdTable:
        return _Table(self._launch)

    def finder_of(self, distinct: Keys) -> Callable[[Keys], Array]:
        return _Table(self._launch, borrowed=distinct).find

    def sort(self, keys: Keys) -> tuple[Keys, Array]:
        in_order, places = self._launch("sort", _unpacked(keys))
        return _packed(in_order), places

    def text_codes(self, strings: Keys) -> Array:
        codes: Array = self._launch("codes", [(_unpacked(strings), True)], len(strings), False, False)
        return codes

    def spelt_codes(self, parts: Sequence[Keys], *, is_tuple: bool) -> Array:
        columns = [
            (part.view(np.int64), part.dtype == np.int64)
            if isinstance(part, np.ndarray)
            else (_unpacked(part), "string" in str(part.type))
            for part in parts
        ]
        codes: Array = self._launch("codes", columns, len(parts[0]), True, is_tuple)
        return codes

    def take(self, values: Array, indices: Array, out: Array) -> None:
        self._launch("take", values, len(values), indices, out, len(indices))


class _Table(IdTable):
    def __init__(self, launch: Callable[..., Any], borrowed: Keys | None = None) -> None:
        self._launch, self._table = launch, _native().IdTable()
        if borrowed is not None:
            self._borrowed = _unpacked(borrowed)  # the kernel points into it
            launch("borrow_keys", self._table, self._borrowed)

    def add(self, keys: Keys) -> Array:
        try:
            numbers: Array = self._launch("add_keys", self._table, _unpacked(keys))
        except OverflowError:
            raise InputError(f"graph: it has more ids than the limit of {MOST_VERTICES:,} vertices") from None
        return numbers

    def find(self, keys: Keys) -> Array:
        numbers: Array = self._launch("find_keys", self._table, _unpacked(keys))
        return numbers

    def keys(self) -> Keys:
        return _packed(self._launch("table_keys", self._table))

    def __len__(self) -> int:
        return int(self._table.size())

    @property
    def nbytes(self) -> int:
        return int(self._table.bytes())


def _unpacked(keys: Keys) -> Array | tuple[Array, ...]:
    return (
        np.require(keys, requirements="A")
        if isinstance(keys, np.ndarray)
        else tuple(np.require(part, requirements="A") for part in buffers_of(keys))
    )


def _packed(keys: Array | tuple[Array, Array]) -> Keys:
    return strings_of(*keys, "binary") if isinstance(keys, tuple) else keys


@functools.cache
def _native() -> ModuleType:
    try:
        return import_module("gpuruling.kernels._native")
    except ModuleNotFoundError:
        raise BackendError(
            "the native kernels could not be compiled when gpuruling was installed; "
            "install GCC or Clang (C++17) and the Python headers, then install gpuruling again"
        ) from None
    except ImportError as error:
        raise BackendError(f"the native kernels do not load ({error}); install gpuruling again") from None
