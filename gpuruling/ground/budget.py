"""How `memory` is shared: an eighth for a chunk of the input, the vertices' state, and gathers in what is left."""

from __future__ import annotations

import sys
from dataclasses import dataclass, replace

from .arguments import size_text
from .errors import TooLittleMemoryError
from .process_memory import release_what_is_free, resident_bytes

# With its copies and its checks.
BYTES_PER_CHUNK_ROW = 32
FEWEST_CHUNK_ROWS, MOST_CHUNK_ROWS = 2**8, 2**21
SMALLEST_BLOCK, LARGEST_BLOCK = 2**18, 2**24
# A gathered row takes up to 80 bytes while it is solved, and gathers have half of their memory.
BYTES_PER_GATHERED_ROW = 160
# As read, joined, and then sorted into an adjacency.
BYTES_PER_BUILT_ROW = 40
BYTES_PER_JOINED_VERTEX, BYTES_PER_SLOT = 56, 48
# The interpreter and its libraries may add 150 MB. They need the first part of that, and a small run may use the rest.
INTERPRETER, SLACK = 100_000_000, 40_000_000


@dataclass(frozen=True)
class Budget:
    memory: int | None = None
    bytes_per_vertex: int = 40
    slack: int = 0
    """A run is refused only if it needs this much more than `memory`."""

    @property
    def chunk_rows(self) -> int:
        rows = MOST_CHUNK_ROWS if self.memory is None else self.memory // 8 // BYTES_PER_CHUNK_ROW
        return max(FEWEST_CHUNK_ROWS, min(rows, MOST_CHUNK_ROWS))

    @property
    def block_bytes(self) -> int:
        """Of a file at once. Parsing takes several times as much."""
        return max(SMALLEST_BLOCK, min(LARGEST_BLOCK, (self.memory or sys.maxsize) // 48))

    def spare(self, vertices: int, label_bytes: int = 0, *, are_all: bool = True) -> int | None:
        """What is left for gathered edges, which is at least an eighth."""
        if self.memory is None:
            return None
        state = vertices * self.bytes_per_vertex + label_bytes
        self.require(-(-state * 4 // 3), f"the state of {vertices:,} vertices{'' if are_all else ' so far'}")
        return max(self.memory * 7 // 8 - state, self.memory // 8)

    def tidy(self) -> None:
        """Gives back what is free, once the process has half of its memory."""
        if self.memory is not None and resident_bytes() > INTERPRETER + self.memory // 2:
            release_what_is_free()

    def require_a_join(self, vertices: int, label_bytes: int, what: str) -> None:
        """A long list is looked up in a table of the labels, and the items may leave a second copy of them."""
        need = 2 * label_bytes + vertices * (BYTES_PER_JOINED_VERTEX + BYTES_PER_SLOT * bool(label_bytes))
        replace(self, slack=SLACK).require(need, f"joining {what} to {vertices:,} vertices")

    def require(self, need: int, what: str) -> None:
        self.tidy()
        if self.memory is not None and need > self.memory + self.slack:
            raise TooLittleMemoryError(
                f"memory: {size_text(self.memory)} is too little for {what}; "
                f"it needs at least {need:,} bytes ({size_text(need)})"
            )
