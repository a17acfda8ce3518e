"""The numbers in columns of cells."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable

import numpy as np

from ..ground.arrow import pa, pc
from ..ground.devices import Array
from ..ground.errors import InputError
from ..labels.ids import plain_integers
from .names import INFINITY, MISSING, NUMBER
from .table import Table

# With the point as the decimal mark; `_swapped` gives the other reading.
GROUPED = r"[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?"
PLAIN = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
EITHER = r"[-+]?[1-9]\d{0,2},\d{3}"


def first_mismatch(column: pa.Array, pattern: str) -> int | None:
    row: int = pc.index(_matches(column, pattern), False).as_py()
    return None if row < 0 else row


def _matches(column: pa.Array, pattern: str) -> pa.Array:
    return pc.match_substring_regex(column, f"^(?:{pattern})$")


def _swapped(pattern: str) -> str:
    return pattern.replace("\\.", "\0").replace(":,", ":\\.").replace("\0", ",")


class Numbers:
    """Reads one column. Its decimal mark is the user's, or else what the first rows show."""

    def __init__(self, table: Table, column: int, what: str, decimal: str | None) -> None:
        self._what, self._name, self._is_text = what, table.name, table.is_text
        self._decimal = decimal
        if table.is_text and decimal is None:
            cells = [cell for cell in table.sample(column) if cell]
            fits = {
                mark: all(re.fullmatch(f"{pattern}|{INFINITY}|{MISSING}", cell) for cell in cells)
                for mark, pattern in [(".", f"{PLAIN}|{GROUPED}"), (",", _swapped(f"{PLAIN}|{GROUPED}"))]
            }
            if fits["."] != fits[","]:
                self._decimal = "." if fits["."] else ","
            elif any("," in cell for cell in cells):
                self._decimal = table.decimal

    def of(self, values: pa.Array, error_at: Callable[[int, str], InputError]) -> Array:
        """NaN for a missing value. Whole numbers stay exact if none is missing."""
        if isinstance(values, np.ndarray):
            return values.astype(float) if values.dtype.kind == "U" else values
        if self._is_text:
            return (plain_integers([values]) or [self._parsed(values, error_at)])[0]
        if pa.types.is_dictionary(values.type):
            values = values.dictionary_decode()
        if pa.types.is_decimal(values.type) or pa.types.is_boolean(values.type) or pa.types.is_null(values.type):
            values = values.cast(pa.float64())
        if not (pa.types.is_integer(values.type) or pa.types.is_floating(values.type)):
            raise InputError(f"{self._name}: {self._what}, not {values.type}")
        return np.asarray(values)

    def _parsed(self, values: pa.Array, error_at: Callable[[int, str], InputError]) -> Array:
        if self._decimal != ",":
            with contextlib.suppress(pa.ArrowInvalid):
                return np.asarray(values.cast(pa.float64()))
        cells = pc.if_else(_matches(values, MISSING), "nan", values)
        if self._decimal is None and (row := pc.index(_matches(values, EITHER), True).as_py()) >= 0:
            problem = f"{values[row].as_py()!r} may have a decimal comma, or a comma between its thousands"
            raise error_at(
                row, f"{problem}; name the decimal mark, as in --decimal . or --decimal , (decimal= in Python)"
            )
        grouped, separator = (_swapped(GROUPED), ".") if self._decimal == "," else (GROUPED, ",")
        cells = pc.if_else(_matches(cells, grouped), pc.replace_substring(cells, separator, ""), cells)
        if (row := first_mismatch(cells, f"{NUMBER}|{INFINITY}|nan")) is not None:
            raise error_at(row, f"{self._what}, not {values[row].as_py()!r}")
        return np.asarray(pc.replace_substring(cells, ",", ".").cast(pa.float64()))
