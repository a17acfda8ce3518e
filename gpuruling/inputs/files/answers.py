"""The text forms of the answers that the commands write, read back exactly."""

from __future__ import annotations

import contextlib
import csv
import itertools
import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...ground.arrow import pa, pc
from ...ground.budget import Budget
from ...ground.errors import InputError
from ...ground.host import HostBackend
from ...ground.strings import strings_of
from ..table import SAMPLE_ROWS, Cells, Table
from .binary import explained
from .blocks import TextFile, TextTable
from .file import File
from .records import PADDING, lines_of
from .text import Text

SUFFIX_DELIMITERS = {".csv": ",", ".tsv": "\t"}
# A spreadsheet would run these. Apostrophes before one get another too, so that the guard can be undone.
FORMULA = re.compile(r"'*\s*[-=+@＝＋－＠]|'*[\t\r]")  # noqa: RUF001

ROWS_AT_ONCE = 2**14


def unescaped(field: str) -> str | None:
    if field.startswith('"') and "\\" in field:
        with contextlib.suppress(ValueError):
            return str(json.loads(field))
    return None


def unguarded(column: pa.Array) -> pa.Array:
    """Without the apostrophe that keeps a spreadsheet from running a label."""
    if not pc.any(pc.starts_with(column, "'")).as_py():
        return column
    return pa.array([x[1:] if x[:1] == "'" and FORMULA.match(x[1:]) else x for x in column.to_pylist()], column.type)


class Lines(TextTable):
    """A label a line, or fields apart by tabs. It has no comments and no quotes, but a field may be a JSON string."""

    kind, is_text = "lines", True

    def __init__(self, text: TextFile, width: int, names: list[str] | None = None, has_header: bool = False) -> None:
        super().__init__(text)
        lines = list(itertools.islice(lines_of(text.start), SAMPLE_ROWS + 1))
        self.width, self.names = width, names
        self._first_row = (lines[1][0] if lines[1:] else len(text.start.data)) if has_header else 0
        self._sample = [self._fields(line) for _, line in lines[has_header:][:SAMPLE_ROWS]]

    def _fields(self, line: str) -> list[str]:
        return [unescaped(field) or field for field in line.strip(PADDING).split("\t", self.width - 1)]

    def sample(self, column: int) -> list[Any]:
        return [row[column] if column < len(row) else "" for row in self._sample]

    def batches(self, ids: Sequence[int], others: Sequence[int], host: HostBackend, budget: Budget) -> Iterator[Cells]:
        def parse(text: Text, start: int) -> Cells:
            lines = pc.split_pattern(
                strings_of(np.array([start, len(text.data)]), np.frombuffer(text.data, np.uint8)), "\n"
            ).flatten()
            lines = pc.utf8_trim(lines, PADDING)
            numbers = text.line_at(start) + np.flatnonzero(is_filled := pc.not_equal(lines, ""))
            fields = pc.split_pattern(lines.filter(is_filled), "\t", max_splits=self.width - 1)

            def error_at(row: int, problem: str) -> InputError:
                return InputError(f"{self.name}, line {numbers[row]}: {problem}")

            if (row := pc.index(pc.less(pc.list_value_length(fields), self.width), True).as_py()) >= 0:
                raise error_at(row, f"every row must have {self.width} fields")
            columns = [pc.list_element(fields, column) for column in (*ids, *others)]
            if b"\\" in text.data:
                columns = [
                    pa.array([(unescaped(x) or x).encode(errors="replace") for x in c.to_pylist()], c.type)
                    for c in columns
                ]
            return Cells(columns[: len(ids)], columns[len(ids) :], error_at, 0, lambda: (numbers, numbers))

        return self._text.parsed(parse, self._first_row, host, budget)


class OwnCsv(Table):
    """A label in it may hold any character, a carriage return or a zero byte too."""

    kind, is_text = "CSV", True

    def __init__(self, file: File, names: list[str], delimiter: str) -> None:
        self._file, self._delimiter, self.name, self.names, self.width = file, delimiter, file.name, names, len(names)

    def sample(self, column: int) -> list[Any]:
        return []

    def _lines(self) -> Iterator[str]:
        rest = b""
        for piece in self._file.pieces(2**20):
            *lines, rest = (rest + piece).split(b"\n")
            yield from (line.decode(errors="replace") + "\n" for line in lines)
        yield rest.decode(errors="replace")

    def batches(self, ids: Sequence[int], others: Sequence[int], host: HostBackend, budget: Budget) -> Iterator[Cells]:
        csv.field_size_limit(max(csv.field_size_limit(), 2**31 - 1))
        rows, first = itertools.islice(filter(None, csv.reader(self._lines(), delimiter=self._delimiter)), 1, None), 0
        with explained(self.name, "CSV"):
            while batch := list(itertools.islice(rows, ROWS_AT_ONCE)):
                if set(map(len, batch)) != {self.width}:
                    raise InputError(f"{self.name}: every row must have {self.width} field{'s' * (self.width > 1)}")
                yield self.cells(
                    [pa.array([row[c] for row in batch], pa.large_string()) for c in (*ids, *others)], len(ids), first
                )
                first += len(batch)
