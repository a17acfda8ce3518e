"""Files that list labels or priorities: any table, a label a line, JSON, and the answers that the commands write."""

from __future__ import annotations

import itertools
import json
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...ground.arrow import pa
from ...ground.budget import Budget
from ...ground.errors import InputError
from ...ground.host import HostBackend
from ...labels.ids import sort_of
from ...labels.labels import Labels
from ...labels.listing import VALUED, Finder
from ...labels.tuples import Individuals
from .. import vocabulary
from ..columnar import InArrow
from ..input import Opening
from ..list_table import ANSWER_HEADERS, TableListing
from ..names import MISSING, NUMBER, id_rank, squashed, words_of
from ..options import Reading
from ..reader import changed_copy
from ..table import SAMPLE_ROWS, Table
from .answers import SUFFIX_DELIMITERS, Lines, OwnCsv, unguarded
from .blocks import TextFile
from .delimited import Delimited
from .file import File, FilePath, format_suffix, name_of
from .formats import opened_as
from .json_lines import JsonLines
from .records import PADDING, lines_of
from .text import Text

ID_NAMES = frozenset().union(*vocabulary.ID_WORDS, ["members", "dropped", "fid"])


class ListFile(TableListing):
    def __init__(self, argument: str, path: FilePath, *, is_raw: bool = False) -> None:
        self.argument, self.path, self.name, self._is_raw = argument, path, name_of(path), is_raw
        self._file: File | None = None
        self._table: Table | None = None

    def opened(self) -> File:
        """The items may be read again for their rows, so a pipe of them is kept."""
        if self._file is None:
            self._file = File(self.path)
            if self._file.is_pipe and self.argument == "items":
                self._file.whole(Budget(), 1)
        return self._file

    def table(self, labels: Labels, find: Finder, host: HostBackend, budget: Budget) -> Table:
        def is_vertex(cell: str) -> bool:
            return bool(find(labels.parsed(pa.array([cell], pa.large_string())))[0] >= 0)

        self._table = self._table or self._recognised(labels, is_vertex, Opening(host, budget))
        return self._table

    def _recognised(self, labels: Labels, is_vertex: Callable[[str], bool], how: Opening) -> Table:
        path: FilePath | File = self.path
        if not os.path.isdir(self.name):
            path, suffix = self.opened(), format_suffix(self.name)
            names = (
                path.head.partition(b"\n")[0]
                .decode(errors="replace")
                .split(delimiter := SUFFIX_DELIMITERS.get(suffix, "\n"))
            )
            is_answer = list(dict.fromkeys(re.sub(r"_\d+$", "", name) for name in names)) in ANSWER_HEADERS.values()
            if suffix in SUFFIX_DELIMITERS and is_answer and self.argument not in (*VALUED, "items"):
                return OwnCsv(path, names, delimiter)
        reading = Reading(columns=self.columns and [self.columns[0], self.columns[-1]])
        found = opened_as(
            path, reading, how, lambda text, reading: self._text_table(text, reading, labels, is_vertex, how.budget)
        )
        if not isinstance(found, Table):
            raise InputError(f"{self.name} holds a graph, not a list of labels")
        return found

    def _text_table(
        self, text: TextFile, reading: Reading, labels: Labels, is_vertex: Callable[[str], bool], budget: Budget
    ) -> Table:
        suffix, lines = (
            format_suffix(self.name),
            [line.strip(PADDING) for _, line in itertools.islice(lines_of(text.start), SAMPLE_ROWS)],
        )
        if suffix == ".json" and text.start.data.count(b"\n{") < 1:
            return _json_table(text.whole(budget, growth=20), labels)
        if suffix in (".jsonl", ".ndjson", ".json"):
            return JsonLines(text)
        is_csv = suffix in SUFFIX_DELIMITERS or reading.format is not None

        def is_header(fields: list[str], below: list[list[str]]) -> bool:
            if any(map(is_vertex, fields[:50])) or any(re.fullmatch(NUMBER, field) for field in fields):
                return not fields[0] and len(fields) > 1
            is_over_numbers = below and any(re.fullmatch(NUMBER, cell) for cell in below[0])
            is_named = any(
                squashed(field) in ID_NAMES or id_rank(words_of(field) or ["x"]) == 0
                for field in fields
                if not re.search(r"\d", field)
            )
            is_missing = any(field and re.fullmatch(MISSING, field) for field in fields)
            return is_named or (
                not is_missing
                and bool(is_over_numbers or (is_csv and len(fields) > 1))
                and (len(fields) > 1 or labels.kind == "integer")
            )

        if not (is_csv or self.columns or self.has_values):
            parts, tabs = 1 if isinstance(labels, Individuals) else labels.parts, {line.count("\t") for line in lines}
            is_answer = self.argument != "items" and not "".join(lines[:1]).startswith("#FID")
            if is_answer and tabs == {2 * parts} and all(re.search(r"\t\d+$", line) for line in lines):
                return Lines(text, 2 * parts + 1, ["vertex"] * parts + ["ruler"] * parts + ["hops"])
            if is_answer and tabs == {parts - 1} and parts > 1:
                return Lines(text, parts)
            some_labels = "".join(map(str, labels.as_list(np.arange(0, len(labels), 1 + len(labels) // 1000))))
            separators = {mark for mark in " ,;|\t" if 2 * sum(mark in line for line in lines) > len(lines)}
            if parts == 1 and (separators <= set(some_labels) - {"\t"} or any(map(is_vertex, lines))):
                has_header = bool(lines) and not separators and is_header(lines[:1], [lines[1:2]])
                return Lines(text, 1, has_header=has_header)
        if is_csv and not any(mark in line for line in lines[-1:] for mark in ",;\t|") and not self.has_values:
            reading = replace(reading, format="tsv" if suffix == ".tsv" else "csv")
        return Delimited(text, reading, is_header)

    def cleaned(self, column: pa.Array) -> pa.Array:
        is_csv = format_suffix(self.name) in SUFFIX_DELIMITERS and self.argument not in (*VALUED, "items")
        return unguarded(column) if is_csv and not self._is_raw and sort_of(column) == "text" else column


def _json_table(text: Text, labels: Labels) -> Table:
    """From a list of labels or of objects, or an object from labels to priorities."""
    try:
        content = json.loads(text.data)
    except (ValueError, RecursionError) as error:
        raise text.error(f"not JSON: {error}") from None
    if isinstance(content, dict):
        columns = {"label": list(content), "value": list(content.values())}
    elif not isinstance(content, list):
        raise text.error("expected a JSON list")
    elif content and all(isinstance(row, dict) and row.keys() == content[0].keys() for row in content):
        columns = {title: [row[title] for row in content] for title in content[0]}
    else:
        columns = {"label": content}
    flat: dict[str, Sequence[object]] = {}
    for title, values in columns.items():
        is_split = values and all(isinstance(value, list) and len(value) == labels.parts for value in values)
        flat |= (
            {f"{title}_{i}": part for i, part in enumerate(zip(*values, strict=True), 1)}
            if is_split
            else {title: values}
        )
    if strange := [x for part in flat.values() for x in part if isinstance(x, bool | list | dict)]:
        raise text.error(f"{strange[0]!r} is not a label")
    cells = {
        title: pa.array([x if x is None else str(x).encode(errors="replace") for x in part], pa.large_string())
        for title, part in flat.items()
    }
    return changed_copy(
        InArrow(text.name, "JSON", pa.table({title: column.fill_null("") for title, column in cells.items()})),
        is_text=True,
    )
