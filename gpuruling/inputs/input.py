"""What the plan knows of an input, and how it asks for the edges."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Literal

from ..ground.backend import Backend
from ..ground.budget import Budget
from ..labels.indexed import IndexedGraph
from ..sources.implied import Implied

Form = Literal["in memory", "built", "streamed", "implied"]
"""Buckets and points imply their pairs, which are never listed unless a job needs that."""


@dataclass(frozen=True)
class Opening:
    backend: Backend
    budget: Budget = field(default_factory=Budget)
    workers: tuple[str, int | None] = ("auto", None)
    """The backend and the threads for Dask's workers."""
    shows_progress: bool = False
    is_read_once: bool = False
    must_know_all: bool = False
    """Whether a stream's deletions must be known before its first step."""


class Input(ABC):
    form: Form | None = "in memory"
    """What `read` gives. None for files, which can be read into memory or streamed."""

    @property
    def on_device(self) -> bool:
        return False

    @property
    def is_bounded(self) -> bool:
        """Whether `memory` bounds all that a run holds. It cannot if the input is in memory already."""
        return self.form in (None, "streamed")

    def has_more_rows_than(self, limit: int, how: Opening) -> bool | None:
        """None if there is no telling before it is read."""
        return None

    @abstractmethod
    def read(self, how: Opening) -> IndexedGraph: ...

    def stream(self, how: Opening) -> IndexedGraph:
        return self.read(how)


class Indexed(Input):
    def __init__(self, graph: IndexedGraph) -> None:
        self.graph, source = graph, graph.source
        self.form = "built" if source.has_neighbour_lists else "in memory" if source.is_in_memory else "streamed"
        if isinstance(source, Implied):
            self.form = "implied"

    @property
    def on_device(self) -> bool:
        return self.graph.labels.on_device

    def read(self, how: Opening) -> IndexedGraph:
        return self.graph
