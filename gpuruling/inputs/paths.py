"""Files as an input."""

from __future__ import annotations

import dataclasses
import glob
import os
import re
from collections.abc import Hashable, Sequence
from typing import cast

from ..ground.errors import InputError
from ..labels.indexed import IndexedGraph
from .files.file import FilePath, is_pipe, name_of, status_of
from .input import Input, Opening
from .options import Reading
from .reader import Origin, Reader
from .streams.local import Feed
from .table import Table

# At the most, even if it is compressed.
USUAL_ROWS_IN_A_BYTE = 6
FilePaths = FilePath | Sequence[FilePath]


def expanded_paths(given: FilePaths) -> list[FilePath]:
    """A name that no file has, and that holds a wildcard, is a glob."""
    paths: list[FilePath] = []
    for path in given if isinstance(given, list | tuple) else [cast(FilePath, given)]:
        if not (re.search(r"[*?[]", name := name_of(path)) and not os.path.lexists(name)):
            paths.append(path)
        elif matches := sorted(glob.glob(name, recursive=True)):
            paths += matches
        else:
            raise InputError(f"{name}: cannot be read: no file matches it")
    if not paths:
        raise InputError("path must name at least one file")
    if len(paths) == 1:
        return paths
    from .files.folders import live_files

    return [*live_files([os.fspath(path) for path in paths])]


class Paths(Input, Origin):
    form = None
    is_file = True

    def __init__(self, given: FilePaths, reading: Reading | None = None) -> None:
        self._given, self.reading = given, reading or Reading()
        self.name = (
            ", ".join(map(name_of, given)) if isinstance(given, list | tuple) else name_of(cast(FilePath, given))
        )
        self._last: tuple[Hashable, Reader] | None = None
        self._last_tables: tuple[Hashable, list[Table]] | None = None

    def stamp(self) -> tuple[tuple[str, int, int, int], ...] | None:
        paths, names = expanded_paths(self._given), []
        if any(map(is_pipe, paths)):
            return None
        for name in map(name_of, paths):
            if os.path.isdir(name):
                from .files.folders import parquet_files

                names += parquet_files(name)
            else:
                names.append(name)
        return tuple((name, (status := status_of(name)).st_size, status.st_mtime_ns, status.st_ino) for name in names)

    def reader(self, how: Opening) -> Reader:
        from .files.formats import reader_of  # the readers take time to import

        stamp, last = self.stamp(), self._last
        if last is None or last[0] != stamp:
            last = self._last = stamp, reader_of(expanded_paths(self._given), self.reading, how)
        return last[1]

    def tables(self, reading: Reading, how: Opening, *, keeps_pipes: bool) -> list[Table]:
        from .files.formats import table_of

        stamp, last = self.stamp(), self._last_tables
        if last is None or last[0] != stamp:
            tables = [table_of(path, reading, how, keeps_pipes=keeps_pipes) for path in expanded_paths(self._given)]
            last = self._last_tables = stamp, tables
        return last[1]

    def stored(self) -> dict[str, object]:
        if self.stamp() is None:
            raise TypeError(f"a stream of {self.name} cannot be pickled or copied, as a pipe can be read only once")
        return {
            "path": [os.path.abspath(path) for path in expanded_paths(self._given)],
            "reading": dataclasses.asdict(self.reading),
        }

    def has_more_rows_than(self, limit: int, how: Opening) -> bool | None:
        sizes = [size for _, size, *_ in self.stamp() or ()]
        if how.budget.memory is None and sum(sizes) * USUAL_ROWS_IN_A_BYTE <= limit:
            return False  # without opening it
        return self.reader(how).has_more_rows_than(limit)

    def read(self, how: Opening) -> IndexedGraph:
        return self.reader(how).whole(how)

    def stream(self, how: Opening) -> IndexedGraph:
        return Feed(self).read(how)
