"""A β-ruling set in one pass over insertions and deletions: Konrad et al.'s Theorem 18, with linear sketches.

Each vertex counts its edges to higher levels and on its own, and sketches the latter. At the end those with no higher
edge are live. Such a vertex has few neighbours on its level, with high probability, so its sketch gives them all up.
The count shows whether it did, and if not this raises. A sketch takes room only as it fills.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...ground.arrays import add_at, ends_of
from ...ground.backend import Backend
from ...ground.devices import Array, masked, to_host
from ...ground.errors import EdgesChangedError, InputError, SketchError
from ...ground.layouts import Columns, VertexSet
from ...ground.loading import load_host_backend
from ...ground.randomness import stream_key
from ...sources.keeping import Keeper
from ...steps import BulkSteps
from ..constants import Constant, Constants, ln
from .levels import doubling_shares, levels_of
from .sketches import HASHES, Filled, Sketches
from .store import mis_of

# A sketch has room for the neighbours among which one expects c·ln n witnesses. Some live vertex has more with a
# chance of about n^(1−c) at the very worst, and even then its neighbours' sketches usually give its edges away.
CONSTANTS = {"witnesses": Constant(ln(1.25), ln(3))}
# Peeling with four hashes needs 1.3 cells an edge, and short rows need some to spare.
CELLS_PER_EDGE, SPARE_CELLS = 1.35, 32
DEFAULT_MEMORY = 2**33
# Its two counts, and that of its updates.
WORDS_OF_A_VERTEX = 3


def one_pass_dynamic(
    steps: BulkSteps,
    n: int,
    beta: int,
    memory: int | None,
    constants: Constants,
    sketch_size: int | None = None,
) -> VertexSet:
    xp, shares = steps.xp, doubling_shares(n, beta)
    levels = levels_of(steps, shares)
    sizes = [steps.count(steps.vertices & (levels == level)) for level in range(len(shares))]
    rooms = [constants["witnesses"] * share / rarer for share, rarer in pairwise(shares)] + [n]
    cells = [
        sketch_size or CELLS_PER_EDGE * min(room, size) + SPARE_CELLS for room, size in zip(rooms, sizes, strict=True)
    ]
    widths = np.array([HASHES * math.ceil(count / HASHES) for count in cells])
    key = stream_key(steps.randomness.seed, "sketch", 0)
    sketches = Sketches(xp.asarray(widths)[levels], key, memory or DEFAULT_MEMORY)

    with steps.phase("witnesses"):
        higher, level, filled = steps.read_once(Sketching(steps.vertices, n, levels, sketches))
        live = steps.vertices & (higher == 0)
        steps.decided(steps.vertices & ~live)
    keys, times = sketches.recover(steps.backend, filled)
    if any(steps.backend.any(counts < 0) for counts in (times, higher, level)):
        raise InputError("graph: the stream deletes an edge more often than it inserts it")
    u, v = ends_of(keys)
    for ends in u, v:
        add_at(level.view(np.uint64), ends, -times)
    if steps.any(is_short := live & (level != 0)):
        vertex = int(is_short.argmax())
        raise SketchError(
            f"one_pass_dynamic: the sketch of vertex {steps.labels.at(vertex)!r} is too small, and keeps "
            f"{int(to_host(level)[vertex]):,} of its edges hidden; use a larger sketch_size, or another seed"
        )
    return mis_of(steps, masked(keys, live[u] & live[v]), live)


class Counted(NamedTuple):
    higher: Array
    level: Array
    filled: Filled


@dataclass(frozen=True, eq=False)
class Sketching(Keeper[Counted]):
    takes_deletions = True
    vertices: VertexSet
    n: int
    levels: Array
    sketches: Sketches

    def peak_words(self, state: Counted) -> int:
        return WORDS_OF_A_VERTEX * self.n + state.filled.words

    def start(self, backend: Backend) -> Counted:
        higher, level = backend.zeros((2, len(self.levels)), np.int64)
        return Counted(higher, level, self.sketches.empty(backend))

    def add(self, state: Counted, backend: Backend, edges: Columns, signs: Array | None) -> Counted:
        (higher, level, filled), log = state, backend.xp.empty(2 * edges.rows, np.int64)
        rows = (c if c is None else backend.asarray(c).astype(np.int64) for c in (edges.sources, edges.targets, signs))
        counts, has_bad_id = (higher, level, filled.updates), backend.zeros(1, bool)
        backend.each("sketches.count_row", edges.rows, *rows, self.vertices, self.levels, *counts, log, has_bad_id)
        if has_bad_id[0]:
            raise EdgesChangedError
        return state._replace(filled=self.sketches.settled(backend, filled.updates, [filled.log, log], [filled]))

    def merge(self, one: Counted, other: Counted) -> Counted:
        """States travel, and meet, on the host."""
        parts, updates = [one.filled, other.filled], one.filled.updates + other.filled.updates
        filled = self.sketches.settled(load_host_backend(1), updates, [part.log for part in parts], parts)
        return Counted(one.higher + other.higher, one.level + other.level, filled)
