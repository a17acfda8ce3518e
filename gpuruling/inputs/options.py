"""The options with which a file is read, and what they select from its columns."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..ground.arguments import known_name
from ..ground.devices import Array
from ..ground.errors import InputError
from ..ground.sharing import cached
from ..labels.ids import Ids, Pairs
from .names import NUMBER, column_named, pair_columns

TABLE_FORMATS = ("edgelist", "csv", "tsv")
FORMATS = (*TABLE_FORMATS, "mtx", "metis", "dimacs", "pace", "parquet", "npy", "npz")
# Other names that people give these.
ALIASES = {"snap": "edgelist", "konect": "edgelist", "kin0": "edgelist", "king": "edgelist", "plink": "edgelist"}
COMPARISONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
}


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
    columns: Sequence[str | int] | None = None
    where: str | None = None
    header: bool | None = None
    signs: str | int | None = None

    def __post_init__(self) -> None:
        if self.format is not None:
            name = ALIASES.get(self.format, self.format) if isinstance(self.format, str) else self.format
            object.__setattr__(self, "format", known_name("format", name, FORMATS))
        if self.header is not None and not isinstance(self.header, bool):
            raise InputError(f"header must be True, False or None, not {self.header!r}")
        columns = self.columns
        is_two = isinstance(columns, Sequence) and not isinstance(columns, str) and len(columns) == 2
        if columns is not None and not (is_two and all(isinstance(column, str | int) for column in columns)):
            raise InputError(f"columns must be two names, or two positions counted from 0; not {columns!r}")
        _ = self.condition

    @cached
    def condition(self) -> Condition | None:
        if self.where is None:
            return None
        pattern = rf"\s*([^<>=!]*[^<>=!\s])\s*({'|'.join(COMPARISONS)})\s*({NUMBER.replace(',', '')})\s*"
        match = re.fullmatch(pattern, self.where) if isinstance(self.where, str) else None
        if match is None:
            raise InputError(
                f"where must compare a column with a number, as in 'score>0.8', by one of "
                f"{' '.join(COMPARISONS)}; not {self.where!r}"
            )
        return Condition(*match.groups())

    @property
    def _asked(self) -> list[str | int]:
        tested = [self.condition.column] if self.condition else []
        return [*(self.columns or ()), *tested, *([] if self.signs is None else [self.signs])]

    @property
    def named_columns(self) -> list[str]:
        return [column for column in self._asked if isinstance(column, str) and not column.isdecimal()]

    @property
    def number_columns(self) -> list[str]:
        """What an error says of each wanted column after the pair."""
        tested = [f"where needs a number in {self.condition.column!r}"] if self.condition else []
        return tested + ["signs needs 1 or -1"] * (self.signs is not None)

    def positions(self, names: list[str] | None, file: str) -> list[int]:
        """Of the pair, and then of the columns for `where` and `signs`."""
        wanted = [*(() if self.columns else pair_columns(names)), *(_position(c, names, file) for c in self._asked)]
        if wanted[0] == wanted[1]:
            raise InputError(f"columns must be two different columns, not {self.columns!r}")
        return wanted

    def pairs(self, ends: Sequence[Ids], numbers: list[Array], error_at: Callable[[int, str], InputError]) -> Pairs:
        signs = None if self.signs is None else numbers[-1]
        if signs is not None and (is_bad := np.abs(signs) != 1).any():
            raise error_at(int(is_bad.argmax()), f"signs needs 1 or -1, not {signs[is_bad][0]}")
        is_edge = self.condition.accepts(numbers[0]) if self.condition else None
        return Pairs(ends[0], ends[1], is_edge, None if signs is None else signs.astype(np.int8))

    def refuse(self, file: str, kind: str, *options: str) -> None:
        for option in options or ("columns", "where", "header", "signs"):
            if getattr(self, option) is not None:
                raise InputError(f"{file}: {option} does not apply to {kind}")


def _position(column: str | int, names: list[str] | None, file: str) -> int:
    if isinstance(column, str) and (found := column_named(names or [], column)) is not None:
        return found
    if re.fullmatch(r"[0-9]{1,6}", str(column)):
        return int(column)
    known = "the file has no header" if names is None else f"the known ones are {', '.join(names)}"
    raise InputError(f"{file}: unknown column {column!r}; {known}")
