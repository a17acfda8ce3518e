"""Edge lists and CSV."""

from __future__ import annotations

import itertools
import re
import warnings
from collections.abc import Iterator, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from ...ground.budget import Budget
from ...ground.host import HostBackend
from ..cells import first_mismatch
from ..names import NUMBER
from ..options import Reading
from ..reader import changed_copy
from ..table import Cells, Table
from .blocks import TextFile
from .columns import Block
from .layout import DELIMITERS, SAMPLE_ROWS, find_table
from .text import Text

BIPARTITE = re.compile(rb"\s*%[ \t]*bip\b")


class Delimited(Table):
    is_text = True

    def __init__(self, text: TextFile, reading: Reading) -> None:
        self._text, self.name, self.can_reopen = text, text.file.name, not text.file.is_pipe
        first = find_table(text.start, reading.format, reading.header, reading.named_columns)
        self._dialect, self._first_row, self.names = first.dialect, first.start, first.names
        self._is_bipartite = bool(BIPARTITE.match(text.start.data))
        kind = "edge list" if first.dialect.delimiter is None else f"{DELIMITERS[first.dialect.delimiter]}-separated"
        notes = [text.start.encoding] * (text.start.encoding != "utf-8") + [
            "bipartite as L1… and R1…"
        ] * self._is_bipartite
        self.kind = ", ".join([kind, *notes, "header" if self.names else "no header"])

    def parts(self) -> Sequence[Table]:
        return [changed_copy(self, _text=part) for part in self._text.parts()]

    def has_more_rows_than(self, limit: int) -> bool | None:
        return self._text.has_more_lines_than(limit)

    def batches(self, ids: Sequence[int], others: Sequence[int], host: HostBackend, budget: Budget) -> Iterator[Cells]:
        def parse(text: Text, start: int) -> Cells:
            block = Block(text, self._dialect, start, self.names)
            if [*ids, *others] == [0, 1] == [*ids] and not self._is_bipartite and (ends := block.integer_pairs(host)):
                return Cells(ends, [], block.error_at)
            columns = block.columns(ids, others)
            if self._is_bipartite:  # its two columns number different vertices
                columns[:2] = (pc.binary_replace_slice(c, 0, 0, side) for c, side in zip(columns, "LR", strict=False))
            if text.first_line == 1 and len(columns[0]):
                _warn_of_a_float_column(text, *columns[:2])
            return Cells(columns[: len(ids)], columns[len(ids) :], block.error_at)

        return self._text.parsed(parse, self._first_row, host, budget)

    def check_first_columns(self) -> None:
        _refuse_ragged_rows(Block(self._text.start, self._dialect, self._first_row, self.names))


def _warn_of_a_float_column(text: Text, *columns: pa.Array) -> None:
    """A data frame writes 7.0 for 7 once a column has had a gap."""
    for whole, pointed in columns, columns[::-1]:
        if all(first_mismatch(c[:SAMPLE_ROWS], p) is None for c, p in [(whole, r"\d+"), (pointed, r"\d+\.0+")]):
            problem = "one column has ids like 7 and the other like 7.0, which are different labels"
            warnings.warn(f"{text.name}: {problem}", stacklevel=1)


def _refuse_ragged_rows(table: Block) -> None:
    """Taking two fields of an adjacency list, or of names with bare delimiters, would give a wrong graph."""
    if table.names is not None and table.dialect.delimiter is not None:
        return  # each row is held against the header
    rows = [
        (row.offset, list(itertools.takewhile(lambda field: field[:1] not in "#%{", row.fields[2:])))
        for row in itertools.islice(table.rows(), SAMPLE_ROWS)
    ]
    fewest = min((len(extra) for _, extra in rows), default=0) if table.names is None else len(table.names) - 2
    for offset, extra in rows:
        is_weight_or_time = len(extra) <= 2 and all(re.fullmatch(NUMBER, field) for field in extra)
        if len(extra) > fewest and not (is_weight_or_time and table.names is None):
            raise table.text.error(
                f"the row has {len(extra) + 2} fields where another has {fewest + 2}, as in an adjacency "
                "list or with labels that need quotes; if the first two are the pair, pass columns 0 and 1",
                offset,
            )
