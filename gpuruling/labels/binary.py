"""Labels that are bytes, such as digests, or UUIDs. In text they are spelt in hexadecimal."""

from __future__ import annotations

import re
import uuid
from collections.abc import Hashable

import numpy as np

from ..ground.arrow import pa
from ..ground.devices import Array
from ..ground.host import HostBackend
from .ids import Ids, as_text, is_composite, keys_of_ids, sort_of
from .labels import LabelList, as_objects
from .text import TextLabels


class BytesLabels(TextLabels):
    """Its `strings` are `large_binary`."""

    kind = "bytes"

    def codes(self, host: HostBackend) -> Array:
        if self._codes is None:
            self._codes = host.spelt_codes([self.strings], is_tuple=False)
        return self._codes

    def take(self, indices: Array) -> Array:
        return np.fromiter(self.as_list(indices), object, len(indices))

    def parsed(self, ids: Ids) -> LabelList:
        if sort_of(ids) not in ("text", "numbers"):
            return (
                ids
                if sort_of(ids) == self.kind or is_composite(ids)
                else [*map(self._label_of, as_objects(keys_of_ids(ids)))]
            )
        is_hex = re.compile("(?:[0-9a-fA-F]{2}-?)+").fullmatch
        return [self._label_of(bytes.fromhex(x.replace("-", ""))) if is_hex(x) else x for x in as_objects(as_text(ids))]

    def _label_of(self, key: bytes) -> Hashable:
        return key

    def _key_of(self, label: object) -> bytes | None:
        return label if isinstance(label, bytes) else None


class UuidLabels(BytesLabels):
    kind = "UUIDs"

    def ids(self, indices: Array) -> pa.Array:
        return pa.ExtensionArray.from_storage(pa.uuid(), super().ids(indices).cast(pa.binary(16)))

    def _label_of(self, key: bytes) -> Hashable:
        return uuid.UUID(bytes=key) if len(key) == 16 else key

    def _key_of(self, label: object) -> bytes | None:
        return label.bytes if isinstance(label, uuid.UUID) else None


STRING_LABELS: dict[str, type[TextLabels]] = {kind.kind: kind for kind in (TextLabels, BytesLabels, UuidLabels)}
