"""Answers as files: text, CSV, TSV, JSON or Parquet, by the name's suffix."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Iterator
from importlib import import_module
from typing import Any

from ..ground.devices import Array
from ..inputs.files.file import format_suffix
from ..inputs.files.lists import FORMULA, HEADERS, SUFFIX_DELIMITERS, unescaped
from .files import opened_for_writing

ROWS_AT_ONCE = 2**16


def write_answer(name: str, emitted: str, columns: list[Array], *, is_raw: bool = False) -> None:
    names, suffix = HEADERS[emitted], format_suffix(name)
    with opened_for_writing(name) as file:
        if suffix == ".parquet":
            import pyarrow as pa

            kinds = [pa.from_numpy_dtype(c.dtype) if c.dtype.kind in "iu" else pa.string() for c in columns]
            with import_module("pyarrow.parquet").ParquetWriter(
                file, pa.schema(zip(names, kinds, strict=True))
            ) as writer:
                for part in _parts(columns, 16 * ROWS_AT_ONCE):
                    writer.write_table(pa.table(part, schema=writer.schema))
            return
        if suffix == ".json":
            pieces = _json(names, columns)
        elif suffix in SUFFIX_DELIMITERS:
            pieces = _delimited(names, columns, SUFFIX_DELIMITERS[suffix], is_raw)
        else:
            pieces = _plain(columns)
        for piece in pieces:
            file.write(piece.encode())


def _parts(columns: list[Array], rows: int = ROWS_AT_ONCE) -> Iterator[list[list[Any]]]:
    for first in range(0, len(columns[0]), rows):
        yield [column[first : first + rows].tolist() for column in columns]


def _plain(columns: list[Array]) -> Iterator[str]:
    """No header. A label that would not survive as a bare field is a JSON string with an escape in it."""

    def field(label: str) -> str:
        if not (re.search(r"[\n\r\t]|^[ \u00a0\ufeff]|[ \u00a0]$", label) or unescaped(label)):
            return label
        return re.sub(r'(?<=^") | (?="$)', r"\\u0020", json.dumps(label))

    spellings = [str if column.dtype.kind in "iu" else field for column in columns]
    for part in _parts(columns):
        fields = (map(spell, values) for spell, values in zip(spellings, part, strict=True))
        yield "\n".join(map("\t".join, zip(*fields, strict=True))) + "\n"


def _delimited(names: list[str], columns: list[Array], delimiter: str, is_raw: bool) -> Iterator[str]:
    yield delimiter.join(names) + "\n"
    for part in _parts(columns):
        for position, column in enumerate(columns):
            if column.dtype.kind not in "iu" and not is_raw:
                part[position] = [f"'{label}" if FORMULA.match(label) else label for label in part[position]]
        # Where a semicolon separates cells, one within a bare label could start a formula.
        must_quote = any(
            re.search("[;\t\r]", "".join(p)) for p, c in zip(part, columns, strict=True) if c.dtype.kind not in "iu"
        )
        quoting: Any = csv.QUOTE_NONNUMERIC if must_quote else csv.QUOTE_MINIMAL
        csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator="\n", quoting=quoting).writerows(
            zip(*part, strict=True)
        )
        yield text.getvalue()


def _json(names: list[str], columns: list[Array]) -> Iterator[str]:
    """A list of labels, or of objects with the three names."""
    yield "["
    for number, part in enumerate(_parts(columns)):
        items = part[0] if len(names) == 1 else [dict(zip(names, row, strict=True)) for row in zip(*part, strict=True)]
        yield ", " * bool(number) + json.dumps(items, ensure_ascii=False)[1:-1]
    yield "]\n"
