"""Loading a backend by its name."""

from __future__ import annotations

import functools
import os
import sys
import warnings
from importlib import import_module
from importlib.util import find_spec

from .arguments import known_name, whole_number
from .backend import Backend
from .errors import BackendError
from .host import HostBackend

MOST_THREADS = 1024
# Fewer rows are solved on the CPU before CuPy could be imported. It would also compile, and break later forks.
FEWEST_ROWS_FOR_A_GPU = 10**6
# `auto` takes the first that works.
BACKENDS = {
    "cuda": ("gpuruling.kernels.cuda", "load"),
    "cpu": ("gpuruling.kernels.cpu_backend", "CpuBackend"),
    "numpy": ("gpuruling.fallbacks.numpy_backend", "NumpyBackend"),
}
NAMES = ("auto", *BACKENDS)
_imported = functools.cache(import_module)


def load_backend(
    name: str = "auto", threads: int | None = None, memory: int | None = None, host_rows: int | None = None
) -> Backend:
    """`host_rows` is the size of the input, if that is on the host."""
    known_name("backend", name, NAMES)
    if threads is not None:
        threads = whole_number("threads", threads, 1, MOST_THREADS)
    module, maker = BACKENDS[automatic_name(host_rows) if name == "auto" else name]
    backend: Backend = getattr(_imported(module), maker)(threads, memory)
    return backend


def automatic_name(host_rows: int | None) -> str:
    is_small = host_rows is not None and host_rows < FEWEST_ROWS_FOR_A_GPU
    return _host_choice() if is_small else automatic_choice(os.getpid())


def load_host_backend(threads: int | None = None) -> HostBackend:
    return host_beside(load_backend(_host_choice(), threads))


def host_beside(backend: Backend) -> HostBackend:
    return backend if isinstance(backend, HostBackend) else load_host_backend(backend.threads)


@functools.cache
def automatic_choice(process: int) -> str:
    """For each process anew: the child of a fork cannot use the GPU that its parent has used."""
    try:
        return load_backend("cuda").name
    except BackendError as error:
        is_hidden = os.environ.get("CUDA_VISIBLE_DEVICES") in ("", "-1")
        if not is_hidden and (sys.modules.get("cupy") or find_spec("cupy")):
            warnings.warn(f"gpuruling is running on the CPU, although CuPy is installed: {error}", stacklevel=1)
        return _host_choice()


@functools.cache
def _host_choice() -> str:
    try:
        return load_backend("cpu").name
    except BackendError as error:
        warnings.warn(f"gpuruling is running on NumPy alone, which is slower: {error}", stacklevel=1)
        return "numpy"
