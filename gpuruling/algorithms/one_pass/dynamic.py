"""A β-ruling set in one pass over insertions and deletions: Konrad et al.'s Theorem 18, with linear sketches.

Each vertex counts its edges to higher levels and on its own, and sketches the latter. At the end those with no higher
edge are live. Such a vertex has few neighbours on its level, with high probability, so its sketch gives them all up.
The count shows whether it did, and if not this raises.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...ground.arguments import size_text
from ...ground.arrays import add_at, bounds_of, ends_of, keys_of
from ...ground.backend import Backend
from ...ground.devices import Array, to_host
from ...ground.errors import InputError, SketchError
from ...ground.layouts import Columns, VertexSet
from ...ground.randomness import stream_key
from ...sources.jobs import Job, usable_rows
from ...steps import BulkSteps
from .levels import doubling_shares, levels_of
from .sketches import HASHES, WORDS_IN_A_CELL, Sketches
from .store import mis_of

# A sketch has room for the neighbours among which one expects c·ln n witnesses. Some live vertex has more with a
# chance of about n^(1−c) at the very worst, and even then its neighbours' sketches usually give its edges away.
CONSTANTS = {"practical": 1.25, "paper": 3}
# Peeling with four hashes needs 1.3 cells an edge, and short rows need some to spare.
CELLS_PER_EDGE, SPARE_CELLS = 1.35, 32
DEFAULT_MEMORY = 2**33


def one_pass_dynamic(
    steps: BulkSteps,
    n: int,
    beta: int,
    memory: int | None,
    constants: str = "practical",
    sketch_size: int | None = None,
) -> VertexSet:
    xp, shares = steps.xp, doubling_shares(n, beta)
    levels = levels_of(steps, shares)
    sizes = [steps.count(steps.vertices & (levels == level)) for level in range(len(shares))]
    rooms = [CONSTANTS[constants] * math.log(max(n, 2)) * share / rarer for share, rarer in pairwise(shares)] + [n]
    cells = [
        sketch_size or CELLS_PER_EDGE * min(room, size) + SPARE_CELLS for room, size in zip(rooms, sizes, strict=True)
    ]
    widths = np.array([HASHES * math.ceil(count / HASHES) for count in cells])
    words = WORDS_IN_A_CELL * int(widths @ sizes) + 3 * n
    if 8 * words > (memory or DEFAULT_MEMORY):
        raise InputError(
            f"memory: the sketches of {n:,} vertices need {size_text(8 * words)}, over the "
            f"{size_text(memory or DEFAULT_MEMORY)} allowed; allow more, or take a larger beta or a smaller sketch_size"
        )
    sketches = Sketches(
        bounds_of(xp.asarray(widths)[levels] * steps.vertices), stream_key(steps.randomness.seed, "sketch", 0)
    )

    with steps.phase("witnesses"):
        higher, level, cells_filled = steps.read_once(Sketching(steps.vertices, levels, sketches), lambda _: words)
        live = steps.vertices & (higher == 0)
        steps.decided(steps.vertices & ~live)
    keys, times = sketches.recover(cells_filled)
    if (times < 0).any() or (higher.view(np.int64) < 0).any() or (level.view(np.int64) < 0).any():
        raise InputError("graph: the stream deletes an edge more often than it inserts it")
    u, v = ends_of(keys)
    for ends in u, v:
        add_at(level, ends, -times)
    if steps.any(is_short := live & (level != 0)):
        vertex = int(is_short.argmax())
        raise SketchError(
            f"one_pass_dynamic: the sketch of vertex {steps.labels.at(vertex)!r} is too small, and keeps "
            f"{int(to_host(level)[vertex]):,} of its edges hidden; use a larger sketch_size, or another seed"
        )
    return mis_of(steps, keys[live[u] & live[v]], live)


class Counted(NamedTuple):
    higher: Array
    level: Array
    cells: Array


@dataclass(frozen=True, eq=False)
class Sketching(Job[Counted]):
    takes_deletions = True
    vertices: VertexSet
    levels: Array
    sketches: Sketches

    def start(self, backend: Backend) -> Counted:
        higher, level = backend.xp.zeros((2, len(self.levels)), np.uint64)
        return Counted(higher, level, self.sketches.empty())

    def add(self, state: Counted, backend: Backend, edges: Columns, signs: Array | None) -> Counted:
        u, v, rows = usable_rows(backend, edges, self.vertices)
        times = backend.xp.ones(len(u), np.int64) if signs is None else signs[rows].astype(np.int64)
        rise = self.levels[v].view(np.int8) - self.levels[u].view(np.int8)
        for ends, towards in (u, rise), (v, -rise):
            add_at(state.higher, ends[towards > 0], times[towards > 0])
            add_at(state.level, ends[rise == 0], times[rise == 0])
        self.sketches.update(state.cells, keys_of(u, v)[rise == 0], times[rise == 0])
        return state

    def merge(self, one: Counted, other: Counted) -> Counted:
        return Counted._make(mine + theirs for mine, theirs in zip(one, other, strict=True))
