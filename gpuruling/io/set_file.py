"""A set of vertices as a file: one label a line."""

from __future__ import annotations

import contextlib
import json
import re
from typing import Any

from ..backend import Array
from ..graph.indexed import IndexedGraph
from ..graph.labels import TextLabels
from .records import PADDING
from .text import load_text
from .writing import opened_for_writing


def write_set(name: str, labels: Array) -> None:
    """A label with a line break is written as a JSON string, and so is one that already looks like that."""
    with opened_for_writing(name) as file:
        for first in range(0, len(labels), 2**16):
            chunk = labels[first : first + 2**16].tolist()
            lines = map(str, chunk) if labels.dtype.kind in "iu" else map(_line_of, chunk)
            file.write("\n".join(lines).encode() + b"\n")


def read_set(name: str, graph: IndexedGraph) -> list[Any]:
    """The labels in the graph's own type, where they can be: 7 is text in a graph that also has 007."""
    lines = [label for line in load_text(name).data.decode().split("\n") if (label := line.strip(PADDING))]
    if isinstance(graph.labels, TextLabels):
        return [_unescaped(line) or line for line in lines]
    return [int(line) if re.fullmatch("0|-?[1-9][0-9]{0,19}", line) else line for line in lines]


def _line_of(label: str) -> str:
    return json.dumps(label, ensure_ascii=False) if "\n" in label or _unescaped(label) else label


def _unescaped(line: str) -> str | None:
    if line.startswith('"') and "\\" in line:
        with contextlib.suppress(ValueError):
            return str(json.loads(line))
    return None
