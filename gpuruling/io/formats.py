"""Choosing the reader for a text file: by its content first, and by its name second."""

from __future__ import annotations

import itertools
import re
from typing import Any

from ..backend import Backend
from ..graph.indexed import IndexedGraph
from .matrix_market import BANNER, read_matrix_market
from .pair_table import read_pair_table
from .records import is_marked, lines_of
from .text import Text, format_suffix

# These would pass for edge lists, and give the wrong graph.
UNREAD_FORMATS = {
    "a DIMACS or PACE file": rb"(?:\s*+c(?:[ \t][^\n]*+)?\n)*+\s*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+",
    "a bipartite KONECT file, whose two columns number different vertices": rb"%[ \t]*bip\b",
    "an XML file": rb"\s*<(?:\?xml|graphml|gexf|!DOCTYPE|html)",
    "a JSON file": rb'\s*(?:\[\s*[\[{]|\{\s*"[^"\n]*"\s*:)',
    "a GML or DOT file": rb"(?:Creator [^\n]*)?\s*(?:graph\s*\[|(?:strict )?(?:di)?graph[^\n,]*\{)",
    "a Pajek file": rb"(?i)\s*\*(?:vertices|network)\s",
}


def read_text(
    text: Text, backend: Backend, format: str | None, header: bool | None, columns: Any, where: object
) -> tuple[IndexedGraph, str]:
    if format == "mtx" or (format is None and (BANNER.match(text.data) or format_suffix(text.name) == ".mtx")):
        for name, value in ("columns", columns), ("where", where), ("header", header):
            if value is not None:
                raise text.error(f"{name} does not apply to a Matrix Market file")
        return read_matrix_market(text)
    if format is None and (kind := _unread_format(text)):
        raise text.error(
            f"this looks like {kind}; gpuruling reads edge lists, CSV and Matrix Market. "
            "If each row is a pair after all, name the format: edgelist or csv"
        )
    return read_pair_table(text, backend, format, header, columns, where)


def _unread_format(text: Text) -> str | None:
    for kind, pattern in UNREAD_FORMATS.items():
        if re.match(pattern, text.data):
            return kind
    if format_suffix(text.name) in (".graph", ".mgraph", ".metis"):
        # Its first line gives n, and a line for each vertex follows.
        for offset, line in itertools.islice((x for x in lines_of(text) if not is_marked(x[1])), 1):
            sizes = re.match(r"\s*([0-9]{1,18})\s+[0-9]", line)
            lines = text.data.count(b"\n", offset) - text.data.count(b"\n%", offset)
            if sizes and lines - 2 <= int(sizes[1]) <= lines:
                return "a METIS file"
    return None
