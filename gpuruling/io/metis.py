"""METIS files: a line `n m [fmt [ncon]]`, and then a line of neighbours for each of the vertices 1…n."""

from __future__ import annotations

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..arrays import expanded
from ..backend import EdgeList
from ..errors import InputError
from ..graph.indexed import IndexedGraph
from ..graph.labels import RangeLabels
from .input import format_suffix
from .numbered import checked_vertices, indices_in
from .reader import GraphFile
from .text import Text

SUFFIXES = (".graph", ".mgraph", ".metis")
PAIR_SUFFIXES = (".edges", ".edgelist", ".el", ".csv", ".tsv")
HEADER = re.compile(
    rb"(?:\s*+%[^\n]*+\n)*+\s*(\d{1,30})[ \t]+(\d{1,30})(?:[ \t]+([01]{1,3})(?:[ \t]+(\d{1,6}))?)?[ \t]*(?:\n|\Z)"
)


def read_metis(text: Text) -> GraphFile:
    header = HEADER.match(text.data)
    if header is None:
        raise text.error("expected the METIS header: vertices, edges, and perhaps fmt and ncon")
    n, m, code = checked_vertices(text, int(header[1]), header.start(1)), int(header[2]), (header[3] or b"").zfill(3)
    has_size, has_weights, has_edge_weights = (digit == ord("1") for digit in code)
    leading, stride = has_size + has_weights * int(header[4] or 1), 1 + has_edge_weights

    body = pa.array([text.data[header.end() :]], pa.large_binary()).view(pa.large_string())
    lines = pc.ascii_trim_whitespace(pc.split_pattern(body, "\n").flatten())
    numbers = np.flatnonzero(~np.asarray(pc.starts_with(lines, "%")))
    is_filled = np.asarray(pc.binary_length(lines))[numbers] > 0

    def error_at(row: int, problem: str) -> InputError:
        line = text.line_at(header.end()) + int(numbers[min(row, len(numbers) - 1)] if len(numbers) else 0)
        return InputError(f"{text.name}, line {line}: {problem}")

    if len(numbers) < n:
        raise error_at(n, f"the file ends here, and its header declares a line for each of {n:,} vertices")
    if is_filled[n:].any():
        raise error_at(n + int(is_filled[n:].argmax()), f"the header declares only {n:,} vertices")
    fields = pc.ascii_split_whitespace(lines.take(numbers[:n]))
    counts = np.asarray(pc.list_value_length(fields)) * is_filled[:n] - leading
    if (is_short := (counts < 0) | (counts % stride != 0)).any():
        raise error_at(int(is_short.argmax()), f"the line lacks a weight that fmt {code.decode()} calls for")
    starts = np.asarray(fields.offsets)[:-1].astype(np.int64) + leading
    tails, positions = expanded(np.zeros(n, np.int64), counts // stride)
    neighbours = fields.values.take(starts[tails] + positions * stride)
    heads, entry = indices_in(neighbours, n)
    if entry is not None:
        raise error_at(int(tails[entry]), f"a neighbour must be from 1 to {n}, not {neighbours[entry].as_py()!r}")
    # An edge has two entries, and a loop one.
    if len(heads) + np.count_nonzero(tails == heads) < 2 * m:
        raise error_at(n - 1, f"the file ends after {len(heads):,} neighbours, and its {m:,} edges need {2 * m:,}")
    return GraphFile(IndexedGraph(EdgeList(tails, heads, n), RangeLabels(n, first=1)), f"METIS, fmt {code.decode()}")


def may_be_metis(start: Text) -> bool:
    """From the start of a file: whether `as_metis` could take it."""
    header = HEADER.match(start.data)
    return header is not None and (int(header[1]) == int(header[2]) > 2 or not _is_a_table(start, header))


def as_metis(text: Text) -> GraphFile | None:
    """None if the file is an edge list, whose first row would pass for a header."""
    header = HEADER.match(text.data)
    if header is None:
        return None
    n, m, suffix, is_a_table = int(header[1]), int(header[2]), format_suffix(text.name), _is_a_table(text, header)
    if suffix in SUFFIXES and (not is_a_table or (n == m > 2)):  # the header of cycles looks like a loop
        return read_metis(text)
    if is_a_table and (suffix in PAIR_SUFFIXES or not n or not (m == n or header[3])):
        return None
    try:
        read = read_metis(text)
    except InputError:
        return None
    edges = read.graph.source
    assert isinstance(edges, EdgeList)
    forward, backward = (
        np.sort(u.astype(np.int64) * n + v) for u, v in [(edges.sources, edges.targets), (edges.targets, edges.sources)]
    )
    if edges.rows != 2 * m or (forward != backward).any() or (edges.sources == edges.targets).any():
        return None
    if is_a_table and suffix not in SUFFIXES:
        raise text.error("this is both a METIS file and an edge list; name the format: metis or edgelist")
    return read


def _is_a_table(text: Text, header: re.Match[bytes]) -> bool:
    """Whether its first lines are all as wide as the first, with none missing among those that METIS would read."""
    width = sum(group is not None for group in header.groups())
    lines = [
        line
        for line in text.data[header.end() : header.end() + 2**16].split(b"\n")[:-1]
        if line[:1] not in (b"%", b"#")
    ]
    return all(len(line.split()) == width for line in lines[: int(header[1])] or lines[:1])
