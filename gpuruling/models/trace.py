"""A run, vertex by vertex."""

from __future__ import annotations

from dataclasses import dataclass

from ..ground.devices import Array, moved


@dataclass(frozen=True, eq=False)
class Trace:
    """What ``trace=True`` records. Both arrays are aligned with the result's `labels`.

    Attributes
    ----------
    decided_at : array
        The rounds, or a stream's passes, that had been charged when the algorithm was done with the vertex.
    messages : array or None
        Those that the vertex sent. They sum to ``cost.messages``, and are None where that is.

    Examples
    --------
    >>> import gpuruling as gr
    >>> path = [(0, 1), (1, 2), (2, 3)]
    >>> result = gr.ruling_set(path, 1, algorithm="local_greedy", model=gr.models.Congest(), trace=True)
    >>> result.trace.decided_at.tolist(), result.trace.messages.tolist(), result.cost.messages
    ([4, 4, 2, 2], [2, 6, 2, 2], 12)
    """

    decided_at: Array
    messages: Array | None

    def _moved(self, on_device: bool) -> Trace:
        return Trace(
            moved(self.decided_at, on_device), None if self.messages is None else moved(self.messages, on_device)
        )
