"""Labels that are integers of 64 bits."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from ..ground.devices import Array, is_on_device, library_of, moved, to_host
from ..ground.host import HostBackend
from .ids import Ids, keys_of_ids, plain_integers, sort_of
from .labels import LabelList, Labels, SortedKeys, as_objects, plain

FEW_INTEGERS = 2**14


class Integers(Labels):
    kind = "integer"

    def parsed(self, ids: Ids) -> LabelList:
        if sort_of(ids) != "text":
            return ids
        if integers := plain_integers([keys_of_ids(ids)]):
            return integers[0]
        return [int(cell) if re.fullmatch("0|-?[1-9][0-9]{0,19}", cell) else cell for cell in as_objects(ids)]


class RangeLabels(Integers):
    """Consecutive integers."""

    def __init__(self, count: int, first: int = 0, *, on_device: bool = False) -> None:
        self._range, self.on_device = range(first, first + count), on_device

    def __len__(self) -> int:
        return len(self._range)

    @property
    def nbytes(self) -> int:
        return 0

    def codes(self, host: HostBackend) -> range:
        return self._range

    def take(self, indices: Array) -> Array:
        indices = moved(indices, self.on_device)
        if not self._range.start:
            return indices.astype(np.int64, copy=False)
        taken: Array = library_of(indices).add(indices, self._range.start, dtype=np.int64)
        return taken

    def finder(self, host: HostBackend) -> Callable[[LabelList], Array]:
        def find(labels: LabelList) -> Array:
            values, usable = _as_integers(labels, np.dtype(np.int64))
            inside = usable & (values >= self._range.start) & (values < self._range.stop)
            indices: Array = library_of(values).where(inside, values - self._range.start, -1)
            return indices

        return find

    def subset(self, indices: Array) -> Labels:
        return IntegerLabels(self.take(indices))

    def stored(self) -> dict[str, object]:
        return {"first": self._range.start, "count": len(self)}


class IntegerLabels(Integers):
    """Any distinct integers of one 64-bit type."""

    def __init__(self, increasing: Array) -> None:
        self.values, self.on_device = increasing, is_on_device(increasing)

    def __len__(self) -> int:
        return len(self.values)

    def codes(self, host: HostBackend) -> Array:
        return self.values.view(np.uint64)

    def take(self, indices: Array) -> Array:
        return self.values[moved(indices, self.on_device)]

    def finder(self, host: HostBackend) -> Callable[[LabelList], Array]:
        xp, known = library_of(self.values), self.values

        def bisect(keys: Array) -> Array:
            places = xp.minimum(xp.searchsorted(known, keys.view(known.dtype)), len(known) - 1)
            indices: Array = xp.where(known[places] == keys.view(known.dtype), places, -1)
            return indices

        def find(labels: LabelList) -> Array:
            if not len(known):
                return np.full(len(labels), -1)
            values, usable = (moved(part, self.on_device) for part in _as_integers(labels, known.dtype))
            indices: Array = xp.where(usable, keys.find(values.view(np.int64)), -1)
            return indices

        keys = SortedKeys(known.view(np.int64), bisect, sys.maxsize if self.on_device else FEW_INTEGERS, host)
        return find

    def subset(self, indices: Array) -> Labels:
        return IntegerLabels(self.take(indices))

    def stored(self) -> dict[str, object]:
        return {"integers": to_host(self.values)}


def _as_integers(labels: LabelList, dtype: np.dtype[Any]) -> tuple[Array, Array]:
    """The labels in this type, and which of them it can hold."""
    limits = np.iinfo(dtype)
    if is_on_device(labels):
        given: Any = labels
        values = given.astype(dtype, copy=False)
        return values, (values < 0) == (given < 0)
    if isinstance(labels, list) and set(map(type, labels)) == {int}:
        labels = np.array(labels, np.int64 if max(map(abs, labels)) < 2**63 else object)
    if isinstance(labels, np.ndarray) and labels.dtype.kind in "iu":
        return labels.astype(dtype, copy=False), (labels >= limits.min) & (labels <= limits.max)
    numbers = [plain(label) for label in as_objects(labels)]
    usable = [isinstance(x, int | float) and limits.min <= x <= limits.max and x == int(x) for x in numbers]
    whole = [int(number) if fits else 0 for number, fits in zip(numbers, usable, strict=True)]
    return np.array(whole, dtype), np.array(usable, bool)
