"""What the commands print, apart from labels."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Iterator


def printable(message: str) -> str:
    """A file's control characters are shown, not obeyed."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in message)


def tell(message: str) -> None:
    """One line on standard error."""
    print(printable(message), file=sys.stderr)


def show(output: str) -> None:
    with closed_pipe_allowed():
        print(output, flush=True)


@contextlib.contextmanager
def closed_pipe_allowed() -> Iterator[None]:
    """A reader such as `head` may leave early."""
    try:
        yield
    except OSError as error:
        # Python flushes standard output again as it exits, and would complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise
