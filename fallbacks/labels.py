"""Numbering, sorting and hashing labels with Arrow and NumPy."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gpuruling.ground.arrow import pa, pc
from gpuruling.ground.devices import Array
from gpuruling.ground.host import IdTable, Keys
from gpuruling.ground.randomness import spelt_codes, splitmix

from .arcs import CHUNK


class PlainTable(IdTable):
    """Arrow keeps no hash table between calls, so each call takes time for all the keys so far."""

    def __init__(self) -> None:
        self._known: pa.Array | None = None

    def add(self, keys: Keys) -> Array:
        known = [] if self._known is None else [self._known]
        encoded = pa.chunked_array([*known, _as_arrow(keys)]).dictionary_encode().combine_chunks()
        self._known = encoded.dictionary
        return np.array(encoded.indices[len(encoded) - len(keys) :], np.int32)

    def find(self, keys: Keys) -> Array:
        if self._known is None:
            return np.full(len(keys), -1, np.int32)
        return np.array(pc.index_in(_as_arrow(keys), self._known).fill_null(-1), np.int32)

    def keys(self) -> Keys:
        if self._known is None or self._known.type == "int64":
            return np.asarray([] if self._known is None else self._known, np.int64)
        return self._known

    def __len__(self) -> int:
        return 0 if self._known is None else len(self._known)

    @property
    def nbytes(self) -> int:
        """With the table and the copy that a call makes."""
        return 0 if self._known is None else 2 * int(self._known.nbytes) + 32 * len(self)


def _as_arrow(keys: Keys) -> pa.Array:
    return pa.array(keys) if isinstance(keys, np.ndarray) else keys.cast(pa.large_binary())


def sort(keys: Keys) -> tuple[Keys, Array]:
    if isinstance(keys, np.ndarray):
        order = np.argsort(keys, kind="stable")
    else:
        order = np.asarray(pc.sort_indices(keys := _as_arrow(keys)))
    places = np.empty(len(keys), np.int32)
    places[order] = np.arange(len(keys), dtype=np.int32)
    return keys.take(order), places


def text_codes(offsets: Array, utf8: Array) -> Array:
    codes = np.empty(len(offsets) - 1, np.uint64)
    for first in range(0, len(codes), 4096):
        bounds = offsets[first : first + 4097].astype(np.int64)
        positions = np.arange(bounds[0], bounds[-1]) - np.repeat(bounds[:-1], np.diff(bounds))
        hashes = splitmix(0, ((positions + 1) << 8 | utf8[bounds[0] : bounds[-1]]).view(np.uint64))
        sums = np.concatenate([np.zeros(1, np.uint64), np.cumsum(hashes)])
        codes[first : first + 4096] = np.diff(sums[bounds - bounds[0]])
    return codes


def codes_of_rows(parts: Sequence[Keys], is_tuple: bool) -> Array:
    codes = np.empty(len(parts[0]), np.uint64)
    for first in range(0, len(codes), CHUNK):
        columns = [part[first : first + CHUNK].tolist() for part in parts]
        codes[first : first + CHUNK] = spelt_codes(zip(*columns, strict=True) if is_tuple else columns[0])
    return codes
