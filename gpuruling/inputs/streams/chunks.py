"""The chunks behind an `EdgeStream`."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator

from ...ground.budget import Budget
from ...ground.errors import InputError
from ...ground.host import HostBackend
from ...labels.ids import Pairs
from ..input import Opening
from ..objects.chunks import pairs_in
from ..objects.frames import is_frame
from ..reader import Origin, Reader

ChunkSource = Callable[[], Iterable[object]] | Iterable[object]


class Chunks(Origin, Reader):
    description = "a stream"

    def __init__(self, chunks: ChunkSource) -> None:
        is_one_table = hasattr(chunks, "__array__") or is_frame(chunks) or isinstance(chunks, str | bytes)
        if is_one_table or not (callable(chunks) or isinstance(chunks, Iterable)):
            raise InputError(
                f"chunks must be a function that returns an iterator of arrays, or such an iterator; "
                f"not {type(chunks).__name__}"
            )
        self._chunks, self.can_reopen = chunks, not isinstance(chunks, Iterator)

    def reader(self, how: Opening) -> Reader:
        return self

    def stamp(self) -> Hashable:
        return object() if self.can_reopen else None

    def stored(self) -> dict[str, object]:
        return {"chunks": self._chunks}

    def chunks(self, host: HostBackend, budget: Budget) -> Iterator[Pairs]:
        chunks = self._chunks() if callable(self._chunks) else self._chunks
        if not isinstance(chunks, Iterable):
            raise InputError(f"chunks must return an iterator of arrays, not {type(chunks).__name__}")
        for number, chunk in enumerate(chunks):
            yield pairs_in(chunk, f"graph: chunk {number}", may_have_signs=True)
