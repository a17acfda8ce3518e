"""Labels that are any other hashable values, such as tuples or a mix of numbers and text."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from ..ground.devices import Array, to_host
from ..ground.host import HostBackend
from ..ground.randomness import spelt_codes
from .labels import LabelList, Labels, as_objects


class ObjectLabels(Labels):
    kind = "object"

    def __init__(self, in_order: Sequence[Hashable]) -> None:
        self._objects = np.fromiter(in_order, object, len(in_order))
        self._indices = {label: index for index, label in enumerate(in_order)}

    def __len__(self) -> int:
        return len(self._objects)

    def codes(self, host: HostBackend) -> Array:
        if self._codes is None:
            self._codes = spelt_codes(self._objects)
        return self._codes

    def take(self, indices: Array) -> Array:
        return self._objects[to_host(indices)]

    def finder(self, host: HostBackend) -> Callable[[LabelList], Array]:
        return lambda labels: np.array([self._index_of(label) for label in as_objects(labels)], np.int64)

    def _index_of(self, label: Hashable) -> int:
        try:
            return self._indices.get(label, -1)
        except TypeError:
            return -1

    def subset(self, indices: Array) -> Labels:
        return ObjectLabels(self.as_list(indices))

    def stored(self) -> dict[str, object]:
        return {"objects": self._objects}
