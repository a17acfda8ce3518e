"""The `cuda` backend. This module finds out whether it can run, and imports CuPy only if it may."""

from __future__ import annotations

import ctypes
import re
import sys

from gpuruling.ground.backend import Backend
from gpuruling.ground.errors import BackendError

INSTALL_CUPY = 'from a checkout of gpuruling, run pip install ".[cuda13]", or ".[cuda12]" for a CUDA 12 driver'
INSTALL_DRIVER = f"it needs an NVIDIA GPU with its driver installed, and CuPy: {INSTALL_CUPY}"
# Before it, a sort that runs out of memory may return wrong data.
OLDEST_CUPY = 14, 2
OLDEST_FOR_CUDA_13 = 75


def load(threads: int | None, memory: int | None) -> Backend:
    """`threads` bounds the host's threads, which build a graph that is too large to build on the device."""
    # Importing CuPy takes longer than most solves, so a machine without a driver is spared it.
    if "cupy" not in sys.modules and not _has_driver():
        raise BackendError(f"the cuda backend found no NVIDIA driver; {INSTALL_DRIVER}")
    try:
        import cupy
    except ImportError as error:
        raise BackendError(f"the cuda backend needs CuPy ({_one_line(error)}); {INSTALL_CUPY}") from None
    if tuple(map(int, re.findall(r"\d+", cupy.__version__)[:2])) < OLDEST_CUPY:
        raise BackendError(f"the cuda backend needs CuPy 14.2 or later, not {cupy.__version__}; {INSTALL_CUPY}")
    try:
        problem = None if cupy.cuda.runtime.getDeviceCount() else "none is visible"
    except RuntimeError as error:
        problem = _one_line(error)
    if problem:
        raise BackendError(f"the cuda backend found no usable GPU ({problem}); {INSTALL_DRIVER}")
    capability = int(cupy.cuda.Device().compute_capability)
    if capability < OLDEST_FOR_CUDA_13 and cupy.cuda.runtime.runtimeGetVersion() >= 13000:
        raise BackendError(
            f"the cuda backend cannot use this GPU of compute capability {capability / 10} with CUDA 13; "
            'run pip uninstall cupy-cuda13x and, from a checkout of gpuruling, pip install ".[cuda12]"'
        )

    from .backend import CudaBackend
    from .launch import kernels_for

    try:
        kernels_for(cupy.cuda.Device().id, "")
    except Exception as error:  # CuPy has many kinds, with no common base
        raise BackendError(
            f"the CUDA kernels do not compile or load ({_one_line(error)}); for NVRTC, {INSTALL_CUPY}"
        ) from error
    return CudaBackend(threads, memory)


def _has_driver() -> bool:
    try:
        ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return False
    return True


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split())[:300]
