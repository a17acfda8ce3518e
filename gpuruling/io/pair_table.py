"""Edge lists and CSV: files with a pair of labels in each row."""

from __future__ import annotations

import itertools
import operator
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..backend import Backend, EdgeList, VertexSet
from ..errors import InputError
from ..graph.indexed import IndexedGraph
from ..graph.pairs import index_integers, index_text
from .columns import Strings, Table, first_mismatch, plain_integers
from .layout import DELIMITERS, NUMBER, SAMPLE_ROWS, column_named, find_table, pair_columns
from .text import Text

COMPARISONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
}
MISSING = "(?i:|na|n/a|nan|null)"


@dataclass(frozen=True)
class Condition:
    column: str
    comparison: str
    number: float

    @classmethod
    def parse(cls, where: object) -> Condition:
        pattern = rf"\s*([^<>=!]*[^<>=!\s])\s*({'|'.join(COMPARISONS)})\s*({NUMBER.replace(',', '')})\s*"
        match = re.fullmatch(pattern, where) if isinstance(where, str) else None
        if match is None:
            raise InputError(
                f"where must compare a column with a number, as in 'score>0.8', by one of "
                f"{' '.join(COMPARISONS)}; not {where!r}"
            )
        return cls(match[1], match[2], float(match[3]))

    def accepts(self, table: Table, values: Strings) -> VertexSet:
        """A missing value satisfies no comparison."""
        row = first_mismatch(values, f"{NUMBER}|(?i:[-+]?inf)|{MISSING}")
        if row is not None:
            raise table.error_at(row, f"where needs a number in {self.column!r}, not {values[row].as_py()!r}")
        values = pc.if_else(pc.match_substring_regex(values, f"^{MISSING}$"), "nan", values)
        numbers = pc.replace_substring(values, ",", ".").cast(pa.float64()).to_numpy()
        accepted: VertexSet = COMPARISONS[self.comparison](numbers, self.number) & ~np.isnan(numbers)
        return accepted


def read_pair_table(
    text: Text, backend: Backend, format: str | None, header: bool | None, columns: Any, where: object
) -> tuple[IndexedGraph, str]:
    """The graph, and in words how the file was understood."""
    is_two = isinstance(columns, Sequence) and not isinstance(columns, str) and len(columns) == 2
    if columns is not None and not (is_two and all(isinstance(column, str | int) for column in columns)):
        raise InputError(f"columns must be two names, or two positions counted from 0; not {columns!r}")
    condition = None if where is None else Condition.parse(where)
    asked = [*(columns or ()), *([condition.column] if condition else ())]
    table = find_table(text, format, header, [c for c in asked if isinstance(c, str) and not c.isdecimal()])
    wanted = [
        *(() if columns else pair_columns(table.names)),
        *(_position(table, column) for column in asked),
    ]
    if wanted[0] == wanted[1]:
        raise InputError(f"columns must be two different columns, not {columns!r}")
    if columns is None:
        _refuse_ragged_rows(table)

    sources, targets, *tested = table.columns(wanted)
    if integers := plain_integers([sources, targets]):
        graph = index_integers(integers[0], integers[1], backend)
    else:
        _warn_of_a_float_column(text, sources, targets)
        graph = index_text(pa.chunked_array(sources.chunks + targets.chunks))
    if condition:
        # A rejected row becomes a loop: no edge, while both its vertices are already counted.
        edges = graph.source
        assert isinstance(edges, EdgeList)
        ends = np.where(condition.accepts(table, tested[0]), edges.targets, edges.sources)
        graph = IndexedGraph(EdgeList(edges.sources, ends, edges.n), graph.labels, graph.present)
    return graph, f"{_describe(table, wanted)}, {'integer' if integers else 'text'} labels"


def _warn_of_a_float_column(text: Text, *columns: Strings) -> None:
    """A data frame writes 7.0 for 7 once a column has had a gap."""
    for whole, pointed in columns, columns[::-1]:
        if all(first_mismatch(c[:SAMPLE_ROWS], p) is None for c, p in [(whole, r"\d+"), (pointed, r"\d+\.0+")]):
            problem = "one column has ids like 7 and the other like 7.0, which are different labels"
            warnings.warn(f"{text.name}: {problem}", stacklevel=1)


def _position(table: Table, column: str | int) -> int:
    if isinstance(column, str) and (found := column_named(table.names or [], column)) is not None:
        return found
    if re.fullmatch(r"[0-9]{1,6}", str(column)):
        return int(column)
    known = "the file has no header" if table.names is None else f"the known ones are {', '.join(table.names)}"
    raise table.text.error(f"unknown column {column!r}; {known}")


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
