"""Lists of labels and of priorities from files, and the answers that the commands have written."""

from __future__ import annotations

import contextlib
import csv
import io
import json
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from ...ground.budget import Budget
from ...ground.errors import InputError
from ...labels.labels import Labels
from ...labels.listing import Batch, Listing
from ..names import NUMBER
from ..objects.lists import comparable
from .binary import content_of, explained, opened
from .blocks import TextFile
from .columns import Block
from .file import File, format_suffix
from .layout import find_table
from .records import PADDING, Dialect, records_of
from .text import Text

HEADERS = {"members": ["member"], "dropped": ["dropped"], "assignment": ["vertex", "ruler", "hops"]}
SUFFIX_DELIMITERS = {".csv": ",", ".tsv": "\t"}
# A spreadsheet would run these. Apostrophes before one get another too, so that the guard can be undone.
FORMULA = re.compile(r"'*\s*[-=+@＝＋－＠]|'*[\t\r]")  # noqa: RUF001

NamedColumns = dict[str, list[Any]]


@dataclass
class ListFile(Listing):
    argument: str
    name: str
    is_raw: bool = False
    names_the_others: bool = False

    def batches(self, labels: Labels) -> Iterable[Batch]:
        if self.argument == "priority":
            priorities = read_priorities(self.name, labels.kind == "text")
            return [Batch(list(priorities), comparable(list(priorities.values())))]
        listed, emitted = read_labels(self.name, labels.kind == "text", is_raw=self.is_raw)
        self.names_the_others = emitted == "dropped" if emitted else self.names_the_others
        return [Batch(listed)]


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


def read_columns(name: str, is_raw: bool) -> NamedColumns:
    file, suffix = File(name), format_suffix(name)
    if file.binary_format == "parquet":
        with explained(name, "Parquet"), opened(content_of(file, Budget())) as content:
            table: NamedColumns = import_module("pyarrow.parquet").read_table(content).to_pydict()
        return {title: column for title, column in table.items() if not title.startswith("__index_")}
    text = TextFile(file).whole(Budget(), 1)
    if suffix == ".json":
        return _from_json(text)
    return (
        _from_delimited(text, SUFFIX_DELIMITERS[suffix], is_raw) if suffix in SUFFIX_DELIMITERS else _from_plain(text)
    )


def _from_json(text: Text) -> NamedColumns:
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


def _from_delimited(text: Text, delimiter: str, is_raw: bool) -> NamedColumns:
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


def _from_plain(text: Text) -> NamedColumns:
    lines = [label for line in text.data.decode().split("\n") if (label := line.strip(PADDING))]
    is_assignment = lines and all(re.fullmatch(r"[^\t]+\t[^\t]+\t\d+", line) for line in lines)
    columns = zip(*(line.split("\t") for line in lines), strict=True) if is_assignment else [lines]
    names = HEADERS["assignment"] if is_assignment else ["label"]
    return {name: [unescaped(field) or field for field in column] for name, column in zip(names, columns, strict=True)}


def unescaped(field: str) -> str | None:
    if field.startswith('"') and "\\" in field:
        with contextlib.suppress(ValueError):
            return str(json.loads(field))
    return None


def read_priorities(name: str, are_text: bool) -> dict[Any, Any]:
    if format_suffix(name) in (".json", ".parquet"):
        columns = list(read_columns(name, is_raw=True).values())
    else:
        columns = _from_text(TextFile(File(name)).whole(Budget(), 1))
    if len(columns) != 2:
        raise InputError(f"{name} must have two columns, a label and its priority, not {len(columns)}")
    labels = [typed(label, are_text, name) for label in columns[0]]
    priorities = dict(zip(labels, columns[1], strict=True))
    if len(priorities) < len(labels):
        raise InputError(f"{name}: {Counter(labels).most_common(1)[0][0]!r} has more than one priority")
    return priorities


def _from_text(text: Text) -> list[list[Any]]:
    """Rows above the first number, such as a header, are no priorities."""
    found = find_table(text, None, False, [])
    labels, numbers, titles = [], [], 0
    for offset, fields in Block(text, found.dialect, found.start).rows():
        if len(fields) == 2 and fields[0] and re.fullmatch(f"{NUMBER}|(?i:[-+]?inf)", fields[1]):
            labels.append(fields[0])
            numbers.append(
                int(fields[1]) if re.fullmatch(r"[-+]?\d{1,30}", fields[1]) else float(fields[1].replace(",", "."))
            )
        elif labels or (titles := titles + (len(fields) > 1)) > 1 or fields[-1].upper() in ("", "NA", "NAN"):
            raise text.error("expected a label and a number", offset)
    if not labels and text.data.strip():
        raise text.error("expected a label and a number in each row")
    return [labels, numbers]
