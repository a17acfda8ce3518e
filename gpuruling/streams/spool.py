"""A temporary binary copy of a stream. It has no name, so the system removes it however the process ends."""

from __future__ import annotations

import contextlib
import pickle
import tempfile
import weakref
from collections.abc import Iterator
from typing import IO, Any, NoReturn

import numpy as np

from ..devices import to_host
from ..errors import InputError
from ..graph.rows import Pairs


class Spool:
    def __init__(self) -> None:
        self._starts: list[int] = []
        with self._explained():
            self._file = tempfile.TemporaryFile(prefix="gpuruling-")  # noqa: SIM115
        self.close = weakref.finalize(self, _discard, self._file)

    def append(self, pairs: Pairs) -> None:
        columns = [_compact(column) for column in pairs]
        with self._explained():
            self._starts.append(self._file.seek(0, 2))
            pickle.dump(columns, self._file, protocol=5)
            self._file.flush()

    def __iter__(self) -> Iterator[Pairs]:
        for start in self._starts:
            self._file.seek(start)
            yield Pairs._make(pickle.load(self._file))

    def __getstate__(self) -> NoReturn:
        raise TypeError(
            "a scanned stream, or its result, cannot be pickled or copied: its temporary file belongs to this "
            "process; pass on the file's name, or the result's arrays such as `vertices`"
        )

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"the stream's temporary copy cannot be written in {tempfile.tempdir or 'the temporary folder'}: "
                f"{error.strerror or error}; free some space there, or set TMPDIR to another folder"
            ) from None


def _compact(column: Any) -> Any:
    """A slice of an Arrow array would take its whole buffers along."""
    if hasattr(column, "chunks"):
        import pyarrow as pa

        return pa.chunked_array([pa.concat_arrays(column.cast(pa.large_string()).chunks)])
    return None if column is None else np.ascontiguousarray(to_host(column))


def _discard(file: IO[bytes]) -> None:
    with contextlib.suppress(OSError):  # on a full disk, what is buffered fails again
        file.close()
