"""Compiling with g++, once for each text, into a folder that processes share."""

import ctypes
import functools
import hashlib
import os
import re
import subprocess
import sysconfig
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
SANITIZERS = {
    "address": ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"],
    "thread": ["-fsanitize=thread"],
}


@functools.cache
def cache_folder():
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(HERE.glob("*.h")))).hexdigest()
    folder = Path(tempfile.gettempdir(), f"gpuruling-tests-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    assert folder.stat().st_uid == os.getuid(), f"{folder} belongs to someone else"
    (folder / digest[:16]).mkdir(exist_ok=True)
    return folder / digest[:16]


def compiled(text, *flags, suffix=".so"):
    target = cache_folder() / (hashlib.sha256(repr((text, flags)).encode()).hexdigest()[:32] + suffix)
    if not target.exists():
        partial = target.with_suffix(f".{os.getpid()}")
        command = ["g++", "-std=c++17", "-fPIC", f"-I{HERE}", "-xc++", "-", "-xnone", *flags, "-o", partial]
        environment = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
        done = subprocess.run(command, input=text, capture_output=True, text=True, env=environment)
        assert done.returncode == 0, done.stderr[:4000]
        partial.replace(target)
    return str(target)


@functools.cache
def runtime_library():
    text = (HERE / "runtime.cpp").read_text()
    return ctypes.PyDLL(compiled(text, "-O2", "-shared", f"-I{sysconfig.get_paths()['include']}"))


@functools.cache
def scheduler(*flags, suffix=".so"):
    return compiled((HERE / "scheduler.cpp").read_text(), "-O2", *flags, suffix=suffix)


def translated_library(text):
    flags = "-O1", "-w", "-fwrapv", "-fno-strict-aliasing", "-shared", "-nostdlib"
    return ctypes.CDLL(compiled(text, *flags, scheduler("-shared"), "-lgcc", "-lm"))


def sanitized_library(cuda_text, sanitizer):
    """CUDA C++ as it is written, not by way of PTX, so that reports name its own functions."""
    kernels = re.findall(r"^GR_KERNEL (\w+)", cuda_text, re.M)
    exports = "".join(f"\nSIMT_EXPORT({name}, gr::cuda::{name})" for name in kernels)
    annotated = scheduler("-c", "-fvisibility=hidden", f"-DSIMT_{sanitizer[0].upper()}SAN", suffix=".o")
    flags = "-O1", "-g", "-shared", "-fvisibility=hidden", *SANITIZERS[sanitizer], annotated
    return ctypes.CDLL(compiled(f'#include "intrinsics.h"\n{cuda_text}{exports}', *flags))


def sanitizer_environment(sanitizer):
    """For a Python process that will load sanitized code."""
    libraries = [f"lib{sanitizer[0]}san.so", "libstdc++.so"]
    paths = [subprocess.check_output(["g++", f"-print-file-name={name}"], text=True) for name in libraries]
    return os.environ | {
        "LD_PRELOAD": " ".join(map(str.strip, paths)),
        "ASAN_OPTIONS": "detect_leaks=0:detect_stack_use_after_return=0",
        "TSAN_OPTIONS": "halt_on_error=1:ignore_noninstrumented_modules=1",
        "OPENBLAS_NUM_THREADS": "1",
    }
