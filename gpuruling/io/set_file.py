"""Answers as files, and lists of labels from files: text, CSV, TSV, JSON or Parquet, by the name's suffix."""

from __future__ import annotations

import contextlib
import csv
import io
import json
import re
from collections.abc import Iterator
from importlib import import_module
from typing import Any

from ..backend import Array
from ..errors import InputError
from .input import format_suffix, opened
from .records import PADDING, Dialect, records_of
from .text import Text, whole_text
from .writing import opened_for_writing

HEADERS = {"members": ["member"], "dropped": ["dropped"], "assignment": ["vertex", "ruler", "hops"]}
DELIMITERS = {".csv": ",", ".tsv": "\t"}
# A spreadsheet would run these. Apostrophes before one get another too, so that the guard can be undone.
FORMULA = re.compile(r"'*\s*[-=+@＝＋－＠]|'*[\t\r]")  # noqa: RUF001
ROWS_AT_ONCE = 2**16

Columns = dict[str, list[Any]]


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
        elif suffix in DELIMITERS:
            pieces = _delimited(names, columns, DELIMITERS[suffix], is_raw)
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
        if not (re.search(r"[\n\r\t]|^[ \u00a0\ufeff]|[ \u00a0]$", label) or _unescaped(label)):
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


def read_labels(name: str, are_text: bool, *, is_raw: bool = False) -> tuple[list[Any], str | None]:
    """The labels that a file lists, and "members" or "dropped" if it says which they are."""
    table = read_columns(name, is_raw)
    if HEADERS["assignment"] == list(table):
        rows = zip(table["vertex"], table["hops"], strict=True)
        table = {"member": [vertex for vertex, hops in rows if str(hops) == "0"]}
    if len(table) > 1:
        raise InputError(f"{name} must have one column of labels, not {len(table)}")
    listed = next((emitted for emitted, header in HEADERS.items() if header == list(table)), None)
    return [typed(label, are_text, name) for column in table.values() for label in column], listed


def typed(label: Any, is_text: bool, name: str) -> Any:
    """In the graph's own type, where it can be: 7 is text in a graph that also has 007."""
    if isinstance(label, bool) or not isinstance(label, str | int):
        raise InputError(f"{name}: {label!r} is not a label")
    if is_text:
        return str(label)
    return int(label) if isinstance(label, str) and re.fullmatch("0|-?[1-9][0-9]{0,19}", label) else label


def read_columns(name: str, is_raw: bool) -> Columns:
    with opened(name) as file:
        if file.binary_format == "parquet":
            import pyarrow as pa

            from .binary import explained

            with explained(name, "Parquet"):
                table: Columns = import_module("pyarrow.parquet").read_table(pa.BufferReader(file.read())).to_pydict()
            return {title: column for title, column in table.items() if not title.startswith("__index_")}
        text = whole_text(file)
    suffix = format_suffix(name)
    if suffix == ".json":
        return _from_json(text)
    return _from_delimited(text, DELIMITERS[suffix], is_raw) if suffix in DELIMITERS else _from_plain(text)


def _from_json(text: Text) -> Columns:
    try:
        content = json.loads(text.data)
    except (ValueError, RecursionError) as error:
        raise text.error(f"not JSON: {error}") from None
    if isinstance(content, dict):
        return {"label": list(content), "value": list(content.values())}
    if not isinstance(content, list):
        raise text.error("expected a JSON list")
    if content and all(isinstance(row, dict) and row.keys() == content[0].keys() for row in content):
        return {title: [row[title] for row in content] for title in content[0]}
    return {"label": content}


def _from_delimited(text: Text, delimiter: str, is_raw: bool) -> Columns:
    """What `write_answer` wrote is read exactly. Any other file has no header but for a usual name."""
    first = text.data.partition(b"\n")[0].decode().split(delimiter)
    if first in HEADERS.values():
        csv.field_size_limit(max(csv.field_size_limit(), min(len(text.data), 2**31 - 1)))
        rows = [row for row in csv.reader(io.StringIO(text.data.decode()), delimiter=delimiter) if row][1:]
    else:
        rows = [row.fields for row in records_of(text, Dialect(delimiter, marked_width=1))]
        is_header = rows and rows[0][0].casefold() in (
            "id",
            "iid",
            "label",
            "name",
            "node",
            "vertex",
            "member",
            "members",
        )
        first, rows = [f"column {i}" for i in range(len(rows[0]) if rows else 1)], rows[bool(is_header) :]
    if any(len(row) != len(first) for row in rows):
        raise text.error(f"every row must have {len(first)} field{'s' * (len(first) > 1)}")
    if not is_raw:
        rows = [
            [field[1:] if field[:1] == "'" and FORMULA.match(field[1:]) else field for field in row] for row in rows
        ]
    return {title: [row[position] for row in rows] for position, title in enumerate(first)}


def _from_plain(text: Text) -> Columns:
    lines = [label for line in text.data.decode().split("\n") if (label := line.strip(PADDING))]
    is_assignment = lines and all(re.fullmatch(r"[^\t]+\t[^\t]+\t\d+", line) for line in lines)
    columns = zip(*(line.split("\t") for line in lines), strict=True) if is_assignment else [lines]
    names = HEADERS["assignment"] if is_assignment else ["label"]
    return {name: [_unescaped(field) or field for field in column] for name, column in zip(names, columns, strict=True)}


def _unescaped(field: str) -> str | None:
    if field.startswith('"') and "\\" in field:
        with contextlib.suppress(ValueError):
            return str(json.loads(field))
    return None
