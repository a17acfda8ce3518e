"""Edge lists and CSV."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any

from ...ground.arrow import pc
from ...ground.budget import Budget
from ...ground.host import HostBackend
from ...labels.ids import as_text
from ..names import NUMBER
from ..options import Reading
from ..table import Cells
from .blocks import TextFile, TextTable
from .columns import Block
from .layout import DELIMITERS, HeaderTest, find_table
from .text import Text

BIPARTITE = re.compile(rb"\s*%[ \t]*bip\b")


class Delimited(TextTable):
    is_text = True

    def __init__(self, text: TextFile, reading: Reading, is_header: HeaderTest | None = None) -> None:
        super().__init__(text)
        first = find_table(text.start, reading.format, reading.header, reading.named_columns, is_header)
        self._dialect, self._first_row, self.names = first.dialect, first.start, first.names
        self._sample = first.sample()
        self._sampled: dict[int, list[str]] = {}
        self.width = len(self.names) if self.names else min((len(row.fields) for row in self._sample), default=2)
        self._is_bipartite = bool(BIPARTITE.match(text.start.data))
        delimiter, encoding = first.dialect.delimiter, text.start.encoding
        self.decimal = "," if delimiter == ";" else None
        self.is_quiet = self._is_bipartite
        kind = "edge list" if delimiter is None else f"{DELIMITERS[delimiter]}-separated"
        notes = [encoding] * (encoding != "utf-8") + ["bipartite as L1… and R1…"] * self._is_bipartite
        self.kind = ", ".join([kind, *notes, "header" if self.names else "no header"])

    def sample(self, column: int) -> list[Any]:
        if column not in self._sampled:
            self._sampled[column] = self._cells(column)
        return self._sampled[column]

    def _cells(self, column: int) -> list[str]:
        cells = [row.fields[column] if column < len(row.fields) else "" for row in self._sample]
        return [cell and "LR"[column] + cell for cell in cells] if self._is_bipartite and column < 2 else cells

    def batches(self, ids: Sequence[int], others: Sequence[int], host: HostBackend, budget: Budget) -> Iterator[Cells]:
        def parse(text: Text, start: int) -> Cells:
            block = Block(text, self._dialect, start, self.names)
            if [*ids, *others] == [0, 1] == [*ids] and not self._is_bipartite and (ends := block.integer_pairs(host)):
                return Cells(ends, [], block.error_at, 0, lambda: block.lines(len(ends[0])))
            columns = block.columns(host, ids, others)
            if self._is_bipartite:  # its two columns number different vertices
                columns[:2] = (
                    pc.binary_replace_slice(as_text(c), 0, 0, side) for c, side in zip(columns, "LR", strict=False)
                )
            return Cells(
                columns[: len(ids)], columns[len(ids) :], block.error_at, 0, lambda: block.lines(len(columns[0]))
            )

        return self._text.parsed(parse, self._first_row, host, budget)

    def check_rows(self) -> None:
        """Taking two fields of an adjacency list, or of names with bare delimiters, would give a wrong graph."""
        if self.names is not None and self._dialect.delimiter is not None:
            return  # each row is held against the header
        rows = [
            (offset, fields[2:] and list(itertools.takewhile(lambda field: field[:1] not in "#%{", fields[2:])))
            for offset, fields in self._sample
        ]
        fewest = min((len(extra) for _, extra in rows), default=0) if self.names is None else len(self.names) - 2
        for offset, extra in rows:
            may_be_weight_or_time = len(extra) <= 2 and self.names is None
            if len(extra) > fewest and not (may_be_weight_or_time and all(re.fullmatch(NUMBER, x) for x in extra)):
                raise self._text.start.error(
                    f"the row has {len(extra) + 2} fields where another has {fewest + 2}, as in an adjacency "
                    "list or with labels that need quotes; if the first two are the pair, pass --columns 0 1",
                    offset,
                )
