"""One row of a comparison."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..models.cost import Cost

HEADINGS = "algorithm", "model", "size", "β reached", "rounds", "messages", "passes", "words", "seconds"


@dataclass(frozen=True)
class Run:
    """A row of a `Comparison`. One that could not run has only its `algorithm`, its `model` and a `reason`."""

    algorithm: str
    model: str
    size: int | None = None
    beta: int | None = None
    seconds: float | None = None
    cost: Cost | None = field(default=None, repr=False)
    reason: str | None = None

    def _cells(self) -> list[str]:
        if self.cost is None:
            return [self.algorithm, self.model]
        counts = self.size, self.beta, self.cost.rounds, self.cost.messages, self.cost.passes, self.cost.peak_words
        return [self.algorithm, self.model, *("" if c is None else f"{c:,}" for c in counts), f"{self.seconds:.3f}"]
