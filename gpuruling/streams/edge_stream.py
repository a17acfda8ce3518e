"""The public `EdgeStream` and `scan`, and the feeds behind them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ..arguments import whole_number
from ..backend import MOST_VERTICES, VertexSet
from ..errors import InputError
from ..graph.labels import Labels, RangeLabels
from ..graph.rows import Pairs
from ..interop.frames import is_frame
from ..io.input import FilePath
from ..io.options import Reading
from .census import Fingerprint
from .chunks import pairs_of
from .spool import Spool


class Feed(ABC):
    name, description = "graph", "a stream"
    is_file = is_text_file = False
    can_reopen = True
    declared: RangeLabels | None = None
    """If a file declares its vertices, its pairs are their indices. Known from its first chunk on."""
    rows: int | None = None

    @abstractmethod
    def read(self, chunk_rows: int) -> Generator[Pairs]: ...

    def stamp(self) -> Hashable:
        """While this stays equal, what an earlier run learnt still holds."""
        return object() if self.can_reopen else None


class ChunkFeed(Feed):
    def __init__(self, chunks: Callable[[], Iterable[Any]] | Iterable[Any]) -> None:
        self._chunks, self.can_reopen = chunks, not isinstance(chunks, Iterator)

    def read(self, chunk_rows: int) -> Generator[Pairs]:
        chunks = self._chunks() if callable(self._chunks) else self._chunks
        if not isinstance(chunks, Iterable):
            raise InputError(f"chunks must return an iterator of arrays, not {type(chunks).__name__}")
        for number, chunk in enumerate(chunks):
            yield pairs_of(chunk, f"graph: chunk {number}", may_have_signs=True)


@dataclass
class Knowledge:
    """What the passes so far have learnt of a feed."""

    stamp: Hashable
    was_opened: bool = False
    labels: Labels | None = None
    present: VertexSet | None = None
    fingerprint: Fingerprint | None = None
    copy: Spool | None = None
    copy_has_indices: bool = False


class EdgeStream:
    """Pairs that arrive a chunk at a time, and are never all in memory.

    Parameters
    ----------
    chunks
        A function that returns an iterator of (k, 2) arrays or frames, and is called once for each pass. Or a
        one-shot iterator, which is copied to a temporary file if the algorithm takes several passes. A third column
        of 1 and −1 inserts and deletes edges.
    n : int, optional
        Declares the vertices 0 to n−1. Without it they are the labels that occur, and finding them takes a pass.
    m : int, optional
        The number of rows. With `n`, it saves that pass for the algorithms that need it.

    Examples
    --------
    >>> import gpuruling as gr, numpy as np
    >>> def chunks():
    ...     for first in range(0, 1000, 100):
    ...         yield np.arange(first, first + 100).reshape(-1, 2)
    >>> len(gr.maximal_independent_set(gr.EdgeStream(chunks), memory="1MB"))
    500
    """

    def __init__(
        self, chunks: Callable[[], Iterable[Any]] | Iterable[Any], *, n: int | None = None, m: int | None = None
    ) -> None:
        is_one_table = hasattr(chunks, "__array__") or is_frame(chunks) or isinstance(chunks, str | bytes)
        if not isinstance(chunks, Feed) and (is_one_table or not (callable(chunks) or isinstance(chunks, Iterable))):
            raise InputError(
                f"chunks must be a function that returns an iterator of arrays, or such an iterator; "
                f"not {type(chunks).__name__}"
            )
        self.n = None if n is None else whole_number("n", n, 0, MOST_VERTICES)
        self.m = None if m is None else whole_number("m", m, 0)
        self._feed = chunks if isinstance(chunks, Feed) else ChunkFeed(chunks)
        self._known: Knowledge | None = None

    def _knowledge(self) -> Knowledge:
        stamp = self._feed.stamp()
        if self._known is None or self._known.stamp != stamp:
            self._known = Knowledge(stamp)
        return self._known

    def __repr__(self) -> str:
        return f"<EdgeStream of {self._feed.name if self._feed.is_file else 'chunks'}>"


def scan(
    path: FilePath,
    *,
    format: str | None = None,
    columns: Sequence[str | int] | None = None,
    where: str | None = None,
    header: bool | None = None,
    signs: str | int | None = None,
    n: int | None = None,
    m: int | None = None,
) -> EdgeStream:
    """The file that `read` would read, as an `EdgeStream`.

    Text is parsed once. Later passes read a temporary binary copy, which goes with the stream and its results.

    Parameters
    ----------
    path, format, columns, where, header
        As for `read`.
    signs : name or position, optional
        A column of 1 and −1, which insert and delete edges.
    n, m
        As for `EdgeStream`.

    Examples
    --------
    >>> import gpuruling as gr, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "pairs.txt")
    ...     _ = path.write_text("a b\\nb c\\n")
    ...     gr.maximal_independent_set(gr.scan(path), order="label").vertices.tolist()
    ['a', 'c']
    """
    from .file_feed import FileFeed  # imports Arrow, which is slow

    feed: Any = FileFeed(path, Reading(format, columns, where, header, signs))
    return EdgeStream(feed, n=n, m=m)
