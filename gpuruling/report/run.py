"""One row of a sweep or a comparison."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..models.cost import Cost

HEADINGS = "algorithm", "model", "size", "β reached", "rounds", "messages", "passes", "words", "seconds"
COUNTS = {"rounds": "rounds", "messages": "messages", "passes": "passes", "words": "peak_words"}


@dataclass(frozen=True)
class Run:
    """A row of a `Sweep`. One that could not run has a `reason` in place of its size, beta, seconds and cost."""

    algorithm: str
    model: str
    size: int | None = None
    beta: int | None = None
    seconds: float | None = None
    cost: Cost | None = field(default=None, repr=False)
    reason: str | None = None
    graph: str = ""
    n: int = 0
    m: int = 0
    seed: int = 0

    def _columns(self) -> dict[str, object]:
        counts = {title: getattr(self.cost, name, None) for title, name in COUNTS.items()}
        return {name: value for name, value in vars(self).items() if name != "cost"} | counts

    def _cells(self) -> list[str]:
        counts = self.size, self.beta, *(getattr(self.cost, name, None) for name in COUNTS.values())
        return [self.algorithm, self.model, *("" if c is None else f"{c:,}" for c in counts), f"{self.seconds:.3f}"]
