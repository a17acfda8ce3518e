"""A table that lists labels, perhaps with a number for each, among any other columns."""

from __future__ import annotations

import contextlib
import re
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from ..ground.arrow import pa
from ..ground.budget import Budget
from ..ground.devices import to_host
from ..ground.errors import InputError
from ..ground.host import HostBackend
from ..labels.binary import BytesLabels
from ..labels.ids import composite, ids_of, is_arrow, plain_integers
from ..labels.labels import Labels
from ..labels.listing import Batch, Finder, Listing
from ..labels.tuples import Individuals
from . import vocabulary
from .cells import Numbers
from .names import UNKNOWN_NAME, id_rank, is_nameless, squashed, words_of
from .objects.frames import Frame
from .objects.pairs import ids_of_objects
from .options import Column, positions_of
from .table import Cells, Table

ANSWER_HEADERS = {"members": ["member"], "dropped": ["dropped"], "assignment": ["vertex", "ruler", "hops"]}


class TableListing(Listing):
    columns: Sequence[Column] | None = None
    """The id's, and that of its number."""
    decimal: str | None = None

    @abstractmethod
    def table(self, labels: Labels, find: Finder, host: HostBackend, budget: Budget) -> Table: ...

    def cleaned(self, column: pa.Array) -> pa.Array:
        return column

    @property
    def _option(self) -> str | None:
        if self.has_values:
            return f"--{self.argument}-columns ID VALUE"
        return "--item-column ID" if self.argument == "items" else None

    def batches(self, labels: Labels, find: Finder, host: HostBackend, budget: Budget) -> Iterable[Batch]:
        return (batch for batch, _ in self.with_cells(labels, find, host, budget))

    def with_cells(
        self, labels: Labels, find: Finder, host: HostBackend, budget: Budget
    ) -> Iterator[tuple[Batch, Cells]]:
        table = self.table(labels, find, host, budget)
        self.is_text, titles = table.is_text or table.has_numerals, [re.sub(r"_\d+$", "", x) for x in table.names or []]
        emitted = next((kind for kind, header in ANSWER_HEADERS.items() if header == list(dict.fromkeys(titles))), None)
        if emitted and not self.has_values and not self.columns:
            self.names_the_others = emitted == "dropped"
            ids, others = (
                [c for c, x in enumerate(titles) if x == titles[0]],
                [table.width - 1] * (emitted == "assignment"),
            )
        elif not table.sample(0):
            return
        else:
            ids = self._id_columns(table, labels, find)
            others = [self._value_column(table, ids)] if self.has_values else []
            if table.width > len(ids) + len(others) and self._option:
                self.hint = f". Its ids were taken from column {table.title(ids[-1])}; {self._option} names another"
        if len(ids) != labels.parts and not isinstance(labels, Individuals) and labels.kind != "object" and len(labels):
            raise InputError(f"{table.name}: the graph's ids have {labels.parts} parts, and these have {len(ids)}")
        numbers = [Numbers(table, column, "expected a label and a number", self.decimal) for column in others]
        for cells in table.batches(ids, others, host, budget):
            parts = [ids_of(self.cleaned(column), table.name, cells.first_row) for column in cells.ids]
            if table.is_text and not isinstance(labels, BytesLabels):
                parts = [(plain_integers([part]) or [part])[0] if is_arrow(part) else part for part in parts]
            written, values = composite(parts), numbers[0].of(cells.others[0], cells.error_at) if numbers else None
            if values is not None and not self.has_values:  # the members of an assignment
                written, values = written.take(np.flatnonzero(values == 0)), None
            yield Batch(labels.parsed(written), values, written), cells

    def _id_columns(self, table: Table, labels: Labels, find: Finder) -> list[int]:
        """By their names, or else by whose first values are vertices."""
        names = table.names or []
        if self.columns:
            ids = positions_of(self.columns[0], table)
        elif (
            table.width == 1 + self.has_values
            and not table.index
            and table.kind_of(0) != "fractions"
            and (table.width == 1 or table.kind_of(1) != "text" or table.is_text)
        ):
            ids = [0]
        else:
            usable = [
                c
                for c in range(table.width)
                if not (names and is_nameless(names[c]) and table.kind_of(c) == "integers" and table.width > 2)
            ]
            usable = [c for c in usable[:50] if table.kind_of(c) in ("integers", "text") and not table.is_blank(c)] or [
                0
            ]
            ranks = (
                {
                    c: UNKNOWN_NAME + 1 if (rank := id_rank(words_of(names[c]) or ["x"])) is None else rank
                    for c in usable
                }
                if names
                else dict.fromkeys(usable, 0)
            )
            width = 1 if isinstance(labels, Individuals) else labels.parts
            starts = [c for c in usable if c + width <= table.width] or [0]
            found = {c: _vertices_among(table, range(c, min(c + width, table.width)), labels, find) for c in starts}
            best = min(starts, key=lambda c: (not found[c], ranks.get(c + width - 1, UNKNOWN_NAME), -found[c]))
            is_fam = (
                not names
                and isinstance(labels, Individuals)
                and table.width > 1
                and 1 in found
                and found[1] >= found[best]
            )
            ids = [0, 1] if is_fam else list(range(best, min(best + width, table.width)))
        families = [c for c, name in enumerate(names) if squashed(name) in vocabulary.FAMILY_NAMES and c not in ids]
        return [*families[:1], *ids] if len(ids) == 1 and labels.parts == 2 else ids

    def _value_column(self, table: Table, ids: list[int]) -> int:
        if self.columns:
            return positions_of([cast(str, self.columns[1])], table)[0]
        others = [c for c in range(table.width) if c not in ids and c not in table.index and not table.is_blank(c)]
        if len(others) > 1:
            names = table.names or [""] * table.width
            others = [
                c
                for c in others
                if table.kind_of(c) in ("integers", "fractions")
                and not (table.names and (is_nameless(names[c]) or squashed(names[c]) in vocabulary.FAMILY_NAMES))
            ]
        if len(others) != 1:
            known = f"; its columns are {', '.join(table.names)}" if table.names else ""
            raise InputError(
                f"{table.name} must have a label and its {self.argument} in each row; "
                f"if it has more, name those two with {self._option}{known}"
            )
        return others[0]


def _vertices_among(table: Table, columns: range, labels: Labels, find: Finder) -> int:
    """How many different ones the first rows have."""
    rows = [row for row in zip(*map(table.sample, columns), strict=True) if None not in row]
    with contextlib.suppress(InputError):
        ids = ids_of_objects([row if len(row) > 1 else row[0] for row in rows], table.name) if rows else []
        indices = to_host(find(ids if isinstance(ids, list) else labels.parsed(ids)))
        return len(np.unique(indices[indices >= 0]))
    return 0


@dataclass
class FrameListing(TableListing):
    argument: str
    frame: object

    def table(self, labels: Labels, find: Finder, host: HostBackend, budget: Budget) -> Table:
        return Frame(self.frame, self.argument)
