"""Labels that are text or bytes."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Hashable
from importlib import import_module
from typing import Any

import numpy as np

from ..ground.arrow import pa, pc
from ..ground.devices import Array, to_host
from ..ground.host import HostBackend
from ..ground.strings import buffers_of
from .ids import Ids, as_arrow, as_text, is_arrow, keys_of_ids, sort_of
from .labels import OBJECTS_AT_ONCE, LabelList, Labels, SortedKeys, as_objects, plain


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
        return self.strings.take(as_arrow(indices))

    def take(self, indices: Array) -> Array:
        taken = np.empty(len(indices), np.dtypes.StringDType())
        for first in range(0, len(indices), OBJECTS_AT_ONCE):
            strings = self.ids(indices[(part := slice(first, first + OBJECTS_AT_ONCE))])
            offsets, utf8 = buffers_of(strings)
            width = int(np.diff(offsets).max())
            # NumPy takes rows of bytes several times sooner than objects, but drops the zeros at their ends.
            if 0 < width * len(strings) <= 4 * offsets[-1] and utf8[: offsets[-1]].all():
                taken[part] = buffers_of(pc.ascii_rpad(strings, width, "\0"))[1][: width * len(strings)].view(
                    f"S{width}"
                )
            else:
                taken[part] = strings.to_pylist()
        return taken

    def take_pairs(self, sources: Array, targets: Array) -> Array:
        every_label = self.take(np.arange(len(self)))  # converted once each
        pairs: Array = every_label[np.column_stack([to_host(sources), to_host(targets)])]
        return pairs

    def as_list(self, indices: Array) -> list[Hashable]:
        return as_objects(self.ids(indices))

    def parsed(self, ids: Ids) -> LabelList:
        return as_text(ids) if sort_of(ids) == "numbers" else ids

    def _key_of(self, label: object) -> bytes | None:
        return label.encode(errors="surrogatepass") if isinstance(label, str) else None

    def finder(self, host: HostBackend) -> Callable[[LabelList], Array]:
        known = self.strings.view(pa.large_binary())

        def bisect(keys: pa.Array) -> Array:
            wanted = keys.cast(pa.large_binary()).to_pylist()
            places = [bisect_left(known, key, key=plain) for key in wanted]
            found = [
                at if known[at : at + 1].to_pylist() == [key] else -1 for at, key in zip(places, wanted, strict=True)
            ]
            return np.array(found, np.int32)

        def find(labels: LabelList) -> Array:
            if is_arrow(labels) and sort_of(labels) == self.kind:
                return keys.find(keys_of_ids(labels))
            indices = np.empty(len(labels), np.int32)
            for first in range(0, len(labels), OBJECTS_AT_ONCE):
                part = slice(first, first + OBJECTS_AT_ONCE)
                spelt = pa.array(map(self._key_of, as_objects(labels[part])), pa.large_binary())
                indices[part] = np.where(spelt.is_valid(), keys.find(spelt.fill_null(b"")), -1)
            return indices

        keys = SortedKeys(known, bisect, 16, host)
        return find

    def subset(self, indices: Array) -> Labels:
        return type(self)(self.strings.take(as_arrow(indices)))

    def stored(self) -> dict[str, object]:
        offsets, utf8 = buffers_of(self.strings)
        return {"offsets": offsets, "utf8": utf8, "kind": self.kind}


class DeviceTextLabels(TextLabels):
    """Text that came from cuDF goes back to it. The distinct labels are on the host, which hashes them."""

    on_device = True

    def take(self, indices: Array) -> Any:
        return import_module("cudf").Series.from_arrow(self.ids(indices))

    def take_pairs(self, sources: Array, targets: Array) -> Any:
        return import_module("cudf").DataFrame({"source": self.take(sources), "target": self.take(targets)})
