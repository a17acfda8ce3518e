"""Timing a call, and checking what it returns."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import gpuruling as gr
from gpuruling.backend import Array

# A call that has used this many seconds is not repeated.
PATIENCE = 4.0


@dataclass(frozen=True)
class Timing:
    seconds: float
    size: int


def measure(call: Callable[[], Array], check: Callable[[Array], int], repeats: int) -> Timing:
    """The best of several calls. `check` sees every result, outside the timing, and gives its size."""
    times: list[float] = []
    while len(times) < repeats and sum(times) < PATIENCE:
        started = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - started)
        size = check(result)
    return Timing(min(times), size)


def checked_size(who: str, graph: Any, members: Array, alpha: int, beta: int) -> int:
    if not (verdict := gr.verify(graph, members, beta, alpha=alpha)):
        sys.exit(f"{who}: {verdict}")
    return len(members)


def seconds_of(function: Callable[..., Any], *arguments: Any, repeats: int = 5, **options: Any) -> float:
    """For a call that gives no set."""
    return measure(lambda: function(*arguments, **options), lambda _: 0, repeats).seconds
