"""Columns of ids as they were read, and chunks of rows with a pair of them."""

from __future__ import annotations

import contextlib
import re
import sys
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias, TypeGuard

import numpy as np

from ..ground.arrow import pa, pc
from ..ground.devices import Array, extremes, library_of, to_host
from ..ground.errors import InputError
from ..ground.layouts import Columns

Ids: TypeAlias = "Array | pa.Array"
"""Integers, on the host or a device; or an Arrow array of text, bytes or UUIDs, or a struct of such parts."""
WITH_FAMILY = ["family", "individual"]
"""The fields of a struct whose first part counts only where it is needed."""


class Pairs(NamedTuple):
    sources: Ids
    targets: Ids
    is_edge: Array | None = None
    """A row that is no edge still names two vertices."""
    signs: Array | None = None
    """1 inserts an edge, and −1 deletes it."""
    are_numbers: bool = False
    """Whether a `Numbering` has replaced the ids."""

    @property
    def rows(self) -> int:
        return len(self.sources)

    @property
    def are_integers(self) -> bool:
        return not (is_arrow(self.sources) or is_arrow(self.targets))

    def mapped(self, change: Callable[[Ids], Ids]) -> Pairs:
        sources, targets, is_edge, signs = (None if column is None else change(column) for column in self[:4])
        return Pairs(sources, targets, is_edge, signs, self.are_numbers)

    def edges(self, sources: Array, targets: Array, n: int) -> Columns:
        """From the indices of these rows' ends. A row that is no edge becomes a loop."""
        xp = library_of(sources)
        return Columns(
            sources, targets if self.is_edge is None else xp.where(xp.asarray(self.is_edge), targets, sources), n
        )


NO_PAIRS = Pairs(np.empty(0, np.int64), np.empty(0, np.int64))


def is_arrow(column: object) -> TypeGuard[pa.Array]:
    return isinstance(column, getattr(sys.modules.get("pyarrow"), "Array", ()))


def is_composite(column: object) -> TypeGuard[pa.StructArray]:
    return is_arrow(column) and column.type.num_fields > 0 and str(column.type).startswith("struct")


def is_dictionary(column: object) -> TypeGuard[pa.DictionaryArray]:
    return is_arrow(column) and hasattr(column, "dictionary")


def as_arrow(ids: Ids) -> pa.Array:
    if is_arrow(ids):
        return ids
    if (ids := to_host(ids)).dtype.kind not in "iu" or not ids.dtype.isnative:
        return pa.array(ids)
    # `pa.array` would import NumPy's masked arrays.
    return pa.Array.from_buffers(
        pa.from_numpy_dtype(ids.dtype), len(ids), [None, pa.py_buffer(np.require(ids, None, ["C", "A"]))]
    )


def composite(parts: Sequence[Ids], names: Sequence[str] | None = None) -> Ids:
    if len(parts) == 1:
        return parts[0]
    return pa.StructArray.from_arrays([*map(as_arrow, parts)], names or [*map(str, range(len(parts)))])


def parts_of(ids: Ids) -> list[Ids]:
    if not is_composite(ids):
        return [ids]
    return [np.asarray(part) if re.match("u?int", str(part.type)) else part for part in ids.flatten()]


def sort_of(ids: Ids) -> str:
    """Ids of different sorts cannot be in one graph."""
    if is_composite(ids):
        return f"ids of {ids.type.num_fields} parts"
    name = str(ids.type) if is_arrow(ids) else ""
    return "UUIDs" if "uuid" in name else "bytes" if "binary" in name else "text" if "string" in name else "numbers"


def keys_of_ids(ids: pa.Array) -> pa.Array:
    """Text, bytes or UUIDs as the strings that the backends take."""
    return ids.storage.cast("large_binary") if sort_of(ids) == "UUIDs" else as_text(ids) if is_dictionary(ids) else ids


def plain_integers(columns: Sequence[pa.Array]) -> list[Array] | None:
    """The columns of text in one integer type, if each value is as Python would print it: not 007, +7 or -0."""
    if not all(re.fullmatch("-?[0-9]+", cell) for column in columns for cell in column[:8].to_pylist()):
        return None
    for column in columns:
        digits = column if pc.all(pc.ascii_is_decimal(column)).as_py() else pc.utf8_ltrim(column, "-")
        is_padded = pc.and_(pc.starts_with(digits, "0"), pc.not_equal(column, "0"))
        if len(column) and (not pc.all(pc.ascii_is_decimal(digits)).as_py() or pc.any(is_padded).as_py()):
            return None
    for integer_type in pa.int32(), pa.int64(), pa.uint64():
        with contextlib.suppress(pa.ArrowInvalid):
            return [column.cast(integer_type).to_numpy() for column in columns]
    return None


def as_text(ids: Ids) -> pa.Array:
    return as_arrow(ids).cast("large_string")


