"""What the system says of this process's memory, and making the allocators give back what is free."""

from __future__ import annotations

import contextlib
import ctypes
import os
import sys


def _said(path: str) -> bytes:
    with open(path, "rb", buffering=0) as file:
        return file.read(4096)


def free_memory() -> int:
    """What the system, and a container's limit, leave to this process; or 8 GiB if neither says."""
    sizes = []
    with contextlib.suppress(OSError, ValueError, IndexError):
        sizes.append(1024 * int(_said("/proc/meminfo").split(b"MemAvailable:")[1].split()[0]))
    with contextlib.suppress(OSError, ValueError):
        sizes.append(int(_said("/sys/fs/cgroup/memory.max")))
    if not sizes and sys.platform != "win32":
        with contextlib.suppress(OSError, ValueError):
            sizes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2)
    return min(sizes, default=2**33)


def resident_bytes() -> int:
    """Or 0 if the system does not say."""
    with contextlib.suppress(OSError, ValueError, IndexError):
        return int(_said("/proc/self/statm").split()[1]) * os.sysconf("SC_PAGE_SIZE")
    return 0


def release_what_is_free() -> None:
    """The allocators keep freed blocks, which may come to 100 MB."""
    if "pyarrow" in sys.modules:
        sys.modules["pyarrow"].default_memory_pool().release_unused()
    with contextlib.suppress(OSError, AttributeError, TypeError):  # only glibc has it
        ctypes.CDLL(None).malloc_trim(0)
