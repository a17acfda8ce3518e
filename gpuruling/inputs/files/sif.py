"""Cytoscape's SIF: a vertex, the kind of its links, and any number of their targets; or a vertex alone."""

from __future__ import annotations

from collections.abc import Iterator

from ...ground.arrow import pa
from ...ground.budget import Budget
from ...ground.host import HostBackend
from ...labels.ids import Pairs, plain_integers
from .blocks import TextFile, TextReader
from .records import lines_of, split_plainly
from .text import Text


class Sif(TextReader):
    def __init__(self, text: TextFile) -> None:
        super().__init__(text, "SIF")
        self._delimiter = "\t" if b"\t" in text.start.data else None  # with tabs, a name may hold spaces

    def chunks(self, host: HostBackend, budget: Budget) -> Iterator[Pairs]:
        return self._text.parsed(self._pairs, 0, host, budget)

    def _pairs(self, text: Text, _: int) -> Pairs:
        sources: list[str] = []
        targets: list[str] = []
        for offset, line in lines_of(text):
            if line.startswith("# "):
                continue
            fields = [field for field in split_plainly(line, self._delimiter) if field]
            if len(fields) == 2:
                raise text.error("a SIF line has a vertex alone, or a vertex, a kind of link and its targets", offset)
            targets += fields[2:] or fields
            sources += fields[:1] * (len(targets) - len(sources))
        ends = [pa.array(column, pa.large_string()) for column in (sources, targets)]
        ends = plain_integers(ends) or ends
        return Pairs(ends[0], ends[1])
