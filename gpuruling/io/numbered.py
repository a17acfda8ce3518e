"""Formats that declare the vertices 1…n and then list pairs of them: DIMACS, PACE, and Matrix Market's entries."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..backend import MOST_VERTICES, Array, Backend
from ..graph.rows import Pairs
from .columns import Strings, Table, first_mismatch
from .reader import TextReader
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


def indices_in(column: Strings, n: int) -> tuple[Array, int | None]:
    """The numbers less one, and the first row that is not from 1 to n."""
    is_plain = pc.all(pc.ascii_is_decimal(column)).as_py() and pc.max(pc.binary_length(column)).as_py() <= 18
    if not is_plain and (row := first_mismatch(column, "0*[0-9]{1,18}")) is not None:
        return np.empty(0, np.int32), row
    ids = np.asarray(column.cast(pa.int64()))
    is_outside = (ids < 1) | (ids > n)
    return (ids - 1).astype(np.int32), int(is_outside.argmax()) if is_outside.any() else None


@dataclass(frozen=True, kw_only=True)
class NumberedPairs(TextReader):
    vertices: int
    entries: int

    def pairs(self, text: Text, start: int, backend: Backend) -> Pairs:
        table = Table(text, Dialect(None), start)
        ends = table.integer_pairs(backend)
        if ends and all(column.min() >= 1 and column.max() <= self.vertices for column in ends):
            return Pairs((ends[0] - 1).astype(np.int32, copy=False), (ends[1] - 1).astype(np.int32, copy=False))
        return self._indexed(table, table.columns([0, 1]))

    def _indexed(self, table: Table, columns: list[Strings]) -> Pairs:
        ends = []
        for column in columns:
            indices, row = indices_in(column, self.vertices)
            if row is not None:
                raise table.error_at(row, f"an index must be from 1 to {self.vertices}, not {column[row].as_py()!r}")
            ends.append(indices)
        return Pairs(ends[0], ends[1])

    def finish(self, rows: int, last: Text) -> None:
        check_count(last, rows, self.entries)


@dataclass(frozen=True, kw_only=True)
class Dimacs(NumberedPairs):
    """Its edges are `e u v` or `a u v weight`. PACE's have no letter."""

    @classmethod
    def of(cls, text: Text) -> Dimacs:
        problem = PROBLEM_LINE.match(text.data)
        if problem is None:
            raise text.error("expected a problem line such as 'p edge VERTICES EDGES' after the comments")
        if problem[1].lower() in (b"cnf", b"wcnf", b"hs"):
            raise text.error(f"'p {problem[1].decode()}' lists clauses or sets, not edges", problem.start(1))
        n = checked_vertices(text, int(problem[2]), problem.start(2))
        description = f"DIMACS or PACE, p {problem[1].decode()}"
        return cls(description=description, start=problem.end(), vertices=n, entries=int(problem[3]))

    def pairs(self, text: Text, start: int, backend: Backend) -> Pairs:
        if any(text.data.find(letter, start) >= 0 for letter in b"cCnvx"):
            text = replace(text, data=NO_EDGE.sub(rb"\1%", text.data))
        table = Table(text, Dialect(None), start)
        first = next(table.rows(), None)
        if first is None or first.fields[0].isdecimal():
            return super().pairs(text, start, backend)
        letters, *ends = table.columns([0, 1, 2])
        if (row := first_mismatch(letters, "[ea]")) is not None:
            raise table.error_at(row, f"an edge's line begins with e or a, not {letters[row].as_py()!r}")
        return self._indexed(table, ends)

    def finish(self, rows: int, last: Text) -> None:
        """Some files list both directions and count one."""
        check_count(last, min(rows, self.entries), self.entries)
