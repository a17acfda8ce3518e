"""Labels that are any other hashable values, such as tuples or a mix of numbers and text."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from hashlib import blake2b

import numpy as np

from ..ground.devices import Array, to_host
from ..ground.host import HostBackend
from .labels import LabelList, Labels, as_objects, plain


class ObjectLabels(Labels):
    kind = "object"

    def __init__(self, in_order: Sequence[Hashable]) -> None:
        self._objects = np.fromiter(in_order, object, len(in_order))
        self._indices = {label: index for index, label in enumerate(in_order)}

    def __len__(self) -> int:
        return len(self._objects)

    def codes(self, host: HostBackend) -> Array:
        if self._codes is None:
            spellings = (_spelling(label) or f"#{index}" for index, label in enumerate(self._objects))
            digests = b"".join(blake2b(spelling.encode(), digest_size=8).digest() for spelling in spellings)
            self._codes = np.frombuffer(digests, "<u8")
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


def _spelling(label: object) -> str | None:
    """Text that is the same for equal labels in every process, if the label's type has any."""
    label = plain(label)
    if isinstance(label, tuple):
        parts = [_spelling(part) for part in label]
        return None if None in parts else f"({','.join(map(str, parts))})"
    if isinstance(label, int) or (isinstance(label, float) and label.is_integer()):
        return hex(int(label))
    return ascii(label) if type(label) in (str, bytes, float) else None
