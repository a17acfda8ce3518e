"""A file's rows, a chunk at a time."""

from __future__ import annotations

import itertools
import os
import stat
from collections.abc import Generator, Hashable, Iterator
from dataclasses import replace

from ..backend import EdgeList, load_host_backend
from ..errors import InputError
from ..graph.labels import RangeLabels
from ..graph.rows import Pairs
from ..io import formats, matrix_market, metis
from ..io.binary import BinaryTable, parquet_files, read_npz
from ..io.input import FilePath, Input, format_suffix, name_of, opened
from ..io.options import Reading
from ..io.reader import GraphFile
from ..io.text import Text, blocks_of
from .edge_stream import Feed

# A block's start must show its layout.
SMALLEST_BLOCK = 2**18
TEXT_BYTES_PER_ROW = 8


class FileFeed(Feed):
    is_file = True

    def __init__(self, path: FilePath, reading: Reading) -> None:
        self.path, self.reading, self.name = path, reading, name_of(path)
        self.can_reopen = (
            path != "-" and not stat.S_ISFIFO(self._status(self.name).st_mode) and not self.name.startswith("/dev/")
        )

    def _status(self, name: str) -> os.stat_result:
        try:
            return os.stat(name)
        except (OSError, ValueError) as error:
            raise InputError(f"{name}: cannot be read: {getattr(error, 'strerror', None) or error}") from None

    def stamp(self) -> Hashable:
        if not self.can_reopen:
            return None
        names = parquet_files(self.name) if os.path.isdir(self.name) else [self.name]
        return tuple(
            (name, (status := self._status(name)).st_size, status.st_mtime_ns, status.st_ino) for name in names
        )

    def read(self, chunk_rows: int) -> Generator[Pairs]:
        block_bytes = max(SMALLEST_BLOCK, TEXT_BYTES_PER_ROW * chunk_rows)
        if table := formats.folder_table(self.path, self.reading):
            yield from self._from_table(table, chunk_rows)
            return
        with opened(self.path) as file:
            format = formats.binary_format(file, self.reading)
            if format is None:
                self.is_text_file = True
                yield from self._from_text(blocks_of(file, block_bytes), block_bytes)
                return
            content = file.name if file.is_plain_file and format != "npz" else self._small_content(file, block_bytes)
        if format == "npz":
            yield self._from_graph(read_npz(self.name, content, self.reading))
        else:
            yield from self._from_table(formats.binary_table(self.name, content, format, self.reading), chunk_rows)

    def _small_content(self, file: Input, block_bytes: int) -> bytes:
        content = file.read(4 * block_bytes + 1)
        if len(content) > 4 * block_bytes:
            raise self._cannot_stream("a SciPy matrix, or Parquet or .npy that is compressed or piped")
        return content

    def _cannot_stream(self, kind: str) -> InputError:
        return InputError(
            f"{self.name}: {kind} can only be read whole, and this is too large for that; do not stream it"
        )

    def _from_table(self, table: BinaryTable, chunk_rows: int) -> Iterator[Pairs]:
        self.description, self.rows = table.description, table.rows
        for part in table.parts:
            yield from table.read(part, chunk_rows)

    def _from_graph(self, read: GraphFile) -> Pairs:
        edges, labels = read.graph.source, read.graph.labels
        assert isinstance(edges, EdgeList)
        assert isinstance(labels, RangeLabels)
        self.description, self.declared, self.rows = read.understood_as, labels, edges.rows
        return Pairs(edges.sources, edges.targets)

    def _from_text(self, blocks: Iterator[Text], block_bytes: int) -> Iterator[Pairs]:
        first = next(blocks)
        # Comments, or a few very long rows, may fill a block.
        while not shows_its_layout(first) and len(first.data) < 64 * block_bytes and (more := next(blocks, None)):
            first = replace(first, data=first.data + more.data)
        if needs_whole_text(first, self.reading):
            first = replace(first, data=first.data + b"".join(text.data for text in itertools.islice(blocks, 4)))
            if (more := next(blocks, None)) is not None:
                if surely_needs_whole_text(first, self.reading):
                    raise self._cannot_stream("METIS, or Matrix Market in array form")
                blocks = itertools.chain([more], blocks)
            elif read := formats.read_as_a_whole(first, self.reading):
                yield self._from_graph(read)
                return
        reader = formats.text_reader(first, self.reading)
        self.description = reader.description
        self.declared = None if reader.vertices is None else RangeLabels(reader.vertices, first=1)
        rows, backend = 0, load_host_backend()
        for text in itertools.chain([first], blocks):
            text.refuse_long_lines()
            pairs = reader.pairs(text, reader.start if text.first_line == 1 else 0, backend)
            rows += pairs.rows
            yield pairs
        reader.finish(rows, text)


def shows_its_layout(start: Text) -> bool:
    data = start.data
    return data.count(b"\n") - data.count(b"\n#") - data.count(b"\n%") - data.count(b"\nc ") > 256


def surely_needs_whole_text(start: Text, reading: Reading) -> bool:
    if formats.is_matrix_market(start, reading):
        return matrix_market.is_array_form(start)
    is_named_so = reading == Reading() and format_suffix(start.name) in metis.SUFFIXES
    return reading.format == "metis" or (is_named_so and metis.may_be_metis(start))


def needs_whole_text(start: Text, reading: Reading) -> bool:
    return surely_needs_whole_text(start, reading) or (reading == Reading() and metis.may_be_metis(start))
