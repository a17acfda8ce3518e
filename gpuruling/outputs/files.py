"""Output files, which appear whole or not at all, and writing generated graphs."""

from __future__ import annotations

import contextlib
import io
import os
import re
import stat
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, cast

import numpy as np

from ..ground.arrow import arrow_csv, pa, pq
from ..ground.devices import Array
from ..ground.errors import InputError
from ..inputs.files.compression import COMPRESSED_SUFFIXES, through
from ..inputs.files.file import format_suffix


def is_terminal() -> bool:
    return sys.stdout.isatty()


class _Terminal(io.RawIOBase):
    """It shows a file's control characters, and does not obey them."""

    def writable(self) -> bool:
        return True

    def write(self, content: Any) -> int:
        shown = re.sub(
            rb"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]|\r(?!\n)|\xc2[\x80-\x9f]",
            lambda x: b"\\x%02x" % x[0][-1],
            bytes(content),
        )
        sys.stdout.buffer.write(shown)
        return len(content)


@contextlib.contextmanager
def opened_for_writing(name: str) -> Iterator[BinaryIO]:
    """`-` is standard output. The name's last suffix may ask for compression."""
    if name == "-":
        yield cast(BinaryIO, _Terminal()) if is_terminal() else sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    try:
        with _replacing(Path(name)) as file:
            module = COMPRESSED_SUFFIXES.get(Path(name).suffix.lower())
            with through(module, file, "wb") if module else contextlib.nullcontext(file) as opened:
                yield opened
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{name}: cannot be written: {error.strerror or error}") from None


@contextlib.contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    if path.exists() and not path.is_file():  # a device or a pipe
        with path.open("wb") as file:
            yield file
        return
    path = path.resolve()
    temporary = path.with_name(f".gpuruling-{os.urandom(8).hex()}")
    try:
        # Opened by descriptor, so that gzip finds no temporary name to record.
        with open(os.open(temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666), "wb") as file:
            yield file
        if path.exists():
            temporary.chmod(stat.S_IMODE(path.stat().st_mode))
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write_graph(name: str, n: int, pairs: Array) -> None:
    """By the suffix: `.mtx`, `.csv`, `.npy`, `.parquet`, and otherwise an edge list.

    Only Matrix Market declares its vertices. In the others an isolated vertex is written as a loop.
    """

    suffix = format_suffix(name)
    if suffix in (".npz", ".json", ".graph", ".gr"):
        raise InputError(f"{name}: a graph is written as an edge list, or as .csv, .mtx, .npy or .parquet")
    if suffix == ".mtx":
        preamble = f"%%MatrixMarket matrix coordinate pattern general\n{n} {n} {len(pairs)}\n"
        pairs = pairs + 1
    else:
        is_isolated = np.ones(n, bool)
        is_isolated[pairs] = False
        pairs = np.concatenate([pairs, np.flatnonzero(is_isolated).astype(pairs.dtype).repeat(2).reshape(-1, 2)])
        preamble = "source,target\n" if suffix == ".csv" else f"# Nodes: {n} Rows: {len(pairs)}\n"
    if suffix in (".npy", ".parquet"):
        with opened_for_writing(name) as file:
            if suffix == ".npy":
                np.lib.format.write_array_header_1_0(file, np.lib.format.header_data_from_array_1_0(pairs))
                file.write(pairs.tobytes("A"))
            else:
                pq.write_table(pa.table({"source": pairs[:, 0], "target": pairs[:, 1]}), file)
        return
    options = arrow_csv.WriteOptions(include_header=False, delimiter={".csv": ",", ".mtx": " "}.get(suffix, "\t"))
    with opened_for_writing(name) as file:
        file.write(preamble.encode())
        for first in range(0, len(pairs), 2**20):
            sink, chunk = pa.BufferOutputStream(), pairs[first : first + 2**20]
            arrow_csv.write_csv(pa.table({"source": chunk[:, 0], "target": chunk[:, 1]}), sink, options)
            file.write(sink.getvalue())
