"""METIS files: a line `n m [fmt [ncon]]`, and then a line of neighbours for each of the vertices 1…n."""

from __future__ import annotations

import re

import numpy as np

from ...ground.arrays import expanded
from ...ground.arrow import pa, pc
from ...ground.budget import Budget
from ...ground.errors import InputError, TooLittleMemoryError
from ...labels.integers import RangeLabels
from ..reader import Loaded
from .blocks import TextFile
from .file import format_suffix
from .numbered import checked_vertices, indices_in
from .text import Text

SUFFIXES = (".graph", ".mgraph", ".metis")
PAIR_SUFFIXES = (".edges", ".edgelist", ".el", ".csv", ".tsv")
GROWTH = 16
HEADER = re.compile(
    rb"(?:\s*+%[^\n]*+\n)*+\s*(\d{1,30})[ \t]+(\d{1,30})(?:[ \t]+([01]{1,3})(?:[ \t]+(\d{1,6}))?)?[ \t]*(?:\n|\Z)"
)


def read_metis(file: TextFile, budget: Budget) -> Loaded:
    text = file.whole(budget, GROWTH)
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
    return Loaded(text.name, f"METIS, fmt {code.decode()}", RangeLabels(n, first=1), tails, heads)


def as_metis(file: TextFile, budget: Budget) -> Loaded | None:
    """None if the file is an edge list, whose first row would pass for a header."""
    start, header = file.start, HEADER.match(file.start.data)
    if header is None:
        return None
    n, m, suffix, is_a_table = int(header[1]), int(header[2]), format_suffix(start.name), _is_a_table(start, header)
    if suffix in SUFFIXES and (not is_a_table or (n == m > 2)):  # the header of cycles looks like a loop
        return read_metis(file, budget)
    if is_a_table and (suffix in PAIR_SUFFIXES or not n or not (m == n or header[3])):
        return None
    if len(re.findall(rb"(?m)^[ \t]*\d", start.data)) > n + 1 or file.has_more_lines_than(2 * n + len(start.data)):
        return None
    try:
        read = read_metis(file, budget)
    except InputError as error:
        if isinstance(error, TooLittleMemoryError) and not is_a_table:
            raise
        return None
    tails, heads = read.pairs[:2]
    forward, backward = (np.sort(u.astype(np.int64) * n + v) for u, v in [(tails, heads), (heads, tails)])
    if read.rows != 2 * m or (forward != backward).any() or (tails == heads).any():
        return None
    if is_a_table and suffix not in SUFFIXES:
        raise start.error("this is both a METIS file and an edge list; name the format: metis or edgelist")
    return read


def _is_a_table(text: Text, header: re.Match[bytes]) -> bool:
    """Whether its first lines are all as wide as the first, with none missing among those that METIS would read."""
    width = sum(group is not None for group in header.groups())
    body = text.data[header.end() : header.end() + 2**16]
    body = re.sub(rb"(?m)^[%#].*\n", b"", body) if b"%" in body or b"#" in body else body
    lines = body.split(b"\n", min(int(header[1]) or 1, len(body)))[:-1]
    return {*map(len, map(bytes.split, lines))} <= {width}
