"""The options with which a file is read, and what they select from its columns."""

from __future__ import annotations

import operator
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..ground.arguments import known_name
from ..ground.devices import Array
from ..ground.errors import InputError
from ..ground.sharing import cached
from .names import NUMBER, column_named
from .table import Table

TABLE_FORMATS = ("edgelist", "csv", "tsv")
FORMATS = (
    *TABLE_FORMATS,
    "mtx",
    "metis",
    "dimacs",
    "pace",
    "parquet",
    "arrow",
    "npy",
    "npz",
    "jsonl",
    "xlsx",
    "matrix",
    "phylip",
    "sif",
    "gml",
    "gexf",
    "graphml",
    "pajek",
)
# Other names that people give these.
ALIASES = {
    "snap": "edgelist",
    "konect": "edgelist",
    "kin0": "edgelist",
    "king": "edgelist",
    "plink": "edgelist",
    "feather": "arrow",
    "ndjson": "jsonl",
}
COMPARISONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
}


Column = str | int | Sequence[str | int]
"""A name or a position; or several, as a tuple or joined by +."""


class Condition(NamedTuple):
    column: str
    comparison: str
    number: str

    def accepts(self, values: Array) -> Array:
        """A missing value satisfies no comparison. A float32 0.1 equals 0.1, and 64-bit integers stay exact."""
        number = int(self.number) if re.fullmatch(r"[-+]?\d{1,19}", self.number) else float(self.number)
        with np.errstate(over="ignore"):
            accepted: Array = COMPARISONS[self.comparison](values, number) & (values == values)
        return accepted


@dataclass(frozen=True)
class Reading:
    format: str | None = None
    columns: Sequence[Column] | None = None
    where: str | Sequence[str] | None = None
    header: bool | None = None
    signs: str | int | None = None
    decimal: str | None = None
    sheet: str | None = None
    keeps_families: bool = False
    """Even beside named columns."""

    def __post_init__(self) -> None:
        if self.format is not None:
            name = ALIASES.get(self.format, self.format) if isinstance(self.format, str) else self.format
            object.__setattr__(self, "format", known_name("format", name, FORMATS))
        if self.header is not None and not isinstance(self.header, bool):
            raise InputError(f"header must be True, False or None, not {self.header!r}")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {self.decimal!r}")
        columns = self.columns
        is_two = isinstance(columns, Sequence) and not isinstance(columns, str) and len(columns) == 2
        if columns is not None and not (is_two and are_columns(columns)):
            raise InputError(
                f"columns must be two names, or two positions counted from 0, or two tuples of such; not {columns!r}"
            )
        object.__setattr__(self, "where", self.where if self.conditions else None)

    @cached
    def conditions(self) -> list[Condition]:
        """A row must pass them all."""
        pattern = re.compile(rf"\s*([^<>=!]*[^<>=!\s])\s*({'|'.join(COMPARISONS)})\s*({NUMBER.replace(',', '')})\s*")
        conditions = []
        for given in [] if self.where is None else self.where if isinstance(self.where, list | tuple) else [self.where]:
            parts = (
                [given]
                if pattern.fullmatch(str(given))
                else re.split(r"(?i)(?<=[\d.])(?:\s+and\s+|\s*&&?\s*)", str(given))
            )
            if not (isinstance(given, str) and all(matches := [pattern.fullmatch(str(part)) for part in parts])):
                raise InputError(
                    f"where must compare a column with a number, as in 'score>0.8', by one of "
                    f"{' '.join(COMPARISONS)}, or join such comparisons by 'and'; not {given!r}"
                )
            conditions += [Condition(*match.groups()) for match in matches if match]
        return conditions

    @property
    def named_columns(self) -> list[str]:
        asked = [*(self.columns or ()), *(condition.column for condition in self.conditions), self.signs]
        return names_in(column for column in asked if column is not None)

    def refuse(self, file: str, kind: str, *options: str) -> None:
        for option in options or ("columns", "where", "header", "signs"):
            if getattr(self, option) is not None:
                raise InputError(f"{file}: {option} does not apply to {kind}")


def _parts_of(column: Column) -> Sequence[str | int]:
    parts = column if isinstance(column, list | tuple) else [column]
    return (
        [part for part in parts if isinstance(part, str | int)] if all(isinstance(p, str | int) for p in parts) else []
    )


def are_columns(columns: Iterable[Column]) -> bool:
    return all(map(_parts_of, columns))


def names_in(columns: Iterable[Column]) -> list[str]:
    parts = (part for column in columns for part in _parts_of(column))
    return [part for part in parts if isinstance(part, str) and not re.fullmatch(r"[0-9+]+", part)]


def positions_of(column: Column, table: Table) -> list[int]:
    names, positions = table.names or [], []
    for part in _parts_of(column):
        if isinstance(part, str) and (found := column_named(names, part)) is not None:
            positions.append(found)
        elif re.fullmatch(r"[0-9]{1,6}", str(part)):
            positions.append(int(part))
        elif re.fullmatch(r"[^+]+(\+[^+]+)+", str(part)):
            positions += positions_of(str(part).split("+"), table)
        else:
            known = "the file has no header" if table.names is None else f"the known ones are {', '.join(names)}"
            raise InputError(f"{table.name}: unknown column {part!r}; {known}")
    if not table.is_text and max(positions) >= table.width:
        raise InputError(f"{table.name}: the file has {table.width} columns and needs {max(positions) + 1}")
    return positions
