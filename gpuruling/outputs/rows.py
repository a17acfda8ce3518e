"""The kept rows of the user's own table of items."""

from __future__ import annotations

import codecs
import itertools
import re
import sys
from collections.abc import Iterator, Sequence

import numpy as np

from ..ground.devices import Array, to_host
from ..ground.errors import InputError
from ..ground.loading import host_beside
from ..inputs.files.blocks import TextTable
from ..inputs.files.file import File
from ..inputs.files.lists import ListFile
from ..inputs.files.text import wide_encoding
from ..inputs.implied.tables import InTables
from ..inputs.input import Opening
from ..inputs.table import Cells
from ..labels.ids import Ids, as_arrow
from ..labels.indexed import IndexedGraph
from .answers import output_format_of, write_answer
from .files import opened_for_writing


def write_rows(
    name: str, format: str | None, items: ListFile | InTables, graph: IndexedGraph, how: Opening, *, is_raw: bool
) -> None:
    """`graph` has the members alone as its vertices. Text is copied byte for byte, but for the other rows."""
    host, budget, labels, format = host_beside(how.backend), how.budget, graph.labels, output_format_of(name, format)
    find = graph.finder(host)
    if isinstance(items, InTables):
        tables, parts = items.heads(how), items.rows(labels, how)
    else:
        tables = [items.table(labels, find, host, budget)]
        parts = iter([items.with_cells(labels, find, host, budget)])
    judged = (((to_host(find(batch.labels)) >= 0, cells) for batch, cells in rows) for rows in parts)
    first, texts = tables[0], [table for table in tables if isinstance(table, TextTable)]
    if odd := [table for table in tables if (table.kind, table.names) != (first.kind, first.names)]:
        raise InputError(f"the rows of {odd[0].name} and {first.name} cannot share a file: they differ in their layout")
    if not texts:
        everything = (cells for table in tables for cells in table.batches([], range(table.width), host, budget))
        kept = _filtered((is_kept for rows in judged for is_kept, _ in rows), everything, first.width)
        titles = first.names or [*map(str, range(first.width))]
        return write_answer(name, "csv" if format == "text" else format, titles, kept, is_raw=is_raw)
    if format not in ("text", "csv", "tsv"):
        raise InputError(f"{name}: the rows of {first.name} are written unchanged, so as text and not as {format}")
    with opened_for_writing(name) as file:
        last = b"\n"
        for table, rows in zip(texts, judged, strict=True):
            file.write(b"\n" * (not last.endswith((b"\n", b"\r", b"\0"))))
            for piece in filter(None, _without_lines(table.file, _dropped_spans(rows, has_header=table is first))):
                file.write(last := piece)


def _dropped_spans(rows: Iterator[tuple[Array, Cells]], *, has_header: bool) -> Array:
    """Of a later file, all above its first row goes too."""
    spans, above = [np.array([[0, 0]])], sys.maxsize
    for is_kept, cells in rows:
        if cells.lines and len(lines := np.column_stack(cells.lines())):
            spans.append(lines[~is_kept])
            above = min(above, lines[0, 0] - 1)
    spans[0][0, 1] = 0 if has_header else above
    return np.asfortranarray(np.concatenate(spans))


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
