"""Labels from several columns."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..ground.arrays import ends_of
from ..ground.devices import Array, to_host
from ..ground.host import HostBackend
from ..ground.layouts import VERTEX_BITS
from .ids import WITH_FAMILY, Ids, composite, is_arrow, is_composite, keys_of_ids, parts_of
from .integers import IntegerLabels
from .labels import LabelList, Labels, as_objects


def halves_of(ids: Ids) -> tuple[Ids, Ids]:
    """All parts but the last, and the last."""
    *prefix, last = parts_of(ids)
    return composite(prefix), last


def joined_keys(prefixes: Array, lasts: Array) -> Array:
    """Negative if either is."""
    keys: Array = prefixes.astype(np.int64) << VERTEX_BITS | lasts
    return keys


class TupleLabels(Labels):
    """Each is one of `prefixes`, which may be tuples too, and one of `lasts`: a key holds the two indices."""

    def __init__(self, prefixes: Labels, lasts: Labels, keys: Array, names: Sequence[str] | None = None) -> None:
        self._prefixes, self._lasts, self._keys, self._names = prefixes, lasts, keys, names
        self.parts, self.has_families = prefixes.parts + 1, names == WITH_FAMILY
        self.kind = f"{self.parts}-part"

    def __len__(self) -> int:
        return len(self._keys)

    @property
    def nbytes(self) -> int:
        return 16 * len(self) + self._prefixes.nbytes + self._lasts.nbytes

    def codes(self, host: HostBackend) -> Array:
        if self._codes is None:
            cuts = np.array_split(np.arange(len(self)), 1 + len(self) // 2**18)
            columns = ([keys_of_ids(p) if is_arrow(p) else p for p in parts_of(self.ids(cut))] for cut in cuts)
            self._codes = np.concatenate([host.spelt_codes(parts, is_tuple=True) for parts in columns])
        return self._codes

    def ids(self, indices: Array) -> Ids:
        prefixes, lasts = ends_of(self._keys[to_host(indices)])
        return composite([*parts_of(self._prefixes.ids(prefixes)), self._lasts.ids(lasts)], self._names)

    def take(self, indices: Array) -> Array:
        return np.fromiter(as_objects(self.ids(indices)), object, len(indices))

    def parsed(self, ids: Ids) -> LabelList:
        if len(parts_of(ids)) != self.parts:
            return ids
        prefixes, lasts = (
            labels.parsed(half) for labels, half in zip((self._prefixes, self._lasts), halves_of(ids), strict=True)
        )
        if not (isinstance(prefixes, list) or isinstance(lasts, list)):
            return composite([*parts_of(prefixes), lasts])
        rows = zip(as_objects(prefixes), as_objects(lasts), strict=True)
        return [(*prefix, last) if self.parts > 2 else (prefix, last) for prefix, last in rows]

    def finder(self, host: HostBackend) -> Callable[[LabelList], Array]:
        find_prefixes, find_lasts, find_keys = (
            x.finder(host) for x in (self._prefixes, self._lasts, IntegerLabels(self._keys))
        )

        def find(labels: LabelList) -> Array:
            if is_composite(labels):
                prefixes, lasts = halves_of(labels)
                return find_keys(joined_keys(find_prefixes(prefixes), find_lasts(lasts)))
            none = (None,) * self.parts
            rows = [row if isinstance(row, tuple) and len(row) == self.parts else none for row in as_objects(labels)]
            found = find_prefixes([row[:-1] if self.parts > 2 else row[0] for row in rows])
            return find_keys(joined_keys(found, find_lasts([row[-1] for row in rows])))

        return find

    def subset(self, indices: Array) -> Labels:
        return TupleLabels(self._prefixes, self._lasts, self._keys[to_host(indices)], self._names)

    def stored(self) -> dict[str, object]:
        return {"prefixes": self._prefixes.stored(), "lasts": self._lasts.stored(), "keys": self._keys}


class Individuals(Labels):
    """Individual ids that tell the vertices apart without their families, which are kept beside them."""

    parts, has_families = 2, True

    def __init__(self, own: Labels, families: Labels, family_of: Array) -> None:
        self._own, self._families, self._family_of, self.kind = own, families, family_of, own.kind

    def __len__(self) -> int:
        return len(self._own)

    @property
    def nbytes(self) -> int:
        return self._own.nbytes + self._families.nbytes + self._family_of.nbytes

    def codes(self, host: HostBackend) -> Array | range:
        return self._own.codes(host)

    def take(self, indices: Array) -> Array:
        return self._own.take(indices)

    def ids(self, indices: Array) -> Ids:
        return self._own.ids(indices)

    def full_ids(self, indices: Array) -> Ids:
        return composite([self._families.ids(self._family_of[to_host(indices)]), self.ids(indices)], WITH_FAMILY)

    def parsed(self, ids: Ids) -> LabelList:
        return (
            TupleLabels(self._families, self._own, np.zeros(0, np.int64)) if is_composite(ids) else self._own
        ).parsed(ids)

    def finder(self, host: HostBackend) -> Callable[[LabelList], Array]:
        """With its family, an individual must be of that family."""
        find_own, find_families = self._own.finder(host), self._families.finder(host)

        def find(labels: LabelList) -> Array:
            families: LabelList
            own: LabelList
            if is_composite(labels):
                families, own = halves_of(labels)
            elif isinstance(labels, list) and labels and all(isinstance(x, tuple) and len(x) == 2 for x in labels):
                families, own = map(list, zip(*labels, strict=True))
            else:
                return find_own(labels)
            indices = find_own(own)
            return np.where(self._family_of[indices] == find_families(families), indices, -1)

        return find

    def subset(self, indices: Array) -> Labels:
        return Individuals(self._own.subset(indices), self._families, self._family_of[to_host(indices)])

    def stored(self) -> dict[str, object]:
        return {"own": self._own.stored(), "families": self._families.stored(), "family_of": self._family_of}
