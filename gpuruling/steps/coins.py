"""The vertices' coins on a backend. `randomness` defines them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..ground.backend import Backend
from ..ground.devices import Array
from ..ground.loading import host_beside
from ..ground.randomness import series_codes, stream_key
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

    @property
    def codes(self) -> tuple[Array | None, int]:
        """As a kernel takes them: the array, or else the first."""
        return (None, self._codes.start) if isinstance(self._codes, range) else (self._codes, 0)

    def draw(self, purpose: str, round_: int) -> Array:
        return self.backend.coins(self._codes, stream_key(self.seed, purpose, round_))

    def draw_series(self, purpose: str, round_: int, vertices: Array, positions: Array) -> Array:
        """A vertex has a whole series of coins, of which `draw` gives the first. The arrays broadcast."""
        shifted = series_codes(*self.codes, vertices, positions)
        return self.backend.coins(shifted.ravel(), stream_key(self.seed, purpose, round_)).reshape(shifted.shape)

    def machines(self, k: int) -> Array:
        """A random partition of the vertices into k parts."""
        return self.draw("machine", 0).astype(np.int64) * k >> 32
