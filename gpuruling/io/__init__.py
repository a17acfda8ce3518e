"""Reading graphs from files."""

from __future__ import annotations

from collections.abc import Sequence

from ..backend import Backend, host_backend_beside, load_host_backend
from ..graph.graph import Graph
from .input import FilePath
from .options import Reading
from .reader import GraphFile


def read_file(path: FilePath, backend: Backend, reading: Reading) -> GraphFile:
    """The file's rows as they are, with no adjacency built."""
    from .formats import read_whole  # imports Arrow, which is slow

    return read_whole(path, host_backend_beside(backend), reading)


def read(
    path: FilePath,
    *,
    format: str | None = None,
    columns: Sequence[str | int] | None = None,
    where: str | None = None,
    header: bool | None = None,
) -> Graph:
    """Read a graph from a file, compressed or not, or from a folder of Parquet parts.

    In a text file, labels are integers if all are plain decimals, and otherwise text: ``007`` stays ``007``.

    Parameters
    ----------
    path : str or path
        ``"-"`` is standard input.
    format : {"edgelist", "csv", "tsv", "mtx", "metis", "dimacs", "pace", "parquet", "npy", "npz"}, optional
        By default it is told from the content.
    columns : two names or positions, optional
        The columns with the pairs; positions count from 0. By default, those with a usual pair of names
        such as source and target, or else the first two.
    where : str, optional
        A comparison of a column with a number, such as ``"score>0.8"``. A row that fails it is no edge, but
        its vertices stay.
    header : bool, optional
        Whether the first row holds the columns' names. By default it is told from the content.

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
    backend = load_host_backend()
    return Graph._of(read_file(path, backend, Reading(format, columns, where, header)).graph, backend)
