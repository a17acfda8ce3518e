"""What fits on the GPU, and what to say when something does not."""

from __future__ import annotations

import functools
import re
import sys
import traceback
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from .arguments import size_text
from .errors import DeviceMemoryError

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

GPU_LIBRARIES = re.compile(r"(cupyx?|cupy_backends|rmm|(pylib)?(cudf|cugraph))\b")
OUT_OF_MEMORY = re.compile("cudaErrorMemoryAllocation|CUDA_ERROR_OUT_OF_MEMORY")


def can_allocate(size: int) -> bool:
    """Asks CuPy's allocator. The driver cannot tell, as it knows neither a pool's limit nor what is free inside it."""
    try:
        sys.modules["cupy"].cuda.alloc(size)
    except MemoryError:
        return False
    return True


def explains_device_memory(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """Turns the GPU libraries' out-of-memory errors into one that says what to do."""

    @functools.wraps(function)
    def explained(*arguments: Parameters.args, **options: Parameters.kwargs) -> Result:
        try:
            return function(*arguments, **options)
        except (MemoryError, RuntimeError) as error:
            if not _is_of_the_device(error):
                raise
            shortage = _shortage(error)
        # Raised out here, it holds no traceback that would keep the run's arrays alive.
        raise DeviceMemoryError(
            f"out of GPU memory: {shortage}. Pass memory= (--memory) with a size well below the GPU's, "
            'such as "1GB", to send the edges through in chunks, or use backend="cpu"'
        )

    return explained


def _is_of_the_device(error: Exception) -> bool:
    """Thrust and RMM raise the same plain `MemoryError` as C++ on the host does. Only its origin tells them apart."""
    if isinstance(error, DeviceMemoryError) or (cupy := sys.modules.get("cupy")) is None:
        return False
    if type(error) is MemoryError:
        modules = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_tb(error.__traceback__))
        return "RMM" in str(error) or any(map(GPU_LIBRARIES.match, modules))
    return isinstance(error, cupy.cuda.memory.OutOfMemoryError) or bool(OUT_OF_MEMORY.search(str(error)))


def _shortage(error: Exception) -> str:
    if not (need := getattr(error, "_size", 0)):
        return f"a step needed more than was free ({error})"
    free = 0
    for halvings in range(1, 9):
        free += (need >> halvings) * can_allocate(free + (need >> halvings))
    return f"a step needed {size_text(need)}, and {size_text(free)} was free"
