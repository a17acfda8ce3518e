"""Arrays that may live on a GPU. Nothing here imports CuPy unless it meets one, or is asked for one."""

from __future__ import annotations

import contextlib
import functools
import sys
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import NDArray

from .arguments import size_text
from .errors import DeviceMemoryError, InputError

Array = NDArray[Any]
Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

DLPACK_CUDA, DLPACK_CUDA_MANAGED = 2, 13


def is_on_device(array: object) -> bool:
    return isinstance(array, getattr(sys.modules.get("cupy"), "ndarray", ()))


def library_of(array: object) -> ModuleType:
    return sys.modules["cupy"] if is_on_device(array) else np


def to_host(array: Any) -> Array:
    on_host: Array = array.get() if is_on_device(array) else array
    return on_host


def moved(array: Array, to_device: bool) -> Array:
    placed: Array = import_module("cupy").asarray(array) if to_device else to_host(array)
    return placed


def is_device_array(value: Any) -> bool:
    """Whether this is an array on a CUDA device, of whichever library."""
    # Arrow has the method even where DLPack cannot describe the array.
    with contextlib.suppress(AttributeError, BufferError, TypeError, ValueError):
        return value.__dlpack_device__()[0] in (DLPACK_CUDA, DLPACK_CUDA_MANAGED)
    return hasattr(value, "__cuda_array_interface__")


def device_view(value: Any, argument: str) -> Array:
    """A CuPy view of such an array. DLPack comes first, as it also orders the two libraries' streams."""
    cupy = import_module("cupy")
    try:
        if not is_on_device(value):
            value = cupy.from_dlpack(value) if hasattr(value, "__dlpack__") else cupy.asarray(value)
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


def can_allocate(size: int) -> bool:
    """Asks CuPy's allocator. The driver cannot tell, as it knows neither a pool's limit nor what is free inside it."""
    try:
        sys.modules["cupy"].cuda.alloc(size)
    except MemoryError:
        return False
    return True


def explains_device_memory(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """Turns CuPy's out-of-memory error into one that says what to do."""

    @functools.wraps(function)
    def explained(*arguments: Parameters.args, **options: Parameters.kwargs) -> Result:
        try:
            return function(*arguments, **options)
        except MemoryError as error:
            cupy = sys.modules.get("cupy")
            if cupy is None or not isinstance(error, cupy.cuda.memory.OutOfMemoryError):
                raise
            message = _out_of_memory(cupy, error)
        # Raised out here, it holds no traceback that would keep the run's arrays alive.
        raise DeviceMemoryError(message)

    return explained


def _out_of_memory(cupy: ModuleType, error: MemoryError) -> str:
    pool, free = cupy.get_default_memory_pool(), []
    if pool.get_limit():
        free.append(max(0, pool.get_limit() - pool.used_bytes()))
    with contextlib.suppress(RuntimeError):
        free.append(cupy.cuda.runtime.memGetInfo()[0])
    need = size_text(error._size) if hasattr(error, "_size") else f"more ({error})"
    return (
        f"out of GPU memory: a step needed {need}, and {size_text(min(free)) if free else 'less'} was free. "
        'Pass memory= (--memory) with a size well below the GPU\'s, such as "1GB", to send the edges through '
        'in chunks, or use backend="cpu"'
    )
