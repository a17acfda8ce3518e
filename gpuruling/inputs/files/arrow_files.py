"""Arrow's files and streams, and Feather."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from importlib import import_module

from ...ground.arrow import pa
from ...ground.budget import Budget
from ..columnar import Columnar
from .binary import Content, explained, opened_by_arrow


class ArrowFile(Columnar):
    kind = "Arrow"

    def __init__(self, name: str, content: Content) -> None:
        self.name, self._content = name, content
        with explained(name, "Arrow"), opened_by_arrow(content) as file:
            self._magic = file.read(4)
            file.seek(0)
            self.describe(self._reader(file, None).schema)

    def _reader(self, file: pa.NativeFile, fields: list[int] | None) -> pa.RecordBatchReader:
        if self._magic == b"FEA1":
            return import_module("pyarrow.feather").read_table(file).to_reader()
        options = pa.ipc.IpcReadOptions(included_fields=fields)
        if self._magic != b"ARRO":
            return pa.ipc.open_stream(file, options=options)
        reader = pa.ipc.open_file(file, options=options)
        return pa.RecordBatchReader.from_batches(reader.schema, map(reader.get_batch, range(reader.num_record_batches)))

    def has_more_rows_than(self, limit: int) -> bool | None:
        counts = (len(batch[self.names[0]]) for batch, *_ in self.record_batches(self.names[:1], Budget()))
        return any(rows > limit for rows in itertools.accumulate(counts))

    def record_batches(self, names: list[str], budget: Budget) -> Iterator[tuple[Mapping[str, pa.Array], int, int]]:
        first = 0
        with explained(self.name, "Arrow"), opened_by_arrow(self._content) as file:
            for batch in self._reader(file, sorted(map(self.names.index, names))):
                batch.validate(full=True)
                for start in range(0, len(batch), budget.chunk_rows):
                    yield batch.slice(start, budget.chunk_rows), first + start, first + start
                first += len(batch)
