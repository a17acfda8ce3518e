"""Answers as files: text, CSV, TSV, JSON, Parquet, or a list for PLINK. They are written a batch at a time."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from typing import BinaryIO

from ..ground.arguments import known_name
from ..ground.arrow import pa, pc, pq
from ..ground.errors import InputError
from ..ground.strings import buffers_of
from ..inputs.files.answers import FORMULA, SUFFIX_DELIMITERS, unescaped
from ..inputs.files.file import format_suffix
from ..labels.ids import Ids, as_arrow, as_text, is_arrow, parts_of, sort_of
from ..labels.labels import as_objects
from .files import opened_for_writing

OUTPUT_FORMATS = ("text", "csv", "tsv", "json", "parquet", "plink")
# These would not survive as bare fields, or a terminal would obey them.
NEEDS_ESCAPES = r"[\x00-\x1f\x7f-\x9f]|^[ \xa0" + "\ufeff" + r']|[ \xa0]$|^".*\\'
MAY_BE_FORMULA = r"^'*(?:[-=+@\t\r\n\x0b\x0c\x1c-\x20]|[^\x00-\x7f])"
FEW_ROWS = 2**13
"""Python writes so many rows of integers sooner than Arrow is imported."""
Batches = Iterable[Sequence[Ids]]


def output_format_of(name: str, asked: str | None) -> str:
    suffix = format_suffix(name)[1:]
    return (
        known_name("output format", asked, OUTPUT_FORMATS)
        if asked
        else suffix
        if suffix in OUTPUT_FORMATS[1:-1]
        else "text"
    )


def write_answer(name: str, format: str, titles: Sequence[str], batches: Batches, *, is_raw: bool = False) -> None:
    """There is at least one batch. The parts of an id stand side by side, numbered in a header."""
    with opened_for_writing(name) as file:
        if format == "parquet":
            return _write_parquet(file, (_flat(titles, batch) for batch in batches))
        has_items = False
        for number, batch in enumerate(batches):
            if format == "text" and len(batch[0]) <= FEW_ROWS and not any(map(is_arrow, batch)):
                rows = zip(*(column.tolist() for column in batch), strict=True)
                file.write("".join("\t".join(map(str, row)) + "\n" for row in rows).encode())
                continue
            table = _flat(titles, batch)
            if format == "json":
                items = _json(titles, batch)
                file.write(b"[" * (not number) + b", " * bool(has_items and items) + items)
                has_items |= bool(items)
            elif format in ("csv", "tsv"):
                file.write(_delimited(table, SUFFIX_DELIMITERS[f".{format}"], is_raw, has_header=not number))
            else:
                header = b"#FID\tIID\n" if len(table) == 2 else b"#IID\n"
                file.write(header * (format == "plink" and not number))
                file.write(
                    _lines([_plink(column) if format == "plink" else _plain(column) for column in table.values()], "\t")
                )
        file.write(b"]\n" * (format == "json"))


def _flat(titles: Sequence[str], batch: Sequence[Ids]) -> dict[str, pa.Array]:
    split = {title: parts_of(column) for title, column in zip(titles, batch, strict=True)}
    return {
        title + f"_{i}" * (len(parts) > 1): as_arrow(part)
        for title, parts in split.items()
        for i, part in enumerate(parts, 1)
    }


def _write_parquet(file: BinaryIO, tables: Iterator[dict[str, pa.Array]]) -> None:
    first = pa.table(next(tables))
    narrow = {pa.large_string(): pa.string(), pa.large_binary(): pa.binary()}
    schema = pa.schema([(field.name, narrow.get(field.type, field.type)) for field in first.schema])
    with pq.ParquetWriter(file, schema, use_dictionary=False) as writer:
        for table in chain([first], map(pa.table, tables)):
            writer.write_table(table.cast(schema))


def _spelt(column: pa.Array) -> pa.Array:
    """As text, with bytes in hexadecimal."""
    if sort_of(column) in ("bytes", "UUIDs") or column.type.num_fields:
        cells = (x if x is None else x.hex() if isinstance(x, bytes) else str(x) for x in column.to_pylist())
        return pa.array(cells, pa.large_string()).fill_null("")
    return as_text(column).fill_null("")


def _changed(column: pa.Array, pattern: str, change: Callable[[str], str]) -> pa.Array:
    """Text. Only the cells that match go through Python."""
    cells = _spelt(column)
    if pa.types.is_primitive(column.type) or not pc.any(matches := pc.match_substring_regex(cells, pattern)).as_py():
        return cells
    return pc.replace_with_mask(cells, matches, pa.array(map(change, cells.filter(matches).to_pylist()), cells.type))


def _plain(column: pa.Array) -> pa.Array:
    """A label that would not survive as a bare field is a JSON string with an escape in it."""

    def field(label: str) -> str:
        if not (re.search(NEEDS_ESCAPES.rpartition("|")[0], label) or unescaped(label)):
            return label
        return re.sub(r'(?<=^") | (?="$)', r"\\u0020", json.dumps(label))

    return _changed(column, NEEDS_ESCAPES, field)


def _plink(column: pa.Array) -> pa.Array:
    def refuse(label: str) -> str:
        raise InputError(f"PLINK cannot read the id {label!r}, which holds a blank or a control character")

    return _changed(column, r"[\x00-\x20\x7f-\x9f]", refuse)


def _lines(columns: Sequence[pa.Array], delimiter: str) -> bytes:
    large = pa.large_string()
    rows = pc.binary_join_element_wise(*columns, pa.scalar(delimiter, large)) if len(columns) > 1 else columns[0]
    offsets, content = buffers_of(pc.binary_join_element_wise(rows, pa.scalar("", large), pa.scalar("\n", large)))
    return content[offsets[0] : offsets[-1]].tobytes()


def _delimited(table: Mapping[str, pa.Array], delimiter: str, is_raw: bool, *, has_header: bool) -> bytes:
    def field(label: str, must_quote: bool = False) -> str:
        label = f"'{label}" if FORMULA.match(label) and not is_raw else label
        return (
            '"' + label.replace('"', '""') + '"' if must_quote or re.search(f'[{delimiter};\t\r\n"]', label) else label
        )

    # Where a semicolon separates cells, one within a label could start a formula unless the row begins with a quote.
    texts = (_spelt(column) for column in table.values() if not pa.types.is_primitive(column.type))
    must_quote = any(pc.any(pc.match_substring_regex(column, r"[;\t\r]")).as_py() for column in texts)
    pattern = "" if must_quote else f'[{delimiter}\\n"]|{MAY_BE_FORMULA}'
    columns = [_changed(column, pattern, partial(field, must_quote=must_quote)) for column in table.values()]
    return (delimiter.join(map(field, table)) + "\n").encode() * has_header + _lines(columns, delimiter)


def _json(titles: Sequence[str], batch: Sequence[Ids]) -> bytes:
    """Labels, or objects with the titles as their names; without the brackets around them."""
    columns = [as_objects(column) for column in batch]
    items = (
        columns[0] if len(titles) == 1 else [dict(zip(titles, row, strict=True)) for row in zip(*columns, strict=True)]
    )
    return json.dumps(items, ensure_ascii=False, default=lambda x: x.hex() if isinstance(x, bytes) else str(x))[
        1:-1
    ].encode()
