"""Square matrices of distances or similarities, with names. A cell that passes `where` is an edge."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable

import numpy as np

from ..ground.budget import BYTES_PER_BUILT_ROW
from ..ground.devices import Array
from ..ground.errors import InputError
from ..ground.loading import host_beside
from ..labels.ids import as_text
from .cells import Numbers
from .input import Opening
from .names import could_be_square, is_row_name_of, named_pair
from .options import Reading
from .reader import Loaded, Reader
from .table import Table


def is_matrix(table: Table) -> bool:
    names = table.names or []
    if len(names) < 3 or named_pair(names):
        return False
    return _row_names(table) is not None or _is_symmetric(table)


def _row_names(table: Table) -> int | None:
    """The column in which the other columns' names stand."""
    column = table.index[0] if table.index else 0
    names = [(table.names or [])[position] for position in _cell_columns(table, column)]
    rows = list(map(str, table.sample(column)))
    are_row_numbers = names == ["0", "1"]  # pandas writes a list of pairs so
    if not could_be_square(len(rows), len(names)) or are_row_numbers or table.kind_of(int(column == 0)) == "text":
        return None
    is_in_order = all(map(is_row_name_of, names, rows))
    return column if is_in_order or (len(set(rows)) == len(rows) and set(rows) <= set(names)) else None


def _cell_columns(table: Table, row_names: int | None) -> list[int]:
    width = table.width - table.is_blank(table.width - 1)
    return [column for column in range(width) if column != row_names]


def _is_symmetric(table: Table) -> bool:
    """For a matrix whose rows have no names."""
    size = min(table.width, 4)
    corner = [table.sample(column)[:size] for column in range(size)]
    is_square = could_be_square(len(table.sample(0)), table.width)
    kinds = {table.kind_of(column) for column in range(size)}
    has_one_diagonal = is_square and len({str(column[row : row + 1]) for row, column in enumerate(corner)}) == 1
    is_of_measures = kinds <= {"integers", "fractions"} and ("fractions" in kinds or corner[0][:1] in ([0], ["0"]))
    return has_one_diagonal and is_of_measures and corner == [*map(list, zip(*corner, strict=False))]


def passing(reading: Reading, name: str) -> Callable[[Array], Array]:
    reading.refuse(name, "a matrix", "columns", "signs")
    if {condition.column.casefold() for condition in reading.conditions} != {"value"}:
        raise InputError(
            f"{name}: this is a matrix, not a list of pairs; say which cells are edges, as in --where 'value<0.05' "
            "for distances or --where 'value>0.9' for similarities (where= of gr.read in Python)"
        )
    return lambda values: np.flatnonzero(
        functools.reduce(operator.and_, (c.accepts(values) for c in reading.conditions))
    )


def read_matrix(table: Table, reading: Reading, how: Opening) -> Reader:
    passes, host, row_names = passing(reading, table.name), host_beside(how.backend), _row_names(table)
    if table.names is None or (row_names is None and table.kind_of(0) == "text"):
        raise InputError(f"{table.name}: a matrix needs the same names above its columns as before its rows")
    columns = _cell_columns(table, row_names)
    readers = [Numbers(table, column, "a matrix needs numbers", reading.decimal) for column in columns]
    tails, heads, rows, count = [np.empty(0, np.int64)], [np.empty(0, np.int64)], [], 0
    for cells in table.batches([] if row_names is None else [row_names], columns, host, how.budget):
        rows += [name for ids in cells.ids for name in as_text(ids).to_pylist()]
        for head, (numbers, values) in enumerate(zip(readers, cells.others, strict=True)):
            tails.append(count + passes(numbers.of(values, cells.error_at)))
            heads.append(np.full(len(tails[-1]), head))
        count += len(cells.others[0])
        how.budget.require(BYTES_PER_BUILT_ROW * sum(map(len, tails)), f"the edges of {table.name} so far")
    names = [table.names[column] for column in columns]
    names = rows if len(rows) == len(names) and all(map(is_row_name_of, names, rows)) else names
    if count != len(names) or not set(rows) <= set(names) or len(set(rows)) < len(rows):
        raise InputError(
            f"{table.name}: a matrix needs a row for each of its {len(names):,} columns, under the same name"
        )
    place_of = {name: place for place, name in enumerate(names)}
    row_places = np.array([place_of[name] for name in rows or names], np.int64)
    return Loaded.named(
        table.name, f"{table.kind}, a matrix", names, row_places[np.concatenate(tails)], np.concatenate(heads), host
    )
