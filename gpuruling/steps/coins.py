"""The vertices' coins on a backend. `randomness` defines them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..backend import Array, Backend
from ..graph.labels import Labels
from ..randomness import SERIES_STRIDE, stream_key


@dataclass(frozen=True, eq=False)
class Coins:
    backend: Backend
    labels: Labels
    seed: int

    @cached_property
    def _codes(self) -> Array | range:
        codes = self.labels.codes
        return codes if isinstance(codes, range) else self.backend.asarray(codes)

    def draw(self, purpose: str, round_: int) -> Array:
        return self.backend.coins(self._codes, stream_key(self.seed, purpose, round_))

    def draw_series(self, purpose: str, round_: int, vertices: Array, positions: Array) -> Array:
        """A vertex has a whole series of coins, of which `draw` gives the first. The arrays broadcast."""
        codes = self._codes
        own = vertices.astype(np.uint64) + np.uint64(codes.start) if isinstance(codes, range) else codes[vertices]
        shifted = own + positions.astype(np.uint64) * np.uint64(SERIES_STRIDE)
        return self.backend.coins(shifted.ravel(), stream_key(self.seed, purpose, round_)).reshape(shifted.shape)

    def machines(self, k: int) -> Array:
        """A random partition of the vertices into k parts."""
        return self.draw("machine", 0).astype(np.int64) * k >> 32
