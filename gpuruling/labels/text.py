"""Labels that are text."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Hashable
from importlib import import_module
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ..ground.devices import Array, to_host
from ..ground.host import HostBackend
from ..ground.strings import buffers_of
from .ids import is_arrow
from .labels import LabelList, Labels, SortedKeys, as_objects, plain

if TYPE_CHECKING:
    import pyarrow as pa

# So that there is never a Python object for every label.
OBJECTS_AT_ONCE = 2**16


class TextLabels(Labels):
    """Distinct strings in an Arrow `large_string` array. They come back as NumPy's `StringDType`."""

    kind = "text"

    def __init__(self, increasing: pa.Array) -> None:
        self.strings = increasing

    def __len__(self) -> int:
        return len(self.strings)

    @property
    def nbytes(self) -> int:
        return int(self.strings.nbytes) + 8 * len(self)

    def codes(self, host: HostBackend) -> Array:
        if self._codes is None:
            self._codes = host.text_codes(self.strings)
        return self._codes

    def ids(self, indices: Array) -> pa.Array:
        return self.strings.take(to_host(indices))

    def take(self, indices: Array) -> Array:
        taken = np.empty(len(indices), np.dtypes.StringDType())
        for first in range(0, len(indices), OBJECTS_AT_ONCE):
            part = slice(first, first + OBJECTS_AT_ONCE)
            taken[part] = self.ids(indices[part]).to_numpy(zero_copy_only=False)
        return taken

    def take_pairs(self, sources: Array, targets: Array) -> Array:
        every_label = self.take(np.arange(len(self)))  # converted once each
        pairs: Array = every_label[np.column_stack([to_host(sources), to_host(targets)])]
        return pairs

    def as_list(self, indices: Array) -> list[Hashable]:
        return as_objects(self.ids(indices))

    def finder(self, host: HostBackend) -> Callable[[LabelList], Array]:
        import pyarrow as pa

        known = self.strings.view(pa.large_binary())

        def bisect(keys: pa.Array) -> Array:
            wanted = keys.cast(pa.large_binary()).to_pylist()
            places = [bisect_left(known, key, key=plain) for key in wanted]
            found = [
                at if known[at : at + 1].to_pylist() == [key] else -1 for at, key in zip(places, wanted, strict=True)
            ]
            return np.array(found, np.int32)

        def find(labels: LabelList) -> Array:
            if is_arrow(labels) and cast(pa.Array, labels).type in (pa.string(), pa.large_string()):
                return keys.find(labels)
            indices = np.empty(len(labels), np.int32)
            for first in range(0, len(labels), OBJECTS_AT_ONCE):
                part = slice(first, first + OBJECTS_AT_ONCE)
                # Neither a lone surrogate nor 0xff is in any label.
                spelt = [
                    x.encode(errors="surrogatepass") if isinstance(x, str) else b"\xff"
                    for x in as_objects(labels[part])
                ]
                indices[part] = keys.find(pa.array(spelt, pa.large_binary()))
            return indices

        keys = SortedKeys(known, bisect, 16, host)
        return find

    def subset(self, indices: Array) -> Labels:
        return type(self)(self.ids(indices))

    def stored(self) -> dict[str, object]:
        offsets, utf8 = buffers_of(self.strings)
        return {"offsets": offsets, "utf8": utf8}


class DeviceTextLabels(TextLabels):
    """Text that came from cuDF goes back to it. The distinct labels are on the host, which hashes them."""

    on_device = True

    def take(self, indices: Array) -> Any:
        return import_module("cudf").Series.from_arrow(self.ids(indices))

    def take_pairs(self, sources: Array, targets: Array) -> Any:
        return import_module("cudf").DataFrame({"source": self.take(sources), "target": self.take(targets)})
