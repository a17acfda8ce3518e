"""Loading a backend by its name."""

from __future__ import annotations

import functools
import os
import warnings
from importlib import import_module

from .arguments import known_name, whole_number
from .backend import Backend
from .errors import BackendError
from .host import HostBackend

MOST_THREADS = 1024
# `auto` takes the first that works.
BACKENDS = {
    "cuda": ("gpuruling.kernels.cuda", "load"),
    "cpu": ("gpuruling.kernels.cpu_backend", "CpuBackend"),
    "numpy": ("gpuruling.fallbacks.numpy_backend", "NumpyBackend"),
}


def load_backend(name: str = "auto", threads: int | None = None, memory: int | None = None) -> Backend:
    known_name("backend", name, ["auto", *BACKENDS])
    if threads is not None:
        threads = whole_number("threads", threads, 1, MOST_THREADS)
    module, maker = BACKENDS[automatic_choice(os.getpid()) if name == "auto" else name]
    backend: Backend = getattr(import_module(module), maker)(threads, memory)
    return backend


def load_host_backend(threads: int | None = None) -> HostBackend:
    return host_beside(load_backend(_host_choice(), threads))


def host_beside(backend: Backend) -> HostBackend:
    return backend if isinstance(backend, HostBackend) else load_host_backend(backend.threads)


@functools.cache
def automatic_choice(process: int) -> str:
    """For each process anew: the child of a fork cannot use the GPU that its parent has used."""
    try:
        return load_backend("cuda").name
    except BackendError:
        return _host_choice()


@functools.cache
def _host_choice() -> str:
    try:
        return load_backend("cpu").name
    except BackendError as error:
        warnings.warn(f"gpuruling is running on NumPy alone, which is slower: {error}", stacklevel=1)
        return "numpy"
