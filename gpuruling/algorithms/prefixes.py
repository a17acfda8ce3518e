"""How long a prefix of the ranks `greedy` gathers next. That decides its passes and its memory, never its answer."""

from __future__ import annotations

import math

from ..ground.layouts import VertexSet
from ..steps import BulkSteps, Ranks

# A gathered graph has room for a row per vertex and this many more.
SPARE_ROOM = 2**16
# The share of the room that a gather may fill; and that a prefix should, where passes are cheap.
FULL, LIGHT = 0.75, 0.25
# In memory, a little more room can save a pass.
ROWS_READ_PER_ROW_SOLVED, MOST_EXTRA_ROOM = 32, 2**19
# A random order needs fewer gathers than this. After them the room doubles each time: in label order, a
# dense local graph would otherwise take a pass for every n of its rows.
GATHERS_IN_FIXED_ROOM = 5


class Prefixes:
    def __init__(self, steps: BulkSteps, ranks: Ranks) -> None:
        n, self.rows = steps.count(steps.vertices), steps.count_rows()
        self.ranks, self.room, self.fill = ranks, n + SPARE_ROOM, FULL
        self.later_room = 0
        if steps.has_cheap_passes:
            self.later_room = int(steps.backend.light_share * self.rows)
            extra = min(self.rows // ROWS_READ_PER_ROW_SOLVED, MOST_EXTRA_ROOM)
            self.fill, self.room = LIGHT * self.room / (self.room + extra), self.room + extra
        self.density = (self.rows + 1) / max(n, 1) ** 2  # k live vertices span about density·k² rows
        self.gathers, self.last_rows = 0, 0

    def gather_next(self, steps: BulkSteps, live: VertexSet, count: int) -> BulkSteps | None:
        """A prefix of the `count` live vertices, or `live` itself. If it did not fit, None; the next is shorter."""
        room = min(self.room, steps.most_gathered or self.room, steps.ledger.most_gathered or self.room)
        room = steps.backend.rows_to_gather(room)
        if self.gathers and self.last_rows <= room and (estimate := steps.estimate_rows(live)):
            self.density = estimate / count**2  # the last members may have ruled all the hubs
        takes_all = (
            steps.rows if steps.has_cheap_passes else self.rows
        ) <= room or self.density * count**2 <= FULL * room
        size = count if takes_all else min(count, max(1, int(math.sqrt(self.fill * room / self.density))))
        gathered, rows = steps.gather(live if size == count else steps.earliest(self.ranks, live, size), limit=room)
        self.density, self.gathers, self.last_rows = (rows + 1) / size**2, self.gathers + 1, rows
        self.room = 2 * room if self.gathers >= GATHERS_IN_FIXED_ROOM else max(room, self.later_room)
        return gathered
