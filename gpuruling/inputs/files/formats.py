"""Choosing the reader for a file: by its content first, and by its name second."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from ...ground.errors import InputError
from ..input import Opening
from ..options import Reading
from ..pair_table import reader_of_table
from ..reader import Reader, Several
from ..table import Table
from . import matrix_market, metis, phylip
from .arrow_files import ArrowFile
from .binary import content_of
from .blocks import TextFile
from .delimited import Delimited
from .file import BINARY_FORMATS, File, FilePath, format_suffix, is_pipe, name_of
from .folders import parquet_files
from .graph_formats import GRAPH_FORMATS, graph_format_of, graph_table
from .json_lines import JsonLines, is_json_lines
from .numbered import PROBLEM_LINE, Dimacs
from .numpy_files import Npy, read_npz
from .parquet import Parquet
from .sif import Sif
from .text import Text
from .workbook import is_workbook, sheet_as_csv

Found = TypeVar("Found")

# These would pass for edge lists, and give the wrong graph.
UNREAD_FORMATS = {
    "an XML file": rb"\s*<(?:\?xml|!DOCTYPE|html)",
    "a JSON file": rb'\s*(?:\[\s*[\[{]|\{\s*"[^"\n]*"\s*:)',
    "a DOT file": rb"\s*(?:strict )?(?:di)?graph[^\n,]*\{",
    "a Git LFS pointer, and not the file itself": rb"version https://git-lfs",
}


def reader_of(paths: Sequence[FilePath], reading: Reading, how: Opening) -> Reader:
    def reader_in(path: FilePath) -> Reader:
        found = opened_as(path, reading, how, lambda text, reading: _text_reader(text, reading, how))
        return reader_of_table(found, reading, how) if isinstance(found, Table) else found

    readers = [reader_in(path) for path in paths]
    return readers[0] if len(readers) == 1 else Several(f"{readers[0].name} and the other files", readers)


def table_of(path: FilePath, reading: Reading, how: Opening, *, keeps_pipes: bool) -> Table:
    file = File(path) if keeps_pipes and is_pipe(path) else path
    if isinstance(file, File):
        file.whole(how.budget, 1)
    found = opened_as(file, reading, how, lambda text, reading: _text_reader(text, reading, how))
    if not isinstance(found, Table):
        raise InputError(f"{found.name} holds a graph, not a table; if it is one, name its format: csv or edgelist")
    return found


def opened_as(
    path: FilePath | File, reading: Reading, how: Opening, of_text: Callable[[TextFile, Reading], Found]
) -> Table | Reader | Found:
    """A binary file's table or reader, or what `of_text` makes of a text file."""
    name = path.name if isinstance(path, File) else name_of(path)
    if path != "-" and os.path.isdir(name):
        reading.refuse(name, "Parquet", "header")
        return Parquet(name, {part: os.path.abspath(part) for part in parquet_files(name)})
    file = path if isinstance(path, File) else File(path)
    format = file.binary_format or reading.format
    if file.head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name}: this is an old Excel workbook, or a locked one; save it as .xlsx or CSV")
    if format not in (*BINARY_FORMATS, "xlsx"):
        reading.refuse(name, "a text file", "sheet")
        return TextFile.recognised(file, lambda text: of_text(text, reading))
    content = content_of(file, how.budget)
    format = "xlsx" if format == "npz" and (is_workbook(content) or format_suffix(name) == ".xlsx") else format
    if reading.format not in (None, format, "matrix"):
        raise InputError(f"{name}: the format is {format}, not {reading.format}")
    if format == "xlsx":
        sheet = sheet_as_csv(name, content, reading.sheet, how.budget)
        return TextFile.recognised(sheet, lambda text: of_text(text, replace(reading, format="csv")))
    reading.refuse(name, f"the {format} format", "header", "sheet")
    if format == "npz":
        reading.refuse(name, "a SciPy matrix")
        return read_npz(name, content, how)
    return (
        Parquet(name, {name: content})
        if format == "parquet"
        else (Npy if format == "npy" else ArrowFile)(name, content)
    )


def _text_reader(text: TextFile, reading: Reading, how: Opening) -> Reader | Table:
    start, format = text.start, reading.format or _text_format(text.start)
    if (
        format is None
        and replace(reading, keeps_families=False) == Reading()
        and (reader := metis.as_metis(text, how.budget))
    ):
        return reader
    if format in ("mtx", "metis", "dimacs", "pace", "sif"):
        reading.refuse(start.name, f"the {format} format")
    match format:
        case "mtx":
            return matrix_market.read_matrix_market(text, how.budget)
        case "metis":
            return metis.read_metis(text, how.budget)
        case "dimacs" | "pace":
            return Dimacs(text)
        case "sif":
            return Sif(text)
        case "phylip":
            return phylip.read_phylip(text, reading, how)
        case "jsonl":
            return JsonLines(text)
        case str() if format in GRAPH_FORMATS:
            return graph_table(text, format, how.budget)
    for kind, pattern in UNREAD_FORMATS.items():
        if format is None and re.match(pattern, start.data):
            raise start.error(
                f"this looks like {kind}, which gpuruling does not read. "
                "If each row is a pair after all, name the format: edgelist or csv"
            )
    start.refuse_long_lines()
    return Delimited(text, replace(reading, format=None, header=True) if format == "matrix" else reading)


def _text_format(start: Text) -> str | None:
    """None for a table, or for METIS, which only the whole file can show."""
    suffix = format_suffix(start.name)
    tests: dict[str, Callable[[], object]] = {
        "mtx": lambda: matrix_market.BANNER.match(start.data) or suffix == ".mtx",
        "dimacs": lambda: PROBLEM_LINE.match(start.data),
        "sif": lambda: suffix == ".sif",
        "jsonl": lambda: is_json_lines(start),
        "phylip": lambda: phylip.is_phylip(start),
    }
    return next((format for format, test in tests.items() if test()), None) or graph_format_of(start)
