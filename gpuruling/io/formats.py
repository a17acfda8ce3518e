"""Choosing the reader for a file: by its content first, and by its name second."""

from __future__ import annotations

import os
import re

import numpy as np

from ..backend import Backend, EdgeList
from ..errors import InputError
from ..graph.indexed import IndexedGraph
from ..graph.labels import RangeLabels
from ..graph.rows import Pairs, index_rows, joined
from . import matrix_market, metis
from .binary import BinaryTable, Content, Npy, Parquet, parquet_files, read_npz
from .input import BINARY_FORMATS, FilePath, Input, format_suffix, name_of, opened
from .numbered import PROBLEM_LINE, Dimacs
from .options import Reading
from .pair_table import PairTable
from .reader import GraphFile, TextReader
from .text import Text, whole_text

# These would pass for edge lists, and give the wrong graph.
UNREAD_FORMATS = {
    "an XML file": rb"\s*<(?:\?xml|graphml|gexf|!DOCTYPE|html)",
    "a JSON file": rb'\s*(?:\[\s*[\[{]|\{\s*"[^"\n]*"\s*:)',
    "a GML or DOT file": rb"(?:Creator [^\n]*)?\s*(?:graph\s*\[|(?:strict )?(?:di)?graph[^\n,]*\{)",
    "a Pajek file": rb"(?i)\s*\*(?:vertices|network)\s",
    "a Git LFS pointer, and not the file itself": rb"version https://git-lfs",
}


def read_whole(path: FilePath, backend: Backend, reading: Reading) -> GraphFile:
    table = folder_table(path, reading)
    if table is None:
        with opened(path) as file:
            format = binary_format(file, reading)
            if format is None:
                return _read_text(whole_text(file, backend), backend, reading)
            if format == "npz":
                return read_npz(file.name, content_of(file), reading)
            table = binary_table(file.name, content_of(file), format, reading)
    chunks = [pairs for part in table.parts for pairs in table.read(part, 2**23)]
    if len({pairs.is_text for pairs in chunks}) > 1:
        raise InputError(f"{table.name}: the ids are numbers in one part and text in another")
    pairs = joined(chunks, table.name) if chunks else Pairs(np.empty(0, np.int64), np.empty(0, np.int64))
    return GraphFile(index_rows(pairs, backend, table.name), f"{table.description}, {_kind_of_labels(pairs)}")


def folder_table(path: FilePath, reading: Reading) -> BinaryTable | None:
    name = name_of(path)
    return Parquet(name, [*parquet_files(name)], reading) if path != "-" and os.path.isdir(name) else None


def binary_format(file: Input, reading: Reading) -> str | None:
    if file.binary_format and reading.format not in (None, file.binary_format):
        raise InputError(f"{file.name}: the format is {file.binary_format}, not {reading.format}")
    return file.binary_format or (reading.format if reading.format in BINARY_FORMATS else None)


def content_of(file: Input) -> Content:
    return file.name if file.is_plain_file else file.read()


def binary_table(name: str, content: Content, format: str, reading: Reading) -> BinaryTable:
    return Parquet(name, [content], reading) if format == "parquet" else Npy(name, content, reading)


def is_matrix_market(text: Text, reading: Reading) -> bool:
    is_told = matrix_market.BANNER.match(text.data) or format_suffix(text.name) == ".mtx"
    return reading.format == "mtx" or (reading.format is None and bool(is_told))


def text_reader(text: Text, reading: Reading) -> TextReader:
    """For the formats that list pairs."""
    if is_matrix_market(text, reading):
        reading.refuse(text.name, "a Matrix Market file")
        return matrix_market.coordinate_form(text)
    if reading.format in ("dimacs", "pace") or (reading.format is None and PROBLEM_LINE.match(text.data)):
        reading.refuse(text.name, "a DIMACS or PACE file")
        return Dimacs.of(text)
    for kind, pattern in UNREAD_FORMATS.items():
        if reading.format is None and re.match(pattern, text.data):
            raise text.error(
                f"this looks like {kind}, which gpuruling does not read. "
                "If each row is a pair after all, name the format: edgelist or csv"
            )
    return PairTable.of(text, reading)


def read_as_a_whole(text: Text, reading: Reading) -> GraphFile | None:
    """For the formats that do not list pairs."""
    if is_matrix_market(text, reading):
        reading.refuse(text.name, "a Matrix Market file")
        return matrix_market.array_form(text) if matrix_market.is_array_form(text) else None
    if reading.format == "metis":
        reading.refuse(text.name, "a METIS file")
        return metis.read_metis(text)
    return metis.as_metis(text) if reading == Reading() else None


def _read_text(text: Text, backend: Backend, reading: Reading) -> GraphFile:
    if read := read_as_a_whole(text, reading):
        return read
    encoding = "" if text.encoding == "utf-8" else f", {text.encoding}"
    text.refuse_long_lines()
    reader = text_reader(text, reading)
    pairs = reader.pairs(text, reader.start, backend)
    reader.finish(pairs.rows, text)
    if reader.vertices is None:
        description = f"{reader.description}, {_kind_of_labels(pairs)}{encoding}"
        return GraphFile(index_rows(pairs, backend, text.name), description)
    edges = EdgeList(pairs.sources, pairs.targets, reader.vertices)
    return GraphFile(IndexedGraph(edges, RangeLabels(edges.n, first=1)), reader.description + encoding)


def _kind_of_labels(pairs: Pairs) -> str:
    return "text labels" if pairs.is_text else "integer labels"
