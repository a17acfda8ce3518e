"""Counter-based randomness: a vertex's coin is a hash of (seed, purpose, round, label) and of nothing else.

Released answers depend on every constant in this file.
"""

from __future__ import annotations

from hashlib import blake2b

import numpy as np

from .backend import Array

COIN_VALUES = 2**32
"""A coin is uniform below this. An event has probability p if it needs a coin below p times this."""
SERIES_STRIDE = 0xD1B54A32D192ED03
"""The i-th coin of a series is that of the label's code plus i times this, modulo 2⁶⁴."""


def stream_key(seed: int, purpose: str, round_: int) -> int:
    digest = blake2b(f"{seed:x} {purpose} {round_}".encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little")


def splitmix(key: int, codes: Array) -> Array:
    """SplitMix64 at the positions `codes` of the sequence that starts at `key`."""
    mixed: Array = codes * np.uint64(0x9E3779B97F4A7C15)
    mixed += np.uint64(key)
    mixed ^= mixed >> 30
    mixed *= np.uint64(0xBF58476D1CE4E5B9)
    mixed ^= mixed >> 27
    mixed *= np.uint64(0x94D049BB133111EB)
    mixed ^= mixed >> 31
    return mixed


def text_codes(offsets: Array, utf8: Array) -> Array:
    """A 64-bit code per string of a packed buffer: the sum of a hash of each byte and its position."""
    codes = np.empty(len(offsets) - 1, np.uint64)
    for first in range(0, len(codes), 4096):
        bounds = offsets[first : first + 4097].astype(np.int64)
        positions = np.arange(bounds[0], bounds[-1]) - np.repeat(bounds[:-1], np.diff(bounds))
        hashes = splitmix(0, ((positions + 1) << 8 | utf8[bounds[0] : bounds[-1]]).view(np.uint64))
        sums = np.concatenate([np.zeros(1, np.uint64), np.cumsum(hashes)])
        codes[first : first + 4096] = np.diff(sums[bounds - bounds[0]])
    return codes
