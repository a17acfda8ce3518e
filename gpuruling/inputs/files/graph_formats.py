"""GML, GEXF, GraphML and Pajek, which NetworkX parses. They become a table of the edges and their numbers."""

from __future__ import annotations

import contextlib
import io
import math
import re
import warnings
from collections.abc import Hashable
from types import ModuleType
from typing import Any

import numpy as np

from ...ground.arrow import pa
from ...ground.budget import Budget
from ...ground.errors import import_extra
from ...labels.ids import plain_integers
from ..columnar import InArrow
from ..table import Table
from .binary import explained
from .blocks import TextFile
from .file import format_suffix
from .text import Text

# By how each begins, and its suffixes.
GRAPH_FORMATS = {
    "gml": (rb"(?:\s*(?:#|Creator |Version )[^\n]*\n)*\s*(?:Creator [^\n]*)?graph\s*\[", (".gml",)),
    "gexf": (rb"(?s)\s*(?:<[?!].*?>\s*)*?<gexf", (".gexf",)),
    "graphml": (rb"(?s)\s*(?:<[?!].*?>\s*)*?<graphml", (".graphml",)),
    "pajek": (rb"(?i)(?:\s*%[^\n]*\n)*\s*\*(?:vertices|network)\s", (".paj",)),
}


def graph_format_of(start: Text) -> str | None:
    head, suffix = start.data[:4096], format_suffix(start.name)
    return next(
        (f for f, (pattern, suffixes) in GRAPH_FORMATS.items() if re.match(pattern, head) or suffix in suffixes), None
    )


def graph_table(file: TextFile, format: str, budget: Budget) -> Table:
    name = file.start.name
    nx = import_extra("networkx", "networkx", f"{name}: reading {format} needs NetworkX")
    with explained(name, format), warnings.catch_warnings(action="ignore"):
        if format in ("gexf", "graphml"):
            content = file.file.whole(budget, growth=30)
            content = re.sub(rb"http://(?:www\.)?gexf\.net/1\.[23](?:draft)?", b"http://www.gexf.net/1.2draft", content)
            graph = getattr(nx, f"read_{format}")(io.BytesIO(content))
        else:
            graph = (_gml if format == "gml" else _pajek)(nx, file.whole(budget, growth=30).data.decode())
        labels = [graph.nodes[node].get("label") for node in graph] if format == "gml" else []
        is_labelled = labels and None not in labels and len(set(map(str, labels))) == len(graph)
        names = dict(zip(graph, map(str, labels if is_labelled else graph), strict=True))
    rows: list[tuple[Hashable, Hashable, dict[str, Any]]] = [
        *graph.edges(data=True),
        *((node, node, {}) for node in graph),
    ]
    ends = [pa.array([names[row[end]] for row in rows], pa.large_string()) for end in (0, 1)]
    columns = dict(zip(("source", "target"), plain_integers(ends) or ends, strict=True))
    for title in dict.fromkeys(title for *_, values in rows for title in values if title not in columns):
        with contextlib.suppress(TypeError, ValueError):
            columns[title] = np.array([values.get(title, math.nan) for *_, values in rows], float)
    return InArrow(name, format, pa.table(columns))


def _gml(nx: ModuleType, text: str) -> Any:
    """As a multigraph, since many files repeat an edge without saying so."""
    text = re.sub(r"(?m)^\s*multigraph\s+\d\s*$", "", text.encode("ascii", "xmlcharrefreplace").decode())
    return nx.parse_gml(re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1), label=None)


def _pajek(nx: ModuleType, text: str) -> Any:
    """NetworkX needs a line for each vertex and one section of pairs, and merges vertices of one name in silence."""
    _, *parts = re.split(r"(?m)^[ \t]*\*(\w+)(.*)\n?", re.sub(r"(?m)^[ \t]*%.*", "", text))
    count, vertices, edges = 0, dict[str, str](), list[str]()
    for title, rest, body in zip(parts[0::3], parts[1::3], parts[2::3], strict=True):
        lines = [line.strip() for line in body.split("\n") if line.strip()]
        if title.lower() == "vertices" and not vertices and not edges:
            count, vertices = int(rest.split()[0]), {line.split()[0]: line for line in lines if len(line.split()) > 1}
        elif title.lower() in ("edges", "arcs"):
            edges += lines
        elif title.lower() in ("edgeslist", "arcslist"):
            edges += [f"{line.split()[0]} {head}" for line in lines for head in line.split()[1:]]
        elif title.lower() == "matrix":
            edges += [
                f"{u} {v} {x}" for u, line in enumerate(lines, 1) for v, x in enumerate(line.split(), 1) if float(x)
            ]
    if count > len(text) + 2**20:
        raise ValueError(f"it declares {count:,} vertices, far more than it could name")
    numbers = [*vertices] if len(vertices) == count else [*map(str, range(1, count + 1))]
    graph = nx.parse_pajek([f"*Vertices {count}", *(vertices.get(v, f"{v} {v}") for v in numbers), "*Edges", *edges])
    if len(graph) != count:
        raise ValueError(f"it declares {count:,} vertices, and has {len(graph):,} different names")
    return graph
