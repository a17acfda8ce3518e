"""What a pass notes of a stream, for later passes to match."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...ground.devices import Array, is_on_device, library_of
from ...ground.errors import InputError
from ...ground.host import HostBackend
from ...ground.randomness import splitmix
from ...labels.ids import Ids, Pairs, is_arrow, is_composite, keys_of_ids
from ...labels.tuples import halves_of


class Fingerprint(NamedTuple):
    """It does not depend on the order or the direction of the rows, nor on how they are cut into chunks."""

    rows: int = 0
    deletions: int = 0
    sums: int = 0
    products: int = 0

    @classmethod
    def of(cls, pairs: Pairs, host: HostBackend) -> Fingerprint:
        if not pairs.rows:
            return cls()
        u, v = _words(pairs.sources, host), _words(pairs.targets, host)
        if pairs.signs is not None or pairs.is_edge is not None:
            weights = library_of(u).asarray(
                (1 if pairs.signs is None else pairs.signs) * (1 if pairs.is_edge is None else pairs.is_edge)
            )
            u, v = u.astype(np.int64) * weights, v.astype(np.int64) * weights
        products = (u.astype(np.int64) * v).sum() if is_on_device(u) else np.einsum("i,i->", u, v, dtype=np.int64)
        sums = int(u.sum(dtype=np.int64)) + int(v.sum(dtype=np.int64))
        return cls.of_counts(pairs)._replace(sums=sums, products=int(products))

    @classmethod
    def of_counts(cls, pairs: Pairs) -> Fingerprint:
        """For a source that is read only once."""
        return cls(pairs.rows, 0 if pairs.signs is None else int((pairs.signs < 0).sum()))

    def plus(self, other: Fingerprint) -> Fingerprint:
        return Fingerprint._make((one + more) % 2**64 for one, more in zip(self, other, strict=True))


def changed(name: str) -> InputError:
    return InputError(f"{name}: the source changed between passes; it must give the same rows each time")


def _words(ids: Ids, host: HostBackend) -> Array:
    """Products modulo 2⁶⁴ would be blind to ids whose low half is zero. Those that fit 32 bits stay as they are."""
    if is_composite(ids):
        prefixes, lasts = (_words(half, host).astype(np.int64).view(np.uint64) for half in halves_of(ids))
        ids = splitmix(0, prefixes) + lasts
    words = host.text_codes(keys_of_ids(ids)) if is_arrow(ids) else ids
    if words.dtype == np.int32:
        return words
    words = words.view(np.int64) if words.itemsize == 8 else words.astype(np.int64)
    folded: Array = words if int(words.view(np.uint64).max()) < 2**32 else words ^ words >> 32 ^ words >> 63
    return folded
