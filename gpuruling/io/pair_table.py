"""Edge lists and CSV: files with a pair of labels in each row."""

from __future__ import annotations

import itertools
import re
import warnings
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..backend import Array, Backend
from ..graph.rows import Pairs
from .columns import Strings, Table, first_mismatch, plain_integers
from .layout import DELIMITERS, SAMPLE_ROWS, find_table
from .names import NUMBER
from .options import Reading
from .reader import TextReader
from .records import Dialect
from .text import Text

MISSING = "(?i:|na|n/a|nan|null)"
BIPARTITE = re.compile(rb"\s*%[ \t]*bip\b")


@dataclass(frozen=True, kw_only=True)
class PairTable(TextReader):
    dialect: Dialect
    names: list[str] | None
    wanted: list[int]
    reading: Reading
    is_bipartite: bool

    @classmethod
    def of(cls, text: Text, reading: Reading) -> PairTable:
        is_bipartite = bool(BIPARTITE.match(text.data))
        table = find_table(text, reading.format, reading.header, reading.named_columns)
        wanted = reading.positions(table.names, text.name)
        if reading.columns is None:
            _refuse_ragged_rows(table)
        return cls(
            description=_describe(table, wanted) + ", bipartite as L1… and R1…" * is_bipartite,
            start=table.start,
            dialect=table.dialect,
            names=table.names,
            wanted=wanted,
            reading=reading,
            is_bipartite=is_bipartite,
        )

    def pairs(self, text: Text, start: int, backend: Backend) -> Pairs:
        table = Table(text, self.dialect, start, self.names)
        if self.wanted == [0, 1] and not self.is_bipartite and (ends := table.integer_pairs(backend)):
            return Pairs(ends[0], ends[1])
        sources, targets, *others = table.columns(self.wanted)
        if self.is_bipartite:  # its two columns number different vertices
            sources, targets = _prefixed("L", sources), _prefixed("R", targets)
        ends = plain_integers([sources, targets])
        if ends is None and text.first_line == 1:
            _warn_of_a_float_column(text, sources, targets)
        numbers = [numbers_in(table, *named) for named in zip(others, self.reading.number_columns, strict=True)]
        return self.reading.pairs(ends or [sources, targets], numbers, table.error_at)


def numbers_in(table: Table, values: Strings, what: str) -> Array:
    """NaN for a missing value."""
    row = first_mismatch(values, f"{NUMBER}|(?i:[-+]?inf)|{MISSING}")
    if row is not None:
        raise table.error_at(row, f"{what}, not {values[row].as_py()!r}")
    values = pc.if_else(pc.match_substring_regex(values, f"^{MISSING}$"), "nan", values)
    return np.asarray(pc.replace_substring(values, ",", ".").cast(pa.float64()))


def _prefixed(side: str, labels: Strings) -> Strings:
    return pc.binary_replace_slice(labels, 0, 0, side)


def _warn_of_a_float_column(text: Text, *columns: Strings) -> None:
    """A data frame writes 7.0 for 7 once a column has had a gap."""
    for whole, pointed in columns, columns[::-1]:
        if all(first_mismatch(c[:SAMPLE_ROWS], p) is None for c, p in [(whole, r"\d+"), (pointed, r"\d+\.0+")]):
            problem = "one column has ids like 7 and the other like 7.0, which are different labels"
            warnings.warn(f"{text.name}: {problem}", stacklevel=1)


def _refuse_ragged_rows(table: Table) -> None:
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


def _describe(table: Table, wanted: list[int]) -> str:
    delimiter, names = table.dialect.delimiter, table.names or []
    kind = "edge list" if delimiter is None else f"{DELIMITERS[delimiter]}-separated"
    one, other = (repr(names[column]) if column < len(names) else column for column in wanted[:2])
    return f"{kind}, {'header' if names else 'no header'}, columns {one} and {other}"
