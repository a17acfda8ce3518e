"""The integers and numbers in columns of cells."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..ground.devices import Array
from ..ground.errors import InputError
from ..labels.ids import Ids
from .names import NUMBER
from .table import Cells, Table

MISSING = "(?i:|na|n/a|nan|null)"


def plain_integers(columns: Sequence[pa.Array]) -> list[Array] | None:
    """The columns in one integer type, if each value is as Python would print it: not 007, +7 or -0."""
    for column in columns:
        digits = column if pc.all(pc.ascii_is_decimal(column)).as_py() else pc.utf8_ltrim(column, "-")
        is_padded = pc.and_(pc.starts_with(digits, "0"), pc.not_equal(column, "0"))
        if len(column) and (not pc.all(pc.ascii_is_decimal(digits)).as_py() or pc.any(is_padded).as_py()):
            return None
    for integer_type in pa.int32(), pa.int64(), pa.uint64():
        try:
            return [column.cast(integer_type).to_numpy() for column in columns]
        except pa.ArrowInvalid:
            continue
    return None


def first_mismatch(column: pa.Array, pattern: str) -> int | None:
    row: int = pc.index(pc.match_substring_regex(column, f"^(?:{pattern})$"), False).as_py()
    return None if row < 0 else row


def numbers_in(values: Ids, what: str, cells: Cells, table: Table) -> Array:
    """NaN for a missing value."""
    if isinstance(values, np.ndarray):
        return values.astype(float) if values.dtype.kind == "U" else values
    if table.is_text:
        if (row := first_mismatch(values, f"{NUMBER}|(?i:[-+]?inf)|{MISSING}")) is not None:
            raise cells.error_at(row, f"{what}, not {values[row].as_py()!r}")
        values = pc.replace_substring(
            pc.if_else(pc.match_substring_regex(values, f"^{MISSING}$"), "nan", values), ",", "."
        )
    if table.is_text or pa.types.is_decimal(values.type) or pa.types.is_boolean(values.type):
        values = values.cast(pa.float64())
    if not (pa.types.is_integer(values.type) or pa.types.is_floating(values.type)):
        raise InputError(f"{table.name}: {what}, not {values.type}")
    return np.asarray(values)
