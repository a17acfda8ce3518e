"""Buckets in a table: a row for each membership, or a list of keys or of items in each."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...ground.arrow import pa, pc
from ...ground.budget import SLACK, Budget
from ...ground.devices import Array
from ...ground.errors import InputError
from ...ground.loading import host_beside
from ...ground.progress import with_progress
from ...labels.ids import Ids, as_arrow, as_text, composite, ids_of, is_arrow, plain_integers, sort_of
from ...labels.indexed import IndexedGraph
from ...labels.numbering import Numbering
from .. import vocabulary
from ..columnar import first_empty
from ..input import Opening
from ..names import MISSING, squashed
from ..objects.keys import present_keys
from ..options import Column, are_columns, positions_of
from ..table import Cells, Table
from .grouping import Grouping, ShardedGrouping, buckets_of, room_for
from .tables import InTables


class BucketTable(InTables):
    def __init__(self, data: Any, item: Column, bucket: Column) -> None:
        if not are_columns([item, bucket]):
            raise InputError(f"item and bucket must each name a column, or several; not {item!r} and {bucket!r}")
        super().__init__(data, "buckets", (item, bucket))

    def check(self, how: Opening) -> None:
        for table in self.heads(how):
            _Layout(table, *self.columns)

    def read(self, how: Opening) -> IndexedGraph:
        host, heads = host_beside(how.backend), self.heads(how)
        limit = replace(how.budget, slack=SLACK) if self.is_bounded else Budget()
        are_numerals = any(table.is_text or table.has_numerals for table in heads)
        numbering = Numbering(host, self.name, are_numerals=are_numerals, budget=limit)
        grouping = (ShardedGrouping if how.budget.memory else Grouping)(host, self.name, are_numerals=are_numerals)
        for table in self.tables(how):
            layout = _Layout(table, *self.columns)
            for cells in with_progress(layout.cells(how), how.shows_progress, "reading", table.rows):
                for items, keys in layout.memberships(cells, numbering):
                    grouping.add(items, keys)
        labels, places = numbering.finish()
        limit.spare(len(labels), labels.nbytes)
        parts = (part.renumbered(places) for part in grouping.parts(room_for(how.budget, labels)))
        read_as = f"{_Layout(heads[0], *self.columns)}, {labels.kind} labels"
        return IndexedGraph(buckets_of(len(labels), parts, how.budget, labels), labels, None, read_as)

    def rows_of(self, table: Table, first: int, others: Sequence[int], how: Opening) -> Iterator[tuple[Ids, Cells]]:
        layout = _Layout(table, *self.columns)
        if any(isinstance(value, list) for column in layout.items for value in table.sample(column)):
            raise InputError(f"{table.name}: a row lists several items; name a table with a row for each, by --items")
        for cells in table.batches(layout.items, others, host_beside(how.backend), how.budget):
            yield layout.ids(cells.ids, cells.first_row), cells


class _Layout:
    """Which columns of one table are the item, and which the key of each band."""

    def __init__(self, table: Table, item: Column, bucket: Column) -> None:
        self._table, self.items, self._keys = table, positions_of(item, table), positions_of(bucket, table)
        if self.items == self._keys:
            raise InputError(f"item and bucket must be different columns, not both {item!r}")
        names = [squashed(table.names[key]) for key in self._keys if table.names and key < len(table.names)]
        self._are_bands = len(names) > 1 and all(re.fullmatch(vocabulary.NUMBERED_BAND, name) for name in names)
        for column in *self.items, *self._keys:
            cells = [cell for cell in table.sample(column) if isinstance(cell, str) and cell]
            if cells and all(re.fullmatch(r"(?s)\[.*\]", cell) for cell in cells):
                raise InputError(
                    f"{table.name}: column {table.title(column)} has lists that became text, as in {cells[0][:40]!r}. "
                    "Write a row for each membership, or keep the lists: in Parquet, in JSON Lines, "
                    "or in Dask with dataframe.convert-string off"
                )
        # Among words, NA may well be one.
        self._nulls = [
            f"^(?:{MISSING})$" if re.search(r"\d", "".join(map(str, table.sample(key)))) else "^$" for key in self._keys
        ]

    def __str__(self) -> str:
        table, joint = self._table, ", " if self._are_bands else "+"
        items, keys = "+".join(map(table.title, self.items)), joint.join(map(table.title, self._keys))
        return f"{table.kind}, items {items} in the buckets of {keys}"

    def cells(self, how: Opening) -> Iterator[Cells]:
        """Not many more memberships at once than a chunk has rows."""
        for cells in self._table.values([*self.items, *self._keys], host_beside(how.backend), how.budget):
            cells = cells._replace(others=[*map(as_arrow, cells.others)])
            entries = max([1, cells.rows, *(len(column.flatten()) for column in filter(_is_list, cells.others))])
            step = max(1, how.budget.chunk_rows // 2 * cells.rows // entries)
            yield from (cells.sliced(first, first + step) for first in range(0, cells.rows, step))

    def memberships(self, cells: Cells, numbering: Numbering) -> Iterator[tuple[Array, Ids]]:
        """The numbers of items, and their keys. An item without a key is numbered too."""
        name, keys = self._table.name, cells.others[len(self.items) :]
        item_rows, items = self._flat(cells.others[: len(self.items)], cells)
        for column in items:
            row = pc.index(column.is_null(nan_is_null=True), True).as_py()
            if (row := first_empty(column, name) if row < 0 else row) is not None:
                raise cells.error_at(row if item_rows is None else int(item_rows[row]), "an item is missing or empty")
        numbers = numbering.add(self.ids(items, cells.first_row))
        if self._table.is_text:
            keys = [*map(_with_nulls, keys, self._nulls)]
        for band, parts in enumerate([[key] for key in keys] if self._are_bands else [keys]):
            key_rows, parts = self._flat(parts, cells)
            if key_rows is not None and item_rows is not None:
                raise InputError(f"{name}: both the items and the buckets are lists; only one of them may be")
            parts = parts if item_rows is None else [part.take(item_rows) for part in parts]
            if self._are_bands:
                parts.insert(0, pa.array(np.full(len(parts[0]), band, np.int32)))
            rows, present = present_keys(parts, name)
            if len(rows):
                yield numbers[rows if key_rows is None else key_rows[rows]], present

    def ids(self, columns: Sequence[Ids], first_row: int) -> Ids:
        parts = [ids_of(column, self._table.name, first_row) for column in columns]
        return composite([(plain_integers([p]) or [p])[0] if self._table.is_text and is_arrow(p) else p for p in parts])

    def _flat(self, columns: Sequence[pa.Array], cells: Cells) -> tuple[Array | None, list[pa.Array]]:
        """An entry for each entry of their lists, and the row of each. Several lists are read side by side."""
        lengths = [np.asarray(pc.list_value_length(c).fill_null(0)) for c in columns if _is_list(c)]
        if not lengths:
            return None, [*columns]
        if (is_odd := (np.stack(lengths) != lengths[0]).any(axis=0)).any():
            raise cells.error_at(int(is_odd.argmax()), "its lists differ in length")
        rows = np.repeat(np.arange(len(lengths[0])), lengths[0])
        return rows, [column.flatten() if _is_list(column) else column.take(rows) for column in columns]


def _is_list(column: pa.Array) -> bool:
    return bool(re.match(r"(large_|fixed_size_)?list", str(column.type)))


def _with_nulls(cells: pa.Array, pattern: str) -> pa.Array:
    if sort_of(cells) != "text":
        return cells
    return pc.if_else(pc.match_substring_regex(cells, pattern), None, as_text(cells))
