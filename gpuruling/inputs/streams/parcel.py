"""Values on their way between the client and Dask's workers."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from ...ground.backend import Backend
from ...ground.devices import Array, is_on_device, to_host
from ...sources.jobs import Job


@dataclasses.dataclass(frozen=True)
class _Bits:
    packed: Array
    length: int


def _with_arrays(value: Any, change: Callable[[Any], Any]) -> Any:
    if isinstance(value, np.ndarray | _Bits) or is_on_device(value):
        return change(value)
    if isinstance(value, Job):
        return dataclasses.replace(
            value, **{f.name: _with_arrays(getattr(value, f.name), change) for f in dataclasses.fields(value)}
        )
    if isinstance(value, tuple):
        return getattr(type(value), "_make", tuple)(_with_arrays(item, change) for item in value)
    return value


class Parcel:
    """A value on its way between processes, with a set as one bit a vertex. Dask does not look inside."""

    def __init__(self, value: Any) -> None:
        self._value = _with_arrays(
            value, lambda a: _Bits(np.packbits(to_host(a)), len(a)) if a.dtype == bool else to_host(a)
        )

    def opened(self, backend: Backend | None = None, *, to_change: bool = True) -> Any:
        """A task may run twice, so it changes only a copy of its input."""

        def unpacked(array: Any) -> Array:
            if isinstance(array, _Bits):
                array = np.unpackbits(array.packed, count=array.length).view(bool)
            elif to_change or not array.flags.writeable:
                array = array.copy()
            placed: Array = array if backend is None else backend.asarray(array)
            return placed

        return _with_arrays(self._value, unpacked)
