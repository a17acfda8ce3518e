"""The users' names for the vertices. Index i belongs to the i-th label in sorted order."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from typing import Any, TypeAlias, cast

import numpy as np

from ..ground.arrow import pa
from ..ground.devices import Array, is_on_device, library_of, to_host
from ..ground.host import HostBackend, Keys
from ..ground.sharing import cached
from .ids import Ids, is_composite, parts_of

LabelList: TypeAlias = "Array | pa.Array | list[Any]"
# So that there is never a Python object for every label.
OBJECTS_AT_ONCE = 2**16


class Labels(ABC):
    on_device = False
    """Whether they came from a GPU, where results then belong. Indices may come from either side."""
    kind: str
    """For the commands' summary."""
    parts = 1
    """The columns of its `full_ids`."""
    has_families = False
    _codes: Array | None = None

    @abstractmethod
    def __len__(self) -> int: ...

    @property
    def nbytes(self) -> int:
        """With their codes."""
        return 8 * len(self)

    @abstractmethod
    def codes(self, host: HostBackend) -> Array | range:
        """A uint64 per index that depends on its label alone, from which the vertex's coins are drawn."""

    @abstractmethod
    def take(self, indices: Array) -> Array:
        """The labels at these indices, in an array that is new or is `indices` itself."""

    def ids(self, indices: Array) -> Ids:
        """The same as a column of a table."""
        return to_host(self.take(indices))

    def full_ids(self, indices: Array) -> Ids:
        """With any family that the labels leave out."""
        return self.ids(indices)

    def parsed(self, ids: Ids) -> LabelList:
        """A file's ids in the labels' own type, where they can be: 7 is text in a graph that also has 007."""
        return ids

    @abstractmethod
    def finder(self, host: HostBackend) -> Callable[[LabelList], Array]:
        """From labels to the index of each, or −1. It may keep a table between calls."""

    @abstractmethod
    def subset(self, indices: Array) -> Labels:
        """The labels at these increasing indices."""

    @abstractmethod
    def stored(self) -> dict[str, object]:
        """What a pickle keeps of them."""

    def take_pairs(self, sources: Array, targets: Array) -> Array:
        return self.take(library_of(sources).column_stack([sources, targets]).ravel()).reshape(-1, 2)

    def at(self, index: int) -> Hashable:
        return self.as_list(np.array([index]))[0]

    def as_list(self, indices: Array) -> list[Hashable]:
        listed: list[Hashable] = self.take(indices).tolist()
        return listed


class SortedKeys:
    """Finds keys among sorted ones: by bisection while they are few, and then in a hash table."""

    def __init__(self, keys: Keys, bisect: Callable[[Keys], Array], few: int, host: HostBackend) -> None:
        self._keys, self._bisect, self._few, self._host = keys, bisect, few, host

    @cached
    def _in_a_table(self) -> Callable[[Keys], Array]:
        return self._host.finder_of(self._keys)

    def find(self, keys: Keys) -> Array:
        return self._bisect(keys) if len(keys) <= self._few else self._in_a_table(keys)


def plain(label: object) -> Any:
    """A NumPy, CuPy or Arrow scalar as the Python value that it holds."""
    if isinstance(label, np.generic) or is_on_device(label):
        return cast(np.generic, label).item()
    return label.as_py() if hasattr(label, "as_py") else label


def as_objects(labels: LabelList) -> list[Any]:
    if is_composite(labels):
        return list(zip(*map(as_objects, parts_of(labels)), strict=True))
    listed: list[Any] = labels if isinstance(labels, list) else labels.tolist()
    return listed
