"""Formats that declare the vertices 1…n and then list pairs of them: DIMACS, PACE, and Matrix Market's entries."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...ground.arrow import pa, pc
from ...ground.budget import Budget
from ...ground.devices import Array
from ...ground.host import HostBackend
from ...ground.layouts import MOST_VERTICES
from ...labels.ids import Ids, Pairs, as_text, is_arrow
from ...labels.integers import RangeLabels
from ..cells import first_mismatch
from .blocks import TextFile, TextReader
from .columns import Block
from .records import Dialect
from .text import Text

PROBLEM_LINE = re.compile(rb"(?:\s*+c(?:[ \t][^\n]*+)?\n)*+\s*p[ \t]+([A-Za-z]+)[ \t]+(\d{1,30})[ \t]+(\d{1,30})[^\n]*")
# Comments, and lines about one vertex.
NO_EDGE = re.compile(rb"(?m)^([ \t]*)[cCnvx]")


def checked_vertices(text: Text, n: int, offset: int) -> int:
    if n > MOST_VERTICES:
        raise text.error(f"{n:,} vertices are declared, and the limit is {MOST_VERTICES:,}", offset)
    return n


def check_count(text: Text, found: int, declared: int) -> None:
    if found != declared:
        problem = f"the file ends after {found:,} entries, and its size line declares {declared:,}"
        raise text.error(problem, len(text.data.rstrip()))


def indices_in(column: Ids, n: int) -> tuple[Array, int | None]:
    """The numbers less one, and the first row that is not from 1 to n."""
    if is_arrow(column):
        is_plain = pc.all(pc.ascii_is_decimal(column)).as_py() and pc.max(pc.binary_length(column)).as_py() <= 18
        if not is_plain and (row := first_mismatch(column, "0*[0-9]{1,18}")) is not None:
            return np.empty(0, np.int32), row
        column = np.asarray(column.cast(pa.int64()))
    is_outside = (column < 1) | (column > n)
    return (column - 1).astype(np.int32), int(is_outside.argmax()) if is_outside.any() else None


class NumberedPairs(TextReader):
    def __init__(self, text: TextFile, description: str, first_row: int, vertices: int, entries: int) -> None:
        super().__init__(text, description)
        self._first_row, self._vertices, self._entries = first_row, vertices, entries
        self.declared = RangeLabels(vertices, first=1)

    def accepts_rows(self, rows: int) -> bool:
        return rows == self._entries

    def chunks(self, host: HostBackend, budget: Budget) -> Iterator[Pairs]:
        rows = 0
        for pairs, text in self._text.parsed(
            lambda text, start: (self._pairs(text, start, host), text), self._first_row, host, budget
        ):
            rows += pairs.rows
            if text.is_last and self._text.span is None and not self.accepts_rows(rows):
                check_count(text, rows, self._entries)
            yield pairs

    def _pairs(self, text: Text, start: int, host: HostBackend) -> Pairs:
        block = Block(text, Dialect(None), start)
        ends = block.integer_pairs(host)
        if ends and all(column.min() >= 1 and column.max() <= self._vertices for column in ends):
            return Pairs((ends[0] - 1).astype(np.int32, copy=False), (ends[1] - 1).astype(np.int32, copy=False))
        return self._indexed(block, block.columns(host, [0, 1]))

    def _indexed(self, block: Block, columns: list[pa.Array]) -> Pairs:
        ends = []
        for column in columns:
            indices, row = indices_in(column, self._vertices)
            if row is not None:
                raise block.error_at(
                    row, f"an index must be from 1 to {self._vertices}, not {as_text(column)[row].as_py()!r}"
                )
            ends.append(indices)
        return Pairs(ends[0], ends[1])


class Dimacs(NumberedPairs):
    """Its edges are `e u v` or `a u v weight`. PACE's have no letter."""

    def __init__(self, text: TextFile) -> None:
        start, problem = text.start, PROBLEM_LINE.match(text.start.data)
        if problem is None:
            raise start.error("expected a problem line such as 'p edge VERTICES EDGES' after the comments")
        if problem[1].lower() in (b"cnf", b"wcnf", b"hs"):
            raise start.error(f"'p {problem[1].decode()}' lists clauses or sets, not edges", problem.start(1))
        n = checked_vertices(start, int(problem[2]), problem.start(2))
        super().__init__(text, f"DIMACS or PACE, p {problem[1].decode()}", problem.end(), n, int(problem[3]))

    def accepts_rows(self, rows: int) -> bool:
        """Some files list both directions and count one."""
        return rows >= self._entries

    def _pairs(self, text: Text, start: int, host: HostBackend) -> Pairs:
        if any(text.data.find(letter, start) >= 0 for letter in b"cCnvx"):
            text = replace(text, data=NO_EDGE.sub(rb"\1%", text.data))
        block = Block(text, Dialect(None), start)
        first = next(block.rows(), None)
        if first is None or first.fields[0].isdecimal():
            return super()._pairs(text, start, host)
        letters, *ends = block.columns(host, [0, 1, 2])
        letters = as_text(letters)
        if (row := first_mismatch(letters, "[ea]")) is not None:
            raise block.error_at(row, f"an edge's line begins with e or a, not {letters[row].as_py()!r}")
        return self._indexed(block, ends)
