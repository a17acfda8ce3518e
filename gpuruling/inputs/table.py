"""A table of any format, whose columns are read a batch at a time."""

from __future__ import annotations

import re
import shlex
import uuid
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from numbers import Number
from typing import Any, Literal, NamedTuple

from ..ground.arrow import pa
from ..ground.budget import Budget
from ..ground.devices import Array
from ..ground.errors import InputError
from ..ground.host import HostBackend
from ..labels.ids import Ids
from .names import INFINITY, MISSING, NUMBER

SAMPLE_ROWS = 200
Kind = Literal["integers", "fractions", "text", "other"]


class Cells(NamedTuple):
    ids: list[pa.Array]
    others: list[pa.Array]
    """Either may hold NumPy arrays instead."""
    error_at: Callable[[int, str], InputError]
    """From a row of this batch and a problem."""
    first_row: int = 0
    lines: Callable[[], tuple[Array, Array]] | None = None
    """In text: the first line of each row, and its last."""

    @property
    def rows(self) -> int:
        return len((self.ids or self.others)[0])

    def sliced(self, first: int, end: int) -> Cells:
        ids, others = ([column[first:end] for column in columns] for columns in (self.ids, self.others))
        return Cells(ids, others, lambda row, problem: self.error_at(first + row, problem), self.first_row + first)


class Table(ABC):
    name: str
    kind: str
    width: int
    names: list[str] | None = None
    rows: int | None = None
    index: Sequence[int] = ()
    """The columns that were a data frame's index, or that partition a folder."""
    has_index_of_pairs = False
    is_text = False
    """Whether its cells have no types. Ids may come as integers all the same, if they plainly are."""
    has_numerals = False
    """Whether ids may be integers in one batch and text in another."""
    decimal: str | None = None
    """The decimal mark, if its format tells."""
    can_reopen = True
    is_quiet = False

    @abstractmethod
    def batches(self, ids: Sequence[int], others: Sequence[int], host: HostBackend, budget: Budget) -> Iterator[Cells]:
        """The columns at these positions."""

    def values(self, columns: Sequence[int], host: HostBackend, budget: Budget) -> Iterator[Cells]:
        """As the `others` of each batch, whatever they hold: nulls and lists too."""
        return self.batches([], columns, host, budget)

    @abstractmethod
    def sample(self, column: int) -> list[Any]:
        """Its first `SAMPLE_ROWS` values."""

    def kind_of(self, column: int) -> Kind:
        values = [value for value in self.sample(column) if value is not None]
        if self.is_text:
            kind: Kind = "integers"
            for value in values:
                if value.isdecimal() or re.fullmatch(rf"{MISSING}|[-+]?\d+(\.0*)?|\d+[eE]\+?\d+", value):
                    continue
                if not re.fullmatch(f"{NUMBER}|{INFINITY}", value):
                    return "text"
                kind = "fractions"
            return kind
        if all(isinstance(value, Number) and not isinstance(value, bool) for value in values):
            return "integers" if all(value != value or value % 1 == 0 for value in values) else "fractions"
        return (
            "text"
            if all(
                isinstance(value, str | bytes | uuid.UUID | int | tuple) and not isinstance(value, bool)
                for value in values
            )
            else "other"
        )

    def is_blank(self, column: int) -> bool:
        """As a spreadsheet's empty column is, or what follows a delimiter at the end of each row."""
        return (
            self.names is not None and not self.names[column] and set(map(str, self.sample(column))) in ({""}, {"None"})
        )

    def title(self, column: int) -> str:
        return repr(self.names[column]) if self.names and column < len(self.names) else str(column)

    def how_to_name(self, pairs: Sequence[Sequence[str]]) -> str:
        options = " or ".join(f"--columns {shlex.join(pair)}" for pair in pairs)
        return f"name the pair's columns, as in {options} (columns= in Python)"

    def parts(self) -> Sequence[Table]:
        return [self]

    def has_more_rows_than(self, limit: int) -> bool | None:
        return None if self.rows is None else self.rows > limit

    def check_rows(self) -> None:  # noqa: B027
        """Raises if its fields may not be in the columns where they seem to be."""

    def check_first_columns(self) -> None:  # noqa: B027
        """Raises if taking the pair by position, unasked, would be a guess."""

    def cells(self, columns: list[Ids], ids: int, first_row: int) -> Cells:
        """For the formats whose rows are counted from 0."""

        def error_at(row: int, problem: str) -> InputError:
            return InputError(f"{self.name}, row {first_row + row}: {problem}")

        return Cells(columns[:ids], columns[ids:], error_at, first_row)
