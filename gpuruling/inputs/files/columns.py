"""Some columns of a block of text, as Arrow strings."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...ground.arrow import pa, pc
from ...ground.devices import Array
from ...ground.errors import InputError
from ...ground.host import HostBackend, RowShape
from ...labels.ids import Ids, as_text, is_arrow
from ..table import SAMPLE_ROWS
from .records import Dialect, Record, records_of
from .text import Text

BATCH = 2**14


@dataclass(frozen=True)
class Block:
    text: Text
    dialect: Dialect
    start: int
    """The byte offset of the first row."""
    names: list[str] | None = None
    known_rows: list[Record] | None = None
    """Its sample, if that has been split already."""

    def sample(self) -> list[Record]:
        return self.known_rows or list(itertools.islice(self.rows(), SAMPLE_ROWS))

    def rows(self) -> Iterator[Record]:
        """Without repeats of the header, which joined files have."""
        return (row for row in records_of(self.text, self.dialect, self.start) if row.fields != self.names)

    def lines(self, rows: int) -> tuple[Array, Array]:
        """The first and the last line of each of its rows."""
        data, text = self.text.data, self.text
        first = text.line_at(self.start)
        if data.count(b"\n", self.start) + (not data.endswith(b"\n")) == rows:
            return np.arange(first, first + rows), np.arange(first, first + rows)
        line_ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
        spans = np.array([(row.offset, "".join(row.fields).count("\n")) for row in self.rows()], np.int64).reshape(
            -1, 2
        )
        firsts = text.first_line + np.searchsorted(line_ends, spans[:, 0])
        return firsts, firsts + spans[:, 1]

    def error_at(self, row: int, problem: str) -> InputError:
        return self.text.error(problem, next(itertools.islice(self.rows(), row, None)).offset)

    def columns(self, host: HostBackend, ids: Sequence[int], others: Sequence[int] = ()) -> list[Ids]:
        """As text, or as the integers that they plainly are. No id may be empty."""
        return self._read_in_bulk([*ids, *others], len(ids), host) or self._read_row_by_row([*ids, *others], len(ids))

    def integer_pairs(self, host: HostBackend) -> list[Array] | None:
        """The first two columns, if the backend has a parser and every line begins with two plain numbers."""
        first = next(self.rows(), None)
        if (
            first is None
            or not re.fullmatch("-?[0-9]+", first.fields[0])
            or (self.names or ["x"])[0].lstrip("-").isdecimal()
        ):
            return None
        has_tab = re.compile(rb"-?[0-9]+\t").match(self.text.data, first.offset)
        delimiter = self.dialect.delimiter or ("\t" if has_tab else " ")
        most_fields = len(self.names) if self.names and self.dialect.delimiter else 2**62
        table = host.parse_pairs(self.text.data, first.offset, delimiter, most_fields)
        return None if table is None else [table[:, 0], table[:, 1]]

    def _read_row_by_row(self, wanted: Sequence[int], ids: int) -> list[pa.Array]:
        chunks: list[list[pa.Array]] = [[] for _ in wanted]
        picked = (self._pick(row, wanted, ids) for row in self.rows())
        while batch := list(itertools.islice(picked, BATCH)):
            for column, values in zip(chunks, zip(*batch, strict=True), strict=True):
                column.append(pa.array(values, pa.large_string()))
        return [pa.chunked_array(column, pa.large_string()).combine_chunks() for column in chunks]

    def _pick(self, row: Record, wanted: Sequence[int], ids: int) -> list[str]:
        fields = row.fields
        if len(fields) <= max(wanted):
            found = f"{len(fields)} field{'s' * (len(fields) != 1)}"
            raise self.text.error(f"the row has {found} and needs {max(wanted) + 1}", row.offset)
        if self.names is not None and self.dialect.delimiter is not None and any(fields[len(self.names) :]):
            problem = f"the row has {len(fields)} fields and the header {len(self.names)}"
            raise self.text.error(f"{problem}; quote a label that holds {self.dialect.delimiter!r}", row.offset)
        values = [fields[column] for column in wanted]
        if not all(values[:ids]):
            raise self.text.error("an id is empty", row.offset)
        return values

    def _read_in_bulk(self, wanted: list[int], ids: int, host: HostBackend) -> list[Ids] | None:
        first, delimiter, names = next(self.rows(), None), self.dialect.delimiter, self.names or []
        shape = RowShape(delimiter, len(names) if names and delimiter else None, wanted, ids)
        columns = first and host.split_fields(self.text.data, first.offset, shape)
        if columns and wanted[0] < len(names) and (is_arrow(columns[0]) or re.fullmatch("-?[0-9]+", names[wanted[0]])):
            return (
                None if pc.any(pc.equal(as_text(columns[0]), names[wanted[0]])).as_py() else columns
            )  # a header again
        return columns or None
