"""A progress bar on standard error, if that is a terminal."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Protocol, TypeVar


class HasRows(Protocol):
    @property
    def rows(self) -> int: ...


Chunk = TypeVar("Chunk", bound=HasRows)
Advance = Callable[[int], None]


@contextlib.contextmanager
def bar(is_wanted: bool, title: str, rows: int | None, unit: str = "rows") -> Iterator[Advance]:
    """Yields what to call with each number of rows, or other units, that are done."""
    if not is_wanted:
        yield lambda rows: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    console = Console(stderr=True)
    columns = "{task.description}", BarColumn(), "{task.fields[done]}", TimeElapsedColumn()
    is_seen = console.is_terminal or console.is_jupyter
    with Progress(*columns, console=console, transient=True, disable=not is_seen, redirect_stdout=False) as progress:
        task = progress.add_task(title, total=rows, done="")

        def advance(more: int) -> None:
            progress.update(task, advance=more, done=f"{int(progress.tasks[0].completed) + more:,} {unit}")

        yield advance


def with_progress(chunks: Iterable[Chunk], is_wanted: bool, title: str, rows: int | None) -> Generator[Chunk]:
    with bar(is_wanted, title, rows) as advance:
        for chunk in chunks:
            yield chunk
            advance(chunk.rows)