def ids_of(column: pa.Array, argument: str, first_row: int = 0) -> Ids:
    """From an Arrow array of any type, or from NumPy's or CuPy's numbers."""
    if not is_arrow(column):
        return whole_numbers(column, argument, first_row)

    if pa.types.is_dictionary(column.type):
        values = _without_views(column.dictionary)
        if sort_of(values) == "text" and 2 * len(values) < len(column) and not (values.null_count or column.null_count):
            return pa.DictionaryArray.from_arrays(column.indices, values)  # each of its values is then hashed once
        column = values.take(column.indices)
    if column.null_count:
        raise InputError(f"{argument}: row {first_row + np.argmax(column.is_null())} has a missing id")
    if not len(column) or pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        return whole_numbers(column.to_numpy() if len(column) else np.empty(0, np.int64), argument, first_row)
    if pa.types.is_decimal(column.type):
        try:
            digits = as_text(column.cast(pa.decimal256(76, 0)))
        except pa.ArrowInvalid:
            row = next(row for row, value in enumerate(column.to_pylist()) if value != int(value))
            raise not_whole(argument, first_row + row, float(column[row].as_py())) from None
        return (plain_integers([digits]) or [digits])[0]
    if sort_of(column) == "numbers" or column.type.num_fields:
        raise InputError(f"{argument} must hold integers or text, not {column.type}")
    return _without_views(column)


def _without_views(column: pa.Array) -> pa.Array:
    is_packed = not re.match("fixed_size_binary|(string|binary)_view", str(column.type))
    return column if is_packed else column.cast("large_string" if "string" in str(column.type) else "large_binary")


def pairs_of(sources: pa.Array, targets: pa.Array, argument: str, first_row: int = 0) -> Pairs:
    """From two such columns."""
    pairs = Pairs(ids_of(sources, argument, first_row), ids_of(targets, argument, first_row))
    if sort_of(pairs.sources) != sort_of(pairs.targets):
        if all("decimal" in str(getattr(column, "type", "")) for column in (sources, targets)):
            return pairs.mapped(as_text)  # one is beyond 64 bits
        held = min(sort_of(pairs.sources), sort_of(pairs.targets), key=lambda sort: sort != "numbers")
        raise InputError(f"{argument}: one column holds {held} and the other does not; convert one of them")
    if pairs.are_integers:
        sources, targets = in_one_integer_type(pairs.sources, pairs.targets, argument=argument)
        return Pairs(sources, targets)
    return pairs


def joined(chunks: Sequence[Pairs], argument: str) -> Pairs:
    """One or more chunks on the host, with ids of one kind."""
    if len(chunks) == 1:
        return chunks[0]

    def filled(parts: list[Array | None], otherwise: object) -> Array | None:
        if all(part is None for part in parts):
            return None
        return np.concatenate(
            [np.full(c.rows, otherwise) if p is None else p for c, p in zip(chunks, parts, strict=True)]
        )

    columns = [column for chunk in chunks for column in chunk[:2]]
    if chunks[0].are_integers:
        columns, join = list(in_one_integer_type(*columns, argument=argument)), np.concatenate
    else:
        columns, join = [as_text(c) if is_dictionary(c) else c for c in columns], pa.concat_arrays
    is_edge, signs = filled([c.is_edge for c in chunks], True), filled([c.signs for c in chunks], np.int8(1))
    return Pairs(join(columns[0::2]), join(columns[1::2]), is_edge, signs, chunks[0].are_numbers)


def in_one_integer_type(*columns: Array, argument: str) -> tuple[Array, ...]:
    """Integer columns that NumPy can combine without turning them into floats."""
    if np.result_type(*(column.dtype for column in columns)).kind != "f":
        return columns
    is_huge = any(extremes(column)[1] >= 2**63 for column in columns)  # some are signed, some uint64
    if is_huge and any(extremes(column)[0] < 0 for column in columns):
        raise InputError(f"{argument}: no 64-bit type holds both its negative and its largest ids")
    return tuple(column.astype("uint64" if is_huge else "int64") for column in columns)


def whole_numbers(column: Array, argument: str, first_row: int) -> Array:
    if column.dtype.kind in "iu":
        return column
    if column.dtype.kind != "f":
        raise InputError(f"{argument} must hold integers or text, not {column.dtype}")
    exact_below = 2.0 ** min(np.finfo(column.dtype).nmant + 1, 63)
    is_bad = (column != library_of(column).floor(column)) | (abs(column) >= exact_below)
    if is_bad.any():
        row = int(is_bad.argmax())
        raise not_whole(argument, first_row + row, float(column[row]))
    return column.astype(np.int64)


def not_whole(argument: str, row: int, value: float) -> InputError:
    why = "too large for its floating-point type to be exact" if value.is_integer() else "not a whole number"
    return InputError(f"{argument}: row {row} has the id {value}, which is {why}; ids must be integers or text")
