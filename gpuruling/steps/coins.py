"""The vertices' coins on a backend. `randomness` defines them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..ground.backend import Backend
from ..ground.devices import Array
from ..ground.loading import host_beside
from ..ground.randomness import SERIES_STRIDE, stream_key
from ..ground.sharing import cached
from ..labels.labels import Labels


@dataclass(frozen=True, eq=False)
class Coins:
    backend: Backend
    labels: Labels
    seed: int

    @cached
    def _codes(self) -> Array | range:
        codes = self.labels.codes(host_beside(self.backend))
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
