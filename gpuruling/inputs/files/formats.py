"""Choosing the reader for a file: by its content first, and by its name second."""

from __future__ import annotations

import os
import re

from ...ground.budget import Budget
from ...ground.errors import InputError
from ..input import Opening
from ..options import Reading
from ..pair_table import PairTable
from ..reader import Reader
from . import matrix_market, metis
from .binary import content_of
from .blocks import TextFile
from .delimited import Delimited
from .file import BINARY_FORMATS, File, FilePath, format_suffix, name_of
from .numbered import PROBLEM_LINE, Dimacs
from .numpy_files import Npy, read_npz
from .parquet import Parquet, parquet_files

# These would pass for edge lists, and give the wrong graph.
UNREAD_FORMATS = {
    "an XML file": rb"\s*<(?:\?xml|graphml|gexf|!DOCTYPE|html)",
    "a JSON file": rb'\s*(?:\[\s*[\[{]|\{\s*"[^"\n]*"\s*:)',
    "a GML or DOT file": rb"(?:Creator [^\n]*)?\s*(?:graph\s*\[|(?:strict )?(?:di)?graph[^\n,]*\{)",
    "a Pajek file": rb"(?i)\s*\*(?:vertices|network)\s",
    "a Git LFS pointer, and not the file itself": rb"version https://git-lfs",
}


def reader_of(path: FilePath, reading: Reading, how: Opening) -> Reader:
    name = name_of(path)
    if path != "-" and os.path.isdir(name):
        reading.refuse(name, "a Parquet file", "header")
        return PairTable(Parquet(name, {part: os.path.abspath(part) for part in parquet_files(name)}), reading)
    file = File(path)
    if file.binary_format and reading.format not in (None, file.binary_format):
        raise InputError(f"{name}: the format is {file.binary_format}, not {reading.format}")
    format = file.binary_format or reading.format
    if format not in BINARY_FORMATS:
        return TextFile.recognised(file, lambda text: _text_reader(text, reading, how.budget))
    content = content_of(file, how.budget)
    if format == "npz":
        reading.refuse(name, "a SciPy matrix")
        return read_npz(name, content, how)
    reading.refuse(name, "a Parquet or NumPy file", "header")
    return PairTable(Parquet(name, {name: content}) if format == "parquet" else Npy(name, content), reading)


def _text_reader(text: TextFile, reading: Reading, budget: Budget) -> Reader:
    start, format = text.start, reading.format
    if format == "mtx" or (
        format is None and (matrix_market.BANNER.match(start.data) or format_suffix(start.name) == ".mtx")
    ):
        reading.refuse(start.name, "a Matrix Market file")
        return matrix_market.read_matrix_market(text, budget)
    if format == "metis":
        reading.refuse(start.name, "a METIS file")
        return metis.read_metis(text, budget)
    if reading == Reading() and (reader := metis.as_metis(text, budget)):
        return reader
    if format in ("dimacs", "pace") or (format is None and PROBLEM_LINE.match(start.data)):
        reading.refuse(start.name, "a DIMACS or PACE file")
        return Dimacs(text)
    for kind, pattern in UNREAD_FORMATS.items():
        if format is None and re.match(pattern, start.data):
            raise start.error(
                f"this looks like {kind}, which gpuruling does not read. "
                "If each row is a pair after all, name the format: edgelist or csv"
            )
    start.refuse_long_lines()
    return PairTable(Delimited(text, reading), reading)
