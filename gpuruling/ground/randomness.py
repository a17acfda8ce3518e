"""Counter-based randomness: a vertex's coin is a hash of (seed, purpose, round, label) and of nothing else.

Released answers depend on every constant in this file.
"""

from __future__ import annotations

from collections.abc import Iterable
from hashlib import blake2b

import numpy as np

from .devices import Array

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


def series_codes(codes: Array | None, first_code: int, vertices: Array, positions: Array) -> Array:
    """Without codes, they are consecutive from the first. The vertices and the positions broadcast."""
    own = vertices.astype(np.uint64) + np.uint64(first_code) if codes is None else codes[vertices]
    shifted: Array = own + positions.astype(np.uint64) * np.uint64(SERIES_STRIDE)
    return shifted


def spelt_codes(labels: Iterable[object]) -> Array:
    """A uint64 for each label of any type: BLAKE2b of its spelling, or else of its position."""
    spellings = (_spelling(label) or f"#{index}" for index, label in enumerate(labels))
    return np.frombuffer(b"".join(blake2b(spelling.encode(), digest_size=8).digest() for spelling in spellings), "<u8")


def _spelling(label: object) -> str | None:
    """Text that is the same for equal labels in every process, if the label's type has any."""
    label = label.item() if isinstance(label, np.generic) else label
    if isinstance(label, tuple):
        parts = [_spelling(part) for part in label]
        return None if None in parts else f"({','.join(map(str, parts))})"
    if isinstance(label, int) or (isinstance(label, float) and label.is_integer()):
        return hex(int(label))
    return ascii(label) if type(label) in (str, bytes, float) else None
