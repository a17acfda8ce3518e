"""Arrays that may live on a GPU. Nothing here imports CuPy unless it meets one, or is asked for one."""

from __future__ import annotations

import contextlib
import sys
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

Array = NDArray[Any]

DLPACK_CUDA, DLPACK_CUDA_MANAGED = 2, 13
# CuPy's boolean indexing overflows from 2³¹ entries on.
LONGEST_MASK = 2**30


def is_on_device(array: object) -> bool:
    return "cupy" in sys.modules and isinstance(array, getattr(sys.modules["cupy"], "ndarray", ()))


def library_of(array: object) -> ModuleType:
    return sys.modules["cupy"] if is_on_device(array) else np


def to_host(array: Any) -> Array:
    on_host: Array = array
    if not is_on_device(array):
        return on_host
    if array.ndim == 1 and not array.flags.c_contiguous:
        # CuPy packs it on the device first, where there may be no room for all of it.
        on_host, step = np.empty(len(array), array.dtype), max(2**12, len(array) // 32)
        for first in range(0, len(array), step):
            on_host[first : first + step] = array[first : first + step].get()
    else:
        on_host = array.get()
    return on_host


def moved(array: Array, to_device: bool) -> Array:
    placed: Array = import_module("cupy").asarray(array) if to_device else to_host(array)
    return placed


def is_device_array(value: Any) -> bool:
    """Whether this is an array on a CUDA device, of whichever library."""
    if type(value) is np.ndarray:
        return False
    # Arrow has the method even where DLPack cannot describe the array.
    with contextlib.suppress(AttributeError, BufferError, TypeError, ValueError):
        return value.__dlpack_device__()[0] in (DLPACK_CUDA, DLPACK_CUDA_MANAGED)
    with contextlib.suppress(TypeError):  # from cuDF's categories
        return hasattr(value, "__cuda_array_interface__")
    return False


def device_view(value: Any, argument: str) -> Array:
    """A CuPy view of such an array. DLPack comes first, as it also orders the two libraries' streams."""
    cupy = import_module("cupy")
    try:
        if not is_on_device(value) and hasattr(value, "__dlpack__"):
            value = cupy.from_dlpack(value)
        elif not is_on_device(value):
            cupy.cuda.Stream.null.synchronize()  # cuDF works there, and names no stream for CuPy to wait for
            value = cupy.asarray(value)
    except (BufferError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(f"{argument} cannot be read as a CuPy array: {error}") from None
    owner, current = value.data.device_id, cupy.cuda.Device().id
    if value.size and owner != current:
        raise InputError(
            f"{argument} is on GPU {owner}, but GPU {current} is current; "
            f"make the call inside `with cupy.cuda.Device({owner}):`"
        )
    view: Array = value
    return view


def extremes(values: Array) -> tuple[int, int]:
    """The least and the greatest of 0 and some integers. CuPy would reduce a column with strides in a single block."""
    values = library_of(values).ascontiguousarray(values) if is_on_device(values) else values
    return (min(int(values.min()), 0), max(int(values.max()), 0)) if len(values) else (0, 0)


def masked(values: Array, mask: Array) -> Array:
    """`values[mask]`, for arrays with an entry per arc."""
    if not is_on_device(values) or len(mask) <= LONGEST_MASK:
        return values[mask]
    parts = (slice(first, first + LONGEST_MASK) for first in range(0, len(mask), LONGEST_MASK))
    kept: Array = library_of(values).concatenate([values[part][mask[part]] for part in parts])
    return kept
