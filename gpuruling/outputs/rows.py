"""The kept rows of the user's own table of items."""

from __future__ import annotations

import codecs
import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from ..ground.devices import Array, to_host
from ..ground.errors import InputError
from ..ground.loading import host_beside
from ..inputs.files.blocks import TextTable
from ..inputs.files.file import File
from ..inputs.files.lists import ListFile
from ..inputs.files.text import wide_encoding
from ..inputs.input import Opening
from ..inputs.table import Cells
from ..labels.ids import Ids, as_arrow
from ..labels.indexed import IndexedGraph
from .answers import output_format_of, write_answer
from .files import opened_for_writing


def write_rows(
    name: str, format: str | None, items: ListFile, graph: IndexedGraph, how: Opening, *, is_raw: bool
) -> None:
    """`graph` has the members alone as its vertices. Text is copied byte for byte, but for the other rows."""
    host, budget = host_beside(how.backend), how.budget
    table = items.table(graph.labels, find := graph.finder(host), host, budget)
    batches = (
        (to_host(find(batch.labels)) >= 0, cells) for batch, cells in items.with_cells(graph.labels, find, host, budget)
    )
    format = output_format_of(name, format)
    if not isinstance(table, TextTable):
        everything = table.batches([], range(table.width), host, budget)
        kept = _filtered((is_kept for is_kept, _ in batches), everything, table.width)
        return write_answer(
            name,
            "csv" if format == "text" else format,
            table.names or [*map(str, range(table.width))],
            kept,
            is_raw=is_raw,
        )
    if format not in ("text", "csv", "tsv"):
        raise InputError(f"{name}: the rows of {table.name} are written unchanged, so as text and not as {format}")
    spans = (np.column_stack(cells.lines())[~is_kept] for is_kept, cells in batches if cells.lines)
    with opened_for_writing(name) as file:
        file.writelines(
            _without_lines(table.file, np.asfortranarray(np.concatenate([np.empty((0, 2), np.int64), *spans])))
        )


def _filtered(masks: Iterator[Array], everything: Iterator[Cells], width: int) -> Iterator[Sequence[Ids]]:
    """The masks and the cells may be cut at different rows."""
    waiting, is_first = np.empty(0, bool), True
    for cells in everything:
        while len(waiting) < (rows := len(cells.others[0])):
            waiting = np.concatenate([waiting, next(masks)])
        yield [as_arrow(column).filter(waiting[:rows]) for column in cells.others]
        waiting, is_first = waiting[rows:], False
    if is_first:
        yield [np.empty(0, np.int64)] * width


def _without_lines(file: File, spans: Array) -> Iterator[bytes]:
    """The spans are the first and last lines of rows, in order."""
    encoding, rest, line = wide_encoding(file.head), b"", 1
    if encoding:
        decoder, encoder = codecs.getincrementaldecoder(encoding)(), codecs.getincrementalencoder(encoding)()
    for piece in file.pieces(size := 2**20):
        lines = re.findall(
            rb"[^\r\n]*+(?:\r\r\n|\r\n|\r|\n)|[^\r\n]+", rest + (decoder.decode(piece).encode() if encoding else piece)
        )
        rest = b""
        while len(piece) == size and lines and not rest.strip(b"\r") and not lines[-1].endswith(b"\n"):
            rest = lines.pop() + rest  # the next piece may end this line
        numbers = np.arange(line, line := line + len(lines))
        is_dropped = np.searchsorted(spans[:, 0], numbers, "right") > np.searchsorted(spans[:, 1], numbers)
        kept = b"".join(itertools.compress(lines, ~is_dropped))
        yield encoder.encode(kept.decode()) if encoding else kept
