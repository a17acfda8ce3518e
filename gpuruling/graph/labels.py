"""The users' names for the vertices. Index i belongs to the i-th label in sorted order."""

from __future__ import annotations

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Hashable, Sequence
from functools import cached_property
from hashlib import blake2b
from typing import Any

import numpy as np

from ..backend import Array
from ..devices import device_view, is_device_array, is_on_device, library_of, moved, to_host
from ..errors import InputError
from ..randomness import text_codes

LabelList = Array | Sequence[Any]


class Labels(ABC):
    on_device = False
    """Whether they came from a GPU, where results then belong. Indices may come from either side."""

    @property
    @abstractmethod
    def codes(self) -> Array | range:
        """A uint64 per index that depends on its label alone, from which the vertex's coins are drawn."""

    @abstractmethod
    def __len__(self) -> int: ...

    @property
    def nbytes(self) -> int:
        """With their codes."""
        return 8 * len(self)

    @abstractmethod
    def take(self, indices: Array) -> Array:
        """The labels at these indices, in an array that is new or is `indices` itself."""

    @abstractmethod
    def locate(self, labels: LabelList) -> Array:
        """The index of each label, or −1."""

    @abstractmethod
    def subset(self, indices: Array) -> Labels:
        """The labels at these increasing indices."""

    def take_pairs(self, sources: Array, targets: Array) -> Array:
        return self.take(library_of(sources).column_stack([sources, targets]).ravel()).reshape(-1, 2)

    def at(self, index: int) -> Any:
        return self.as_list(np.array([index]))[0]

    def as_list(self, indices: Array) -> list[Any]:
        listed: list[Any] = self.take(indices).tolist()
        return listed


class RangeLabels(Labels):
    """Consecutive integers."""

    def __init__(self, count: int, first: int = 0, *, on_device: bool = False) -> None:
        self._range, self.on_device = range(first, first + count), on_device

    @property
    def codes(self) -> range:
        return self._range

    def __len__(self) -> int:
        return len(self._range)

    @property
    def nbytes(self) -> int:
        return 0

    def take(self, indices: Array) -> Array:
        indices = moved(indices, self.on_device)
        if not self._range.start:
            return indices.astype(np.int64, copy=False)
        taken: Array = library_of(indices).add(indices, self._range.start, dtype=np.int64)
        return taken

    def locate(self, labels: LabelList) -> Array:
        values, usable = _as_integers(labels, np.dtype(np.int64))
        inside = usable & (values >= self._range.start) & (values < self._range.stop)
        indices: Array = library_of(values).where(inside, values - self._range.start, -1)
        return indices

    def subset(self, indices: Array) -> Labels:
        return IntegerLabels(self.take(indices))


class IntegerLabels(Labels):
    """Any distinct integers of one 64-bit type."""

    def __init__(self, increasing: Array) -> None:
        self.values, self.on_device = increasing, is_on_device(increasing)

    @property
    def codes(self) -> Array:
        return self.values.view(np.uint64)

    def __len__(self) -> int:
        return len(self.values)

    def take(self, indices: Array) -> Array:
        return self.values[moved(indices, self.on_device)]

    def locate(self, labels: LabelList) -> Array:
        if not len(self.values):
            return np.full(len(labels), -1)
        xp = library_of(self.values)
        values, usable = (moved(part, self.on_device) for part in _as_integers(labels, self.values.dtype))
        places = xp.minimum(xp.searchsorted(self.values, values), len(self.values) - 1)
        indices: Array = xp.where(usable & (self.values[places] == values), places, -1)
        return indices

    def subset(self, indices: Array) -> Labels:
        return IntegerLabels(self.take(indices))


class TextLabels(Labels):
    """Distinct strings in an Arrow `large_string` array. They come back as NumPy's `StringDType`."""

    def __init__(self, increasing: Any) -> None:
        self.strings = increasing

    @cached_property
    def codes(self) -> Array:
        _, offsets, utf8 = self.strings.buffers()
        first = self.strings.offset
        bounds = np.frombuffer(offsets, np.int64)[first : first + len(self.strings) + 1]
        return text_codes(bounds, np.frombuffer(utf8 or b"", np.uint8))

    def __len__(self) -> int:
        return len(self.strings)

    @property
    def nbytes(self) -> int:
        return int(self.strings.nbytes) + 8 * len(self)

    def __getstate__(self) -> dict[str, Any]:
        """Without the codes, which Dask's workers do not need."""
        return {"strings": self.strings}

    def take(self, indices: Array) -> Array:
        taken, indices = np.empty(len(indices), np.dtypes.StringDType()), to_host(indices)
        # In chunks, so that there is never a Python object for every label.
        for first in range(0, len(indices), 2**16):
            chunk = slice(first, first + 2**16)
            taken[chunk] = self.strings.take(indices[chunk]).to_numpy(zero_copy_only=False)
        return taken

    def take_pairs(self, sources: Array, targets: Array) -> Array:
        every_label = self.take(np.arange(len(self.strings)))  # converted once each
        pairs: Array = every_label[np.column_stack([to_host(sources), to_host(targets)])]
        return pairs

    def locate(self, labels: LabelList) -> Array:
        import pyarrow as pa
        import pyarrow.compute as pc

        labels = to_host(labels)
        if len(labels) <= 16:
            return np.array([self._search(label) for label in labels], np.int64)
        # A lone surrogate becomes bytes that no label has. In parts, so that few Python objects exist at once.
        parts = (labels[first : first + 2**16] for first in range(0, len(labels), 2**16))
        encoded = [
            pa.array(
                [x.encode(errors="surrogatepass") if isinstance(x, str) else None for x in part], pa.large_binary()
            )
            for part in parts
        ]
        found = pc.index_in(pa.chunked_array(encoded), self.strings.view(pa.large_binary()))
        indices: Array = found.fill_null(-1).to_numpy().astype(np.int64)
        return indices

    def _search(self, label: object) -> int:
        if not isinstance(label, str):
            return -1
        index = bisect_left(self.strings, label, key=lambda scalar: scalar.as_py())
        return index if index < len(self.strings) and self.strings[index].as_py() == label else -1

    def subset(self, indices: Array) -> Labels:
        return type(self)(self.strings.take(to_host(indices)))


