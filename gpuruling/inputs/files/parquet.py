"""Parquet: a file, or parts with the same columns."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ...ground.arrow import pa, pq
from ...ground.budget import Budget
from ...ground.errors import InputError
from ...labels.ids import plain_integers
from ..columnar import Columnar
from ..reader import changed_copy
from ..table import SAMPLE_ROWS, Table
from .binary import Content, explained, opened_by_arrow
from .folders import partition_keys


class RowGroup(NamedTuple):
    name: str
    content: Content
    number: int
    first_row: int
    first_row_in_file: int


class Parquet(Columnar):
    kind = "Parquet"

    def __init__(self, name: str, files: Mapping[str, Content]) -> None:
        self.name, self._groups, self.rows, schemas = name, [], 0, []
        for part, content in files.items():
            with explained(part, "Parquet"), opened_by_arrow(content) as file:
                facts, first = pq.ParquetFile(file), self.rows
                schemas.append((not facts.metadata.num_rows, facts.schema_arrow))
            for group in range(facts.num_row_groups):
                self._groups.append(RowGroup(part, content, group, self.rows, self.rows - first))
                self.rows += facts.metadata.row_group(group).num_rows
        schema = (
            min(schemas, key=lambda each: each[0])[1] if schemas else pa.schema({"source": "int64", "target": "int64"})
        )
        keys = [partition_keys(part) for part in files]
        self._keys: dict[str, dict[str, pa.Scalar]] = {}
        for key in (key for key in (keys or [{}])[0] if key not in schema.names and all(key in each for each in keys)):
            values = pa.array([each[key] for each in keys], pa.string())
            integers = None if values.null_count else plain_integers([values])
            self._keys[key] = dict(zip(files, pa.array(integers[0]) if integers else values, strict=True))
        self.describe(schema, list(self._keys))

    def parts(self) -> Sequence[Table]:
        return [changed_copy(self, _groups=[group], _samples={}) for group in self._groups]

    def record_batches(self, names: list[str], budget: Budget) -> Iterator[tuple[Mapping[str, pa.Array], int, int]]:
        stored = [name for name in names if name not in self._keys] or self.schema.names[:1]
        for (part, content), groups in itertools.groupby(self._groups, lambda group: group[:2]):
            _, _, numbers, (first, *_), (first_in_file, *_) = zip(*groups, strict=True)
            with explained(part, "Parquet"), opened_by_arrow(content) as file:
                reader = pq.ParquetFile(file, buffer_size=2**16, pre_buffer=False)
                if missing := set(stored) - set(reader.schema_arrow.names):
                    raise InputError(f"{part}: this part has no column {min(missing)!r}")
                in_pages, row_bytes = _survey(reader, numbers, stored)
                reader = pq.ParquetFile(
                    file, metadata=reader.metadata, read_dictionary=in_pages, buffer_size=2**20, pre_buffer=False
                )
                for batch in reader.iter_batches(
                    max(SAMPLE_ROWS, min(budget.chunk_rows, budget.block_bytes // row_bytes)), numbers, stored
                ):
                    keys = {key: pa.repeat(self._keys[key][part], len(batch)) for key in names if key in self._keys}
                    yield {name: batch[name] for name in stored} | keys, first, first_in_file
                    first, first_in_file = first + len(batch), first_in_file + len(batch)


def _survey(file: pq.ParquetFile, groups: Sequence[int], names: list[str]) -> tuple[list[str], int]:
    """The columns of text that are best left in their dictionaries; and about how many bytes a row takes once read.

    Its size in the file need not tell that: a long string may be one entry of a dictionary, or a short difference.
    """
    first: pa.RecordBatch = next(file.iter_batches(SAMPLE_ROWS, groups, names, use_threads=False), None)
    in_pages, row_bytes, leaves = [], 1, [file.schema.column(leaf).path for leaf in range(len(file.schema))]
    for name in names if first else []:
        chunks = (
            [file.metadata.row_group(group).column(leaves.index(name)) for group in groups] if name in leaves else []
        )
        stored = max((chunk.total_uncompressed_size / max(chunk.num_values, 1) for chunk in chunks), default=0)
        read = first[name].nbytes / len(first)
        if (
            first[name].type in (pa.string(), pa.large_string())
            and all(c.has_dictionary_page for c in chunks)
            and 4 * stored < read
        ):
            in_pages.append(name)
        row_bytes += int(max(stored, read))
    return in_pages, row_bytes
