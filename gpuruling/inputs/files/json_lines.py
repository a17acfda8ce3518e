"""JSON Lines: an object, or a list, on each line."""

from __future__ import annotations

import contextlib
import itertools
import json
import re
import reprlib
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...ground.arrow import arrow_json, pa, pc
from ...ground.budget import Budget
from ...ground.devices import Array
from ...ground.errors import InputError
from ...ground.host import HostBackend
from ...labels.ids import as_text, plain_integers, sort_of
from ..columnar import first_empty
from ..objects.keys import column_of_objects
from ..table import SAMPLE_ROWS, Cells
from .blocks import TextFile, TextTable
from .file import format_suffix
from .records import lines_of
from .text import Text

FIRST_LINE = re.compile(rb"\s*(\{[^\n]*\}|\[[^\n]*\])[ \t]*(?:\n\s*[\[{]|\s*\Z)")


def is_json_lines(start: Text) -> bool:
    """A whole JSON document may be one line too, but then it has lists or objects inside."""
    if format_suffix(start.name) in (".jsonl", ".ndjson"):
        return True
    if not (first := FIRST_LINE.match(start.data)):
        return False
    with contextlib.suppress(ValueError, RecursionError):
        row = json.loads(first[1])
        is_flat = isinstance(row, dict) and not any(isinstance(value, list | dict) for value in row.values())
        return first.end() < len(start.data) or is_flat
    return False


class JsonLines(TextTable):
    kind, has_numerals = "JSON Lines", True

    def __init__(self, text: TextFile) -> None:
        super().__init__(text)
        self._sample = list(itertools.islice(_rows_of(text.start), SAMPLE_ROWS))
        self._keys = list(dict.fromkeys(key for row in self._sample for key in row)) or [0, 1]
        self.names, self.width = None if 0 in self._keys else list(map(str, self._keys)), len(self._keys)

    def sample(self, column: int) -> list[Any]:
        return [row.get(self._keys[column]) for row in self._sample] if column < self.width else []

    def batches(self, ids: Sequence[int], others: Sequence[int], host: HostBackend, budget: Budget) -> Iterator[Cells]:
        def parse(text: Text, _: int) -> Cells:
            error_at = partial(_error_at, text)

            def lines() -> tuple[Array, Array]:
                numbers = text.first_line + np.flatnonzero([bool(line.strip()) for line in text.data.split(b"\n")])
                return numbers, numbers

            columns = self._in_bulk(text, ids, others) or self._one_by_one(text, ids, others, error_at)
            for column in columns[: len(ids)]:
                if (row := pc.index(column.is_null(), True).as_py()) >= 0 or (
                    row := first_empty(column, self.name)
                ) is not None:
                    raise error_at(row, "an id is missing or empty")
            if len({sort_of(column) for column in columns[: len(ids)]}) > 1 and len(ids) == 2:
                columns[:2] = map(as_text, columns[:2])
            return Cells(columns[: len(ids)], columns[len(ids) :], error_at, 0, lines)

        return self._text.parsed(parse, 0, host, budget)

    def values(self, columns: Sequence[int], host: HostBackend, budget: Budget) -> Iterator[Cells]:
        def parse(text: Text, _: int) -> Cells:
            rows = [[row.get(self._keys[column]) for column in columns] for row in _rows_of(text)]
            found = [column_of_objects([row[at] for row in rows], self.name) for at in range(len(columns))]
            return Cells([], found, partial(_error_at, text))

        return self._text.parsed(parse, 0, host, budget)

    def _in_bulk(self, text: Text, ids: Sequence[int], others: Sequence[int]) -> list[pa.Array] | None:
        """The types are given, as Arrow would take some text for dates and round large integers."""
        if self.names is None or not text.data.strip():
            return None
        for integer in pa.int64(), pa.uint64():
            types = {
                self.names[c]: pa.string() if self.kind_of(c) == "text" else integer if c in ids else pa.float64()
                for c in (*ids, *others)
            }
            with contextlib.suppress(pa.ArrowInvalid):
                options = arrow_json.ParseOptions(explicit_schema=pa.schema(types), unexpected_field_behavior="ignore")
                table = arrow_json.read_json(pa.BufferReader(text.data), parse_options=options)
                return [table[self.names[column]].combine_chunks() for column in (*ids, *others)]
        return None

    def _one_by_one(
        self, text: Text, ids: Sequence[int], others: Sequence[int], error_at: Callable[[int, str], InputError]
    ) -> list[pa.Array]:
        rows, columns = list(_rows_of(text)), []
        for place, column in enumerate((*ids, *others)):
            values, is_id = [row.get(self._keys[column]) for row in rows], place < len(ids)
            wanted = "an integer or text" if is_id else "a number"
            for number, value in enumerate(values):
                if is_id and isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
                    values[number] = int(value)
                elif not (value is None or type(value) in ((int, str) if is_id else (int, float, bool))):
                    raise error_at(
                        number,
                        f"{self.title(column)} must be {wanted}, not {reprlib.repr(value)}",
                    )
            if not is_id:
                columns.append(pa.array([None if value is None else float(value) for value in values], pa.float64()))
                continue
            cells = pa.array(
                [None if value is None else str(value).encode(errors="replace") for value in values], pa.string()
            )
            integers = all(type(value) is int for value in values) and plain_integers([cells])
            columns.append(pa.array(integers[0]) if integers else cells)
        return columns


def _error_at(text: Text, row: int, problem: str) -> InputError:
    return text.error(problem, next(itertools.islice(lines_of(text), row, None))[0])


def _rows_of(text: Text) -> Iterator[dict[str | int, Any]]:
    for offset, line in lines_of(text):
        try:
            row = json.loads(line)
        except (ValueError, RecursionError) as error:
            raise text.error(f"not JSON: {error}", offset) from None
        if not isinstance(row, dict | list):
            raise text.error("expected a JSON object or list", offset)
        yield row if isinstance(row, dict) else dict(enumerate(row))
