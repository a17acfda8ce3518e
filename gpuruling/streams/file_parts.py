"""A file as partitions that Dask's workers read for themselves. It must be at the same path on all of them."""

from __future__ import annotations

import functools
import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

from ..backend import load_host_backend
from ..errors import InputError
from ..graph.labels import RangeLabels
from ..graph.rows import Pairs
from ..io import formats
from ..io.binary import BinaryTable
from ..io.input import opened
from ..io.options import Reading
from ..io.reader import TextReader
from ..io.text import Text, blocks_of, cleaned, wide_encoding
from .cluster import Partitions
from .file_feed import SMALLEST_BLOCK, FileFeed, surely_needs_whole_text

TEXT_PART_BYTES = 2**26


@dataclass(frozen=True)
class _Parsed:
    chunks: list[Pairs]

    def __call__(self, chunk_rows: int) -> list[Pairs]:
        return self.chunks


def file_partitions(path: str, reading: Reading) -> Partitions:
    if path == "-":
        raise InputError("--scheduler needs a file that the workers can read, not standard input")
    delayed, path = import_module("dask").delayed, os.path.abspath(path)
    table: BinaryTable | None = formats.folder_table(path, reading)
    if table is None:
        with opened(path) as file:
            format = formats.binary_format(file, reading)
            can_be_cut = file.is_plain_file and not (format is None and wide_encoding(file.head)) and format != "npz"
            start = None if format else next(blocks_of(file, 4 * SMALLEST_BLOCK))
        if start is not None and surely_needs_whole_text(start, reading):
            raise InputError(f"{path}: METIS and dense matrices cannot be cut into partitions; leave out --scheduler")
        if start is not None:
            return _text_partitions(start, reading, can_be_cut)
        if format is None or not can_be_cut:
            raise InputError(f"{path}: only plain Parquet and .npy files can be cut into partitions")
        table = formats.binary_table(path, path, format, reading)
    parts, table.parts = table.parts, []
    readers = [delayed(functools.partial(table.read, part), traverse=False, pure=False) for part in parts]
    return Partitions(readers, path, table.description)


def _text_partitions(start: Text, reading: Reading, can_be_cut: bool) -> Partitions:
    """Parsed once: the workers keep the result. A compressed file is one partition."""
    dask, path, reader = import_module("dask"), start.name, formats.text_reader(start, reading)
    task = functools.partial(dask.delayed, pure=False)
    if can_be_cut and b"\n" in _bytes_at(path, 0, SMALLEST_BLOCK) and not _has_line_break_in_quotes(start):
        parse = functools.partial(_parse_range, path, reader)
        parts = [task(parse)(first) for first in range(0, os.path.getsize(path), TEXT_PART_BYTES)]
    else:
        parts = [task(functools.partial(_parse_all, path, reading))()]
    declared = None if reader.vertices is None else RangeLabels(reader.vertices, first=1)

    def check_rows(rows: int) -> None:
        if reader.entries is not None and rows < reader.entries:
            raise InputError(f"{path}: the file ends after {rows:,} entries, and declares {reader.entries:,}")

    return Partitions(list(dask.persist(*parts)), path, reader.description, True, declared, check_rows)


def _has_line_break_in_quotes(start: Text) -> bool:
    return any(line.count(b'"') % 2 for line in start.data.split(b"\n") if line[:1] not in (b"#", b"%"))


def _bytes_at(path: str, first: int, count: int) -> bytes:
    with open(path, "rb") as file:
        file.seek(first)
        return file.read(count)


def _parse_all(path: str, reading: Reading) -> _Parsed:
    return _Parsed(list(FileFeed(path, reading).read(2**21)))


def _parse_range(path: str, reader: TextReader, first: int) -> _Parsed:
    """The lines that start in the range."""
    with open(path, "rb") as file:
        if first:
            file.seek(first - 1)
            file.readline()
        begin = file.tell()
        data = file.read(max(0, first + TEXT_PART_BYTES - begin))
        data += b"" if data.endswith(b"\n") or not data else file.readline()

    def parsed(text: Text) -> _Parsed:
        return _Parsed([reader.pairs(cleaned(text), 0 if first else reader.start, load_host_backend())])

    text = Text(path, data, first_line=1 + bool(first))
    try:
        return parsed(text)
    except InputError:  # only now is it worth counting the lines above
        return parsed(replace(text, first_line=1 + sum(block.count(b"\n") for block in _blocks_before(path, begin))))


def _blocks_before(path: str, end: int) -> Iterator[Any]:
    return (_bytes_at(path, first, min(TEXT_PART_BYTES, end - first)) for first in range(0, end, TEXT_PART_BYTES))
