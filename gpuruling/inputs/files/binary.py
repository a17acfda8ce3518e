"""What the binary formats share. Their rows can be read a part at a time and in any order."""

from __future__ import annotations

import contextlib
import io
import os
import zipfile
from collections.abc import Iterator
from typing import BinaryIO

from ...ground.arrow import pa
from ...ground.budget import Budget
from ...ground.errors import InputError
from .file import File

Content = str | bytes
"""A plain file's path, or all that a pipe or a compressed file held."""


def content_of(file: File, budget: Budget) -> Content:
    return file.path if file.is_plain else file.whole(budget, growth=3)


def opened(content: Content) -> BinaryIO:
    return open(content, "rb") if isinstance(content, str) else io.BytesIO(content)


@contextlib.contextmanager
def explained(name: str, kind: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the libraries have many kinds for a damaged file
        raise InputError(f"{name}: cannot be read as {kind}: {' '.join(str(error).split())}") from None


def unpacked_size(archive: BinaryIO) -> int:
    size = sum(member.file_size for member in zipfile.ZipFile(archive).infolist())
    archive.seek(0)
    return size


def opened_by_arrow(content: Content) -> pa.NativeFile:
    """Its threads read this without the interpreter's lock."""
    return pa.OSFile(os.fsencode(content)) if isinstance(content, str) else pa.BufferReader(content)
