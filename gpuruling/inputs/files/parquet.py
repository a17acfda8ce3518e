"""Parquet: a file, or a folder of parts."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import pyarrow.compute as pc
import pyarrow.parquet as pq

from ...ground.budget import Budget
from ...ground.errors import InputError
from ...ground.host import HostBackend
from ...labels.ids import as_text
from ..reader import changed_copy
from ..table import Cells, Table
from .binary import Content, explained, opened


def parquet_files(folder: str) -> list[str]:
    """Writers leave markers and checksums beside the parts, under names that begin with . or _."""
    below = (path for path in sorted(Path(folder).rglob("*")) if path.is_file())
    files = [path for path in below if all(part[0] not in "._" for part in path.relative_to(folder).parts)]
    if not any(path.suffix.lower() in (".parquet", ".parq", ".pq", "") for path in files):
        raise InputError(f"{folder}: cannot be read: Is a directory, and not one of Parquet parts")
    return list(map(str, files))


class RowGroup(NamedTuple):
    name: str
    content: Content
    number: int
    first_row: int


class Parquet(Table):
    kind = "Parquet"
    names: list[str]

    def __init__(self, name: str, files: Mapping[str, Content]) -> None:
        self.name, self._groups, rows = name, [], 0
        for part, content in files.items():
            with explained(part, "Parquet"), opened(content) as file:
                facts = pq.ParquetFile(file)
            self.names = self.names or [n for n in facts.schema_arrow.names if not n.startswith("__index_")]
            for group in range(facts.num_row_groups):
                self._groups.append(RowGroup(part, content, group, rows))
                rows += facts.metadata.row_group(group).num_rows
        self.rows, self.width = rows, len(self.names)

    def parts(self) -> Sequence[Table]:
        return [changed_copy(self, _groups=[group]) for group in self._groups]

    def batches(self, ids: Sequence[int], others: Sequence[int], host: HostBackend, budget: Budget) -> Iterator[Cells]:
        wanted = [self.names[position] for position in (*ids, *others)]
        for (part, content), groups in itertools.groupby(self._groups, lambda group: group[:2]):
            _, _, numbers, (first, *_) = zip(*groups, strict=True)
            with explained(part, "Parquet"), opened(content) as file:
                reader = pq.ParquetFile(file, buffer_size=2**20, pre_buffer=False)
                if missing := set(wanted) - set(reader.schema_arrow.names):
                    raise InputError(f"{part}: this part has no column {min(missing)!r}")
                for batch in reader.iter_batches(budget.chunk_rows, numbers, list(dict.fromkeys(wanted))):
                    cells = self.cells([batch[name] for name in wanted], len(ids), first)
                    for column in cells.ids:
                        column.validate(full=True)
                        if "string" in str(column.type) and (row := pc.index(as_text(column), "").as_py()) >= 0:
                            raise cells.error_at(row, "an id is empty")
                    yield cells
                    first += len(batch)
