"""A table of any format, whose columns are read a batch at a time."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..ground.budget import Budget
from ..ground.errors import InputError
from ..ground.host import HostBackend
from ..labels.ids import Ids

if TYPE_CHECKING:
    import pyarrow as pa


class Cells(NamedTuple):
    ids: list[pa.Array]
    others: list[pa.Array]
    """Either may hold NumPy arrays instead."""
    error_at: Callable[[int, str], InputError]
    """From a row of this batch and a problem."""
    first_row: int = 0


class Table(ABC):
    name: str
    kind: str
    names: list[str] | None = None
    width: int | None = None
    rows: int | None = None
    is_text = False
    """Whether its cells have no types. Ids may come as integers all the same, if they plainly are."""
    can_reopen = True

    @abstractmethod
    def batches(self, ids: Sequence[int], others: Sequence[int], host: HostBackend, budget: Budget) -> Iterator[Cells]:
        """The columns at these positions."""

    def parts(self) -> Sequence[Table]:
        return [self]

    def has_more_rows_than(self, limit: int) -> bool | None:
        return None if self.rows is None else self.rows > limit

    def check_first_columns(self) -> None:  # noqa: B027
        """Raises if taking the pair by position, unasked, would be a guess."""

    def cells(self, columns: list[Ids], ids: int, first_row: int) -> Cells:
        """For the formats whose rows are counted from 0."""

        def error_at(row: int, problem: str) -> InputError:
            return InputError(f"{self.name}, row {first_row + row}: {problem}")

        return Cells(columns[:ids], columns[ids:], error_at, first_row)
