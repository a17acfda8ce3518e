"""How `memory` is shared on a stream: an eighth for the chunk, the vertices' state, and gathers in what is left."""

from __future__ import annotations

from dataclasses import dataclass

from ..arguments import size_text
from ..errors import InputError

# With its copies, its checks and the text that it was parsed from.
BYTES_PER_CHUNK_ROW = 32
FEWEST_CHUNK_ROWS, MOST_CHUNK_ROWS = 2**8, 2**21


@dataclass(frozen=True)
class Budget:
    memory: int | None = None
    bytes_per_vertex: int = 40

    @property
    def chunk_rows(self) -> int:
        rows = MOST_CHUNK_ROWS if self.memory is None else self.memory // 8 // BYTES_PER_CHUNK_ROW
        return max(FEWEST_CHUNK_ROWS, min(rows, MOST_CHUNK_ROWS))

    def spare(self, vertices: int, label_bytes: int = 0, *, are_all: bool = True) -> int | None:
        """What is left for gathered edges, which is at least an eighth."""
        if self.memory is None:
            return None
        state = vertices * self.bytes_per_vertex + label_bytes
        if state > self.memory * 3 // 4:
            need = -(-state * 4 // 3)
            raise InputError(
                f"memory: {size_text(self.memory)} is too little for the state of {vertices:,} vertices"
                f"{'' if are_all else ' so far'}; it needs at least {need:,} bytes ({size_text(need)})"
            )
        return self.memory * 7 // 8 - state
