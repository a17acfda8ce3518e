"""Parquet and NumPy files, whose rows can be read a part at a time and in any order."""

from __future__ import annotations

import contextlib
import io
import math
import os
from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..backend import Array
from ..errors import InputError
from ..graph.pairs import in_one_integer_type, shape_hint
from ..graph.rows import Pairs, ends_of_arrow
from ..interop.sparse import index_sparse
from .options import Reading
from .reader import GraphFile

Content = str | bytes
"""A plain file's path, or all that a pipe or a compressed file held."""


def _open(content: Content) -> BinaryIO:
    return open(content, "rb") if isinstance(content, str) else io.BytesIO(content)


@contextlib.contextmanager
def explained(name: str, kind: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the libraries have many kinds for a damaged file
        raise InputError(f"{name}: cannot be read as {kind}: {' '.join(str(error).split())}") from None


class BinaryTable(ABC):
    name: str
    description: str
    rows: int
    parts: list[Any]
    """Each can be read alone, by `read`."""

    @abstractmethod
    def read(self, part: Any, most_rows: int) -> Iterator[Pairs]: ...

    def _error_at(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.name}, row {row}: {problem}")


def parquet_files(folder: str) -> list[str]:
    """Writers leave markers and checksums beside the parts, under names that begin with . or _."""
    below = (path for path in sorted(Path(folder).rglob("*")) if path.is_file())
    files = [path for path in below if all(part[0] not in "._" for part in path.relative_to(folder).parts)]
    if not any(path.suffix.lower() in (".parquet", ".parq", ".pq", "") for path in files):
        raise InputError(f"{folder}: cannot be read: Is a directory, and not one of Parquet parts")
    return list(map(str, files))


class Parquet(BinaryTable):
    def __init__(self, name: str, files: list[Content], reading: Reading) -> None:
        import pyarrow.parquet as pq

        reading.refuse(name, "a Parquet file", "header")
        self.name, self.reading, self.rows, self.parts = name, reading, 0, []
        for file in files:
            with explained(self._name_of(file), "Parquet"), _open(file) as opened:
                facts = pq.ParquetFile(opened)
                if file is files[0]:
                    self.wanted = self._wanted([n for n in facts.schema_arrow.names if not n.startswith("__index_")])
                if missing := set(self.wanted) - set(facts.schema_arrow.names):
                    raise InputError(f"{self._name_of(file)}: this part has no column {min(missing)!r}")
                for group in range(facts.num_row_groups):
                    self.parts.append((file, group, self.rows))
                    self.rows += facts.metadata.row_group(group).num_rows
        self.description = f"Parquet, columns {self.wanted[0]!r} and {self.wanted[1]!r}"

    def _name_of(self, file: Content) -> str:
        return file if isinstance(file, str) else self.name

    def _wanted(self, names: list[str]) -> list[str]:
        positions = self.reading.positions(names, self.name)
        if max(positions) >= len(names):
            raise InputError(f"{self.name}: the file has {len(names)} columns and needs {max(positions) + 1}")
        return [names[position] for position in positions]

    def read(self, part: Any, most_rows: int) -> Iterator[Pairs]:
        import pyarrow.parquet as pq

        file, group, first = part
        with explained(self._name_of(file), "Parquet"), _open(file) as opened:
            reader = pq.ParquetFile(opened, buffer_size=2**20, pre_buffer=False)
            for batch in reader.iter_batches(most_rows, [group], list(dict.fromkeys(self.wanted))):
                yield self._pairs([batch[name] for name in self.wanted], first)
                first += len(batch)

    def _pairs(self, columns: list[Any], first: int) -> Pairs:
        ends, numbers = ends_of_arrow(columns[0], columns[1], self.name, first), []
        for column in ends:
            if not isinstance(column, np.ndarray):
                column.validate(full=True)
                if (row := pc.index(column, "").as_py()) >= 0:
                    raise self._error_at(first + row, "an id is empty")
        for column, what in zip(columns[2:], self.reading.number_columns, strict=True):
            if pa.types.is_decimal(column.type) or pa.types.is_boolean(column.type):
                column = column.cast(pa.float64())
            if not (pa.types.is_integer(column.type) or pa.types.is_floating(column.type)):
                raise InputError(f"{self.name}: {what}, not {column.type}")
            numbers.append(column.to_numpy(zero_copy_only=False))
        return self.reading.pairs(ends, numbers, lambda row, problem: self._error_at(first + row, problem))


class Npy(BinaryTable):
    """Read, and not mapped, so that a pass over a large one does not stay in memory."""

    ROWS_IN_A_PART = 2**23

    def __init__(self, name: str, content: Content, reading: Reading) -> None:
        reading.refuse(name, "a NumPy file", "header")
        self.name, self.content, self.reading = name, content, reading
        with explained(name, "a NumPy file"), _open(content) as file:
            is_old = np.lib.format.read_magic(file) == (1, 0)
            read_header = np.lib.format.read_array_header_1_0 if is_old else np.lib.format.read_array_header_2_0
            shape, self.is_by_column, self.dtype = read_header(file)
            self.start, size = file.tell(), file.seek(0, os.SEEK_END)
        if self.dtype.kind not in "iufU" or not self.dtype.itemsize:
            raise InputError(f"{name} must hold integers or text, not {self.dtype}")
        if min(shape, default=0) < 0 or size - self.start < math.prod(shape) * self.dtype.itemsize:
            raise InputError(f"{name}: the file is cut short: its header declares the shape {shape}")
        self.wanted = reading.positions(None, name)
        self.rows, self.width = shape if len(shape) == 2 else (0, 2 if shape == (0,) else 0)
        is_unclear = reading.columns is None and self.width > 2 and 0 < self.rows <= self.width
        if self.width <= max(self.wanted) or is_unclear:
            hint = shape_hint(shape) + ", or name the pair's columns" * is_unclear
            raise InputError(f"{name} must have shape (m, 2), not {shape}{hint}")
        self.parts = list(range(0, self.rows, self.ROWS_IN_A_PART))
        self.description = f"NumPy array, columns {self.wanted[0]} and {self.wanted[1]}"

    def read(self, part: Any, most_rows: int) -> Iterator[Pairs]:
        end = min(part + self.ROWS_IN_A_PART, self.rows)
        with explained(self.name, "a NumPy file"), _open(self.content) as file:
            for first in range(part, end, most_rows):
                yield self._pairs(file, first, min(most_rows, end - first))

    def _pairs(self, file: BinaryIO, first: int, count: int) -> Pairs:
        if self.is_by_column:
            columns = [self._items(file, column * self.rows + first, count) for column in self.wanted]
        else:
            table = self._items(file, first * self.width, count * self.width).reshape(count, self.width)
            columns = [table[:, column] for column in self.wanted]
        if self.dtype.kind == "U":
            ends = ends_of_arrow(pa.array(columns[0]), pa.array(columns[1]), self.name)
        else:
            ends = list(in_one_integer_type(columns[0], columns[1], argument=self.name))
        numbers = [column.astype(float) if self.dtype.kind == "U" else column for column in columns[2:]]
        return self.reading.pairs(ends, numbers, lambda row, problem: self._error_at(first + row, problem))

    def _items(self, file: BinaryIO, first: int, count: int) -> Array:
        file.seek(self.start + first * self.dtype.itemsize)
        items = np.frombuffer(file.read(count * self.dtype.itemsize), self.dtype, count)
        return items.astype(self.dtype.newbyteorder("="), copy=False)


def read_npz(name: str, content: Content, reading: Reading) -> GraphFile:
    from scipy.sparse import load_npz

    reading.refuse(name, "a SciPy matrix")
    with explained(name, "SciPy's .npz (save a workbook as CSV, and unpack an archive)"), _open(content) as file:
        matrix = load_npz(file)
    return GraphFile(index_sparse(matrix, name), f"SciPy {matrix.format} matrix")
