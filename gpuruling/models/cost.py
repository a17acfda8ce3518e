"""What a run cost in a model."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from ..ground.arguments import known_name

SUMMED = ("rounds", "messages", "bits", "beeps", "passes", "barriers")
MAXIMISED = ("peak_words", "total_words", "buffer_words")


@dataclass(frozen=True, kw_only=True)
class Counts:
    rounds: int | None = None
    messages: int | None = None
    bits: int | None = None
    beeps: int | None = None
    passes: int | None = None
    peak_words: int | None = None
    total_words: int | None = None
    buffer_words: int | None = None
    barriers: int | None = None

    @property
    def slots(self) -> int | None:
        """The rounds of the beeping model."""
        return None if self.beeps is None else self.rounds


@dataclass(frozen=True, kw_only=True)
class Step(Counts):
    """One bulk step: its `name`, its `phase`, the vertices still `live` before it, and the counts of a `Cost`."""

    name: str
    phase: str
    live: int


@dataclass(frozen=True, kw_only=True)
class Phase(Counts):
    """The steps of one `name` together: the counts of a `Cost`, and the vertices that they `decided`."""

    name: str
    decided: int
    is_cleanup: bool


@dataclass(frozen=True, kw_only=True)
class Cost(Counts):
    """Counted from the arrays of a run. It prints as a table of its phases.

    Attributes
    ----------
    model : str
    rounds, messages, bits, beeps, passes : int or None
        Sums over the steps; None where the model has no such thing.
    barriers : int or None
        In `Congest` and `Beeping`, how often all vertices learnt something about the whole graph, such as that a loop
        is over. `rounds` leaves these out; each would take a real network about its diameter.
    peak_words, total_words : int or None
        The most that one machine, and that all of them together, held in any step.
    buffer_words : int or None
        The largest chunk of a stream, which `peak_words` leaves out.
    steps : tuple of Step
    phases : tuple of Phase
    cleanup : int
        The vertices that were left for a clean-up to decide, after the paper's own phases.

    Examples
    --------
    >>> import gpuruling as gr
    >>> print(gr.ruling_set([(0, 1)], algorithm="luby", model=gr.models.Congest()).cost)
    Congest()  decided  rounds  messages  bits  barriers
    luby             2       2         3    67         2
    total            2       2         3    67         2
    """

    model: str
    steps: tuple[Step, ...] = field(repr=False)
    phases: tuple[Phase, ...] = field(repr=False)

    @property
    def cleanup(self) -> int:
        return sum(phase.decided for phase in self.phases if phase.is_cleanup)

    def to_dict(self) -> dict[str, Any]:
        """Of plain numbers, text and lists."""
        records = {name: [_plain(record) for record in getattr(self, name)] for name in ("phases", "steps")}
        return {"model": self.model, **_plain(self), "cleanup": self.cleanup, **records}

    def to_json(self) -> str:
        return json.dumps(self.to_dict())

    def to_frame(self, of: str = "steps") -> Any:
        """A pandas data frame of the "steps" or the "phases", with the counts that the model has."""
        names = {"steps": ["phase", "name", "live"], "phases": ["name", "decided", "is_cleanup"]}
        columns = names[known_name("of", of, names)] + self._measures()
        try:
            pandas = import_module("pandas")
        except ImportError:
            raise ImportError("to_frame needs pandas: pip install pandas") from None
        return pandas.DataFrame(self.to_dict()[of], columns=columns)

    def _measures(self) -> list[str]:
        return [name for name in SUMMED + MAXIMISED if getattr(self, name) is not None]

    def __str__(self) -> str:
        def row(title: str, decided: int, counts: Counts) -> list[str]:
            return [title, f"{decided:,}", *(f"{getattr(counts, name):,}" for name in self._measures())]

        table = [
            [self.model, "decided", *self._measures()],
            *(row(p.name + " (clean-up)" * p.is_cleanup, p.decided, p) for p in self.phases),
            row("total", sum(phase.decided for phase in self.phases), self),
        ]
        return as_table(table, titles=1)


def _plain(counts: Counts) -> dict[str, Any]:
    """A cost that was stored before barriers were counted keeps its form."""
    return {name: value for name, value in vars(counts).items() if name != "barriers" or value is not None}


def as_table(rows: list[list[str]], titles: int) -> str:
    """The first columns are titles, and the others numbers."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        [cell.ljust(widths[i]) if i < titles else cell.rjust(widths[i]) for i, cell in enumerate(row)] for row in rows
    )
    return "\n".join(map("  ".join, lines))


def totals(steps: Sequence[Step], measures: Sequence[str]) -> dict[str, Any]:
    columns = {name: [getattr(step, name) for step in steps] for name in measures}
    return {name: sum(column) if name in SUMMED else max(column, default=0) for name, column in columns.items()}
