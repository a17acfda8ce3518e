"""Files as an input."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Hashable

from ..labels.indexed import IndexedGraph
from .files.file import FilePath, is_pipe, name_of, status_of
from .input import Input, Opening
from .options import Reading
from .reader import Origin, Reader
from .streams.local import Feed

# At the most, even if it is compressed.
USUAL_ROWS_IN_A_BYTE = 6


class Paths(Input, Origin):
    form = None
    is_file = True

    def __init__(self, path: FilePath, reading: Reading | None = None) -> None:
        self.path, self.reading, self.name = path, reading or Reading(), name_of(path)
        self._last: tuple[Hashable, Reader] | None = None

    def stamp(self) -> tuple[tuple[str, int, int, int], ...] | None:
        if is_pipe(self.path):
            return None
        names = [self.name]
        if os.path.isdir(self.name):
            from .files.parquet import parquet_files

            names = parquet_files(self.name)
        return tuple((name, (status := status_of(name)).st_size, status.st_mtime_ns, status.st_ino) for name in names)

    def reader(self, how: Opening) -> Reader:
        from .files.formats import reader_of  # imports Arrow, which is slow

        stamp, last = self.stamp(), self._last
        if last is None or last[0] != stamp:
            last = self._last = stamp, reader_of(self.path, self.reading, how)
        return last[1]

    def stored(self) -> dict[str, object]:
        if is_pipe(self.path):
            raise TypeError(f"a stream of {self.name} cannot be pickled or copied, as a pipe can be read only once")
        return {"path": os.path.abspath(self.name), "reading": dataclasses.asdict(self.reading)}

    def has_more_rows_than(self, limit: int, how: Opening) -> bool | None:
        sizes = [size for _, size, *_ in self.stamp() or ()]
        if how.budget.memory is None and sum(sizes) * USUAL_ROWS_IN_A_BYTE <= limit:
            return False  # without opening it
        return self.reader(how).has_more_rows_than(limit)

    def read(self, how: Opening) -> IndexedGraph:
        return self.reader(how).whole(how)

    def stream(self, how: Opening) -> IndexedGraph:
        return Feed(self).read(how)
