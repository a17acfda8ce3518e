"""What the readers of the formats have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

from ..backend import Backend
from ..graph.indexed import IndexedGraph
from ..graph.rows import Pairs
from .text import Text


class GraphFile(NamedTuple):
    graph: IndexedGraph
    understood_as: str


@dataclass(frozen=True, kw_only=True)
class TextReader(ABC):
    """Made from the start of a file. It then reads any block of whole rows, or the whole file as one."""

    description: str
    start: int
    """The byte offset of the first row in the first block."""
    vertices: int | None = None
    """If the file declares the vertices 1…n. The pairs are then indices, from 0."""
    entries: int | None = None

    @abstractmethod
    def pairs(self, text: Text, start: int, backend: Backend) -> Pairs: ...

    def finish(self, rows: int, last: Text) -> None:  # noqa: B027
        """Raises if the file should have had another number of rows."""
