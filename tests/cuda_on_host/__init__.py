"""The real CuPy and NVRTC's real PTX, on the host. Call `install` before anything imports CuPy.

runtime.cpp stands in for the CUDA runtime, ptx.py turns each compiled module into C++, and scheduler.cpp runs
warps and blocks as shuffled fibers. It needs Linux on x86-64 and g++. It shows nothing about speed, a GPU's
memory ordering or several GPUs. Sorts are NumPy's, since Thrust comes precompiled, and CUB is off.
"""

import contextlib
import ctypes
import os
import re
import sys
import types

import numpy as np

from . import ptx, toolchain

CAPACITY = 2**32
TRIVIAL_ENTRY_POINTS = {
    "nothing": "setDevice _ensure_context streamWaitEvent streamDestroy moduleUnload",
    "zero": "getDevice streamIsCapturing",
    "one": "getDeviceCount ctxGetCurrent",
    "new_handle": "eventCreate eventCreateWithFlags streamCreate streamCreateWithFlags streamCreateWithPriority",
}
PROPERTIES = {
    "name": b"the host, standing in",
    "major": 8,
    "minor": 0,
    "multiProcessorCount": 1,
    "totalGlobalMem": CAPACITY,
    "warpSize": 32,
}


class Counters(ctypes.Structure):
    """A wait is a blocking call with work queued. `event_waits` block only until an earlier copy is done.

    `reductions` are CuPy's, and its scans: on a GPU they would go through CUB. An operation is unordered if another
    stream has work that the host has not waited for.
    """

    _fields_ = tuple(
        (name, ctypes.c_int64)
        for name in (
            *("launches", "reductions", "waits", "event_waits"),
            *("bytes_to_host", "pinned_bytes_to_device", "pageable_bytes_to_device"),
            *("default_stream_operations", "unordered_operations", "overwritten_uploads"),
            *("bytes_allocated", "peak_bytes", "capacity"),
        )
    )


counters = None
"""Set once the harness is installed."""
_kept_alive, _reducing_modules = [], set()


@contextlib.contextmanager
def counting():
    """Yields an object that, after the block, holds how much each counter rose within it."""
    before, risen = Counters.from_buffer_copy(counters), types.SimpleNamespace()
    yield risen
    for name, _ in Counters._fields_:
        setattr(risen, name, getattr(counters, name) - getattr(before, name))


def forget_queued_work():
    toolchain.runtime_library().host_deviceSynchronize()


def install(sanitizer=None):
    """With a sanitizer, "address" or "thread", gpuruling's own kernels are compiled for it."""
    global counters
    assert "cupy" not in sys.modules, "CuPy has already looked up its entry points"
    cache = str(toolchain.cache_folder() / "cupy")
    os.environ.update(CUPY_COMPILE_WITH_PTX="1", CUPY_ACCELERATORS="", CUPY_CACHE_DIR=cache)
    library, modules = toolchain.runtime_library(), []
    counters = Counters.in_dll(library, "counters")
    counters.capacity = CAPACITY
    _replace_runtime(library, modules)

    import cupy

    compile_for_device = cupy.cuda.compiler._compile_with_cache_cuda

    # Translating here, and not in the callbacks from C, lets an error reach the caller.
    def compile_for_host(source, *arguments, **options):
        module = compile_for_device(source, *arguments, **options)
        if re.search(r"REDUCE\(|__global__ void \w*(scan|bsum)", source):
            _reducing_modules.add(module.ptr)
        if sanitizer and "GR_KERNEL" in source:
            modules[module.ptr - 1] = toolchain.sanitized_library(source, sanitizer)
        else:
            image = modules[module.ptr - 1].decode().rstrip("\0")
            modules[module.ptr - 1] = toolchain.translated_library(ptx.translate(image))
        return module

    cupy.cuda.compiler._compile_with_cache_cuda = compile_for_host
    cupy._core._routines_sorting.thrust = cupy._sorting.sort.thrust = _Sorts()
    if sanitizer == "address":
        cupy.cuda.set_allocator(None)  # the pool would hide the ends of the arrays


def _replace_runtime(library, modules):
    from cupy_backends.cuda.api import driver, runtime

    def replace(name, function):
        capsule = (runtime.__pyx_capi__ | driver.__pyx_capi__)[name]
        ctypes.pythonapi.PyCapsule_SetPointer(ctypes.py_object(capsule), ctypes.cast(function, ctypes.c_void_p))
        _kept_alive.append(function)

    for name in runtime.__pyx_capi__ | driver.__pyx_capi__:
        if hasattr(library, f"host_{name}"):
            replace(name, getattr(library, f"host_{name}"))
    for function, names in TRIVIAL_ENTRY_POINTS.items():
        for name in names.split():
            replace(name, getattr(library, function))

    def load_module(image):
        modules.append(image)
        return len(modules)

    def find_kernel(module, name):
        kernel = ctypes.cast(getattr(modules[module - 1], f"launch_{name}"), ctypes.c_void_p)
        if module in _reducing_modules:
            library.count_as_reduction(kernel)
        return kernel.value

    def describe_pointer(address):
        return runtime.PointerAttributes(0, address, 0, library.host_pointerGetMemoryType(handle(address)))

    def free_and_total():
        return counters.capacity - counters.bytes_allocated, counters.capacity

    handle, anything, signature = ctypes.c_ssize_t, ctypes.py_object, ctypes.PYFUNCTYPE
    replace("moduleLoadData", signature(handle, anything)(load_module))
    replace("moduleGetFunction", signature(handle, handle, anything)(find_kernel))
    replace("pointerGetAttributes", signature(anything, handle)(describe_pointer))
    replace("getDeviceProperties", signature(anything)(lambda: PROPERTIES))
    replace("memGetInfo", signature(anything)(free_and_total))
    # Calls from Python do not go through the capsules.
    runtime.getDevice, runtime.getDeviceCount, runtime.setDevice = lambda: 0, lambda: 1, lambda device: None
    runtime.getDeviceProperties, runtime.memGetInfo = lambda device: PROPERTIES, free_and_total
    runtime.driverGetVersion = runtime.runtimeGetVersion = lambda: 13000
    for name, types_ in {
        "streamSynchronize": [handle],
        "eventRecord": [handle, handle],
        "eventSynchronize": [handle],
        "eventQuery": [handle],
        "eventDestroy": [handle],
    }.items():
        setattr(runtime, name, signature(anything, *types_)((f"host_{name}", library)))


class _Sorts:
    """Along the last axis. Each counts as a wait, which it is with Thrust."""

    available = True

    def _view(self, address, dtype, *shape):
        size = int(np.prod(shape)) * np.dtype(dtype).itemsize
        return np.frombuffer((ctypes.c_char * size).from_address(address), dtype).reshape(shape)

    def sort(self, dtype, data, keys, shape):
        counters.waits += 1
        self._view(data, dtype, *shape).sort()

    def argsort(self, dtype, order, data, keys, shape):
        counters.waits += 1
        self._view(order, "int64", *shape)[:] = self._view(data, dtype, *shape).argsort(kind="stable")

    def lexsort(self, dtype, order, keys, count, length):
        counters.waits += count
        self._view(order, "int64", length)[:] = np.lexsort(self._view(keys, dtype, count, length))
