"""The public `read`, `scan` and `EdgeStream`."""

from __future__ import annotations

from collections.abc import Sequence

from ..ground.arguments import whole_number
from ..ground.layouts import MOST_VERTICES
from ..inputs.given import Wrapper
from ..inputs.options import Column, Reading
from ..inputs.paths import FilePaths, Paths
from ..inputs.reader import Origin
from ..inputs.streams.chunks import Chunks, ChunkSource
from ..inputs.streams.local import Feed
from .graph import Graph, as_graph
from .stored import FORMAT, Stored, checked, origin_from


class EdgeStream(Wrapper):
    """Pairs that arrive a chunk at a time, and are never all in memory. Threads and forked processes may share it.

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

    _input: Feed

    def __init__(self, chunks: ChunkSource | Origin, *, n: int | None = None, m: int | None = None) -> None:
        self.n = None if n is None else whole_number("n", n, 0, MOST_VERTICES)
        self.m = None if m is None else whole_number("m", m, 0)
        self._input = Feed(chunks if isinstance(chunks, Origin) else Chunks(chunks), self.n, self.m)

    def __getstate__(self) -> Stored:
        return {"version": FORMAT, **self._input.stored()}

    def __setstate__(self, state: Stored) -> None:
        EdgeStream.__init__(self, origin_from(checked(state)), n=state["n"], m=state["m"])

    def __repr__(self) -> str:
        return f"<EdgeStream of {self._input.origin.name if self._input.origin.is_file else 'chunks'}>"


def read(
    path: FilePaths,
    *,
    format: str | None = None,
    columns: Sequence[Column] | None = None,
    where: str | Sequence[str] | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Graph:
    """Read a graph from a file, compressed or not, or from a folder of Parquet parts.

    In a text file, labels are integers if all are plain decimals, and otherwise text: ``007`` stays ``007``.

    Parameters
    ----------
    path : str or path, or a list of them
        ``"-"`` is standard input, and ``"pairs/*.csv"`` a glob. Each file may have its own format and header.
    format : str, optional
        One of those in the manual, such as ``"csv"``. By default it is told from the content.
    columns : two names or positions, optional
        The columns with the pairs; positions count from 0. An id of several columns is a tuple of them, and so are
        its labels. By default the names and the first values tell, or else it is an error.
    where : str or list of str, optional
        Comparisons of a column with a number, such as ``"score>0.8"``, which may be joined by ``and``. A row that
        fails one is no edge, but its vertices stay. In a matrix the column is ``value``.
    header : bool, optional
        Whether the first row holds the columns' names. By default it is told from the content.
    decimal : {".", ","}, optional
        The decimal mark, for a column that does not show it.
    sheet : str, optional
        The sheet of a workbook that has several tables.

    Raises
    ------
    InputError
        Naming the file, and the line where there is one.

    Examples
    --------
    >>> import gpuruling as gr, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "pairs.csv")
    ...     _ = path.write_text("source,target,score\\na,b,0.9\\nb,c,0.2\\n")
    ...     gr.read(path, where="score>0.8")
    <Graph n=3 m=1>
    """
    return as_graph(Paths(path, Reading(format, columns, where, header, None, decimal, sheet)))


def scan(
    path: FilePaths,
    *,
    format: str | None = None,
    columns: Sequence[Column] | None = None,
    where: str | Sequence[str] | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    signs: str | int | None = None,
    n: int | None = None,
    m: int | None = None,
) -> EdgeStream:
    """The file that `read` would read, as an `EdgeStream`.

    Text is parsed once. Later passes read a temporary binary copy, which goes with the stream and its results.

    Parameters
    ----------
    path, format, columns, where, header, decimal, sheet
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
    paths = Paths(path, Reading(format, columns, where, header, signs, decimal, sheet))
    paths.stamp()  # a missing file is an error now
    return EdgeStream(paths, n=n, m=m)