class ObjectLabels(Labels):
    """Any other hashable values, such as tuples or a mix of numbers and text."""

    def __init__(self, in_order: Sequence[Hashable]) -> None:
        self._objects = np.fromiter(in_order, object, len(in_order))
        self._indices = {label: index for index, label in enumerate(in_order)}

    @cached_property
    def codes(self) -> Array:
        spellings = (_spelling(label) or f"#{index}" for index, label in enumerate(self._objects))
        digests = b"".join(blake2b(spelling.encode(), digest_size=8).digest() for spelling in spellings)
        return np.frombuffer(digests, "<u8")

    def __len__(self) -> int:
        return len(self._objects)

    def take(self, indices: Array) -> Array:
        return self._objects[to_host(indices)]

    def locate(self, labels: LabelList) -> Array:
        return np.array([self._index_of(label) for label in to_host(labels)], np.int64)

    def _index_of(self, label: Any) -> int:
        try:
            return self._indices.get(label, -1)
        except TypeError:
            return -1

    def subset(self, indices: Array) -> Labels:
        return ObjectLabels(self.take(indices).tolist())


def plain(label: Any) -> Any:
    """A NumPy or CuPy scalar as the Python value that it holds."""
    return label.item() if isinstance(label, np.generic) or is_on_device(label) else label


def label_list(labels: Any, argument: str) -> LabelList:
    """A user's collection of labels as a list or a one-dimensional array."""
    if is_device_array(labels):
        labels = device_view(labels, argument)
        if labels.ndim == 1 and labels.dtype.kind in "iu":
            on_device: Array = labels
            return on_device
        labels = to_host(labels)
    elif hasattr(labels, "to_arrow"):  # a column of text on a GPU
        labels = labels.to_arrow().to_pylist()
    if isinstance(labels, str | bytes) or not hasattr(labels, "__iter__") or getattr(labels, "ndim", 1) == 0:
        raise InputError(f"{argument} must be a collection of labels, such as [{labels!r}]")
    listed: LabelList = np.asarray(labels) if hasattr(labels, "__array__") else list(labels)
    if isinstance(listed, np.ndarray) and listed.ndim != 1:
        raise InputError(f"{argument} must be a flat collection of labels, not of shape {listed.shape}")
    if len(listed) and all(isinstance(label, bool | np.bool_) for label in listed):
        raise InputError(f"{argument} must hold labels, not a boolean mask; use labels[mask]")
    return listed


def _as_integers(labels: LabelList, dtype: np.dtype[Any]) -> tuple[Array, Array]:
    """The labels in this type, and which of them it can hold."""
    limits = np.iinfo(dtype)
    if is_on_device(labels):
        given: Any = labels
        values = given.astype(dtype, copy=False)
        return values, (values < 0) == (given < 0)
    if not isinstance(labels, np.ndarray) and set(map(type, labels)) == {int}:
        labels = np.array(labels, np.int64 if max(map(abs, labels)) < 2**63 else object)
    if isinstance(labels, np.ndarray) and labels.dtype.kind in "iu":
        return labels.astype(dtype, copy=False), (labels >= limits.min) & (labels <= limits.max)
    numbers = [plain(label) for label in labels]
    usable = [isinstance(x, int | float) and limits.min <= x <= limits.max and x == int(x) for x in numbers]
    whole = [int(number) if fits else 0 for number, fits in zip(numbers, usable, strict=True)]
    return np.array(whole, dtype), np.array(usable, bool)


def _spelling(label: Any) -> str | None:
    """Text that is the same for equal labels in every process, if the label's type has any."""
    label = plain(label)
    if isinstance(label, tuple):
        parts = [_spelling(part) for part in label]
        return None if None in parts else f"({','.join(map(str, parts))})"
    if isinstance(label, int) or (isinstance(label, float) and label.is_integer()):
        return hex(int(label))
    return ascii(label) if type(label) in (str, bytes, float) else None
