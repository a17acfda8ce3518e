"""Timing a call, and checking what it returns."""

from __future__ import annotations

import itertools
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import gpuruling as gr
from gpuruling.ground.devices import Array

Key = TypeVar("Key")

# A call that has used this many seconds is not repeated.
PATIENCE = 10.0
# A quicker call than this is made twice in its turn, since the first finds the caches cold.
QUICK = 0.3


@dataclass(frozen=True)
class Timing:
    seconds: float
    size: int


class Contender(NamedTuple):
    call: Callable[[], Any]
    check: Callable[[Any], int] = lambda _: 0
    """Sees every result, outside the timing, and gives its size."""


def measure_in_turns(contenders: Mapping[Key, Contender], repeats: int) -> dict[Key, Timing]:
    """The best time of each. They take turns, so that a slow spell of the machine falls on all alike."""
    times: dict[Key, list[float]] = {key: [] for key in contenders}
    sizes = {}
    for _, (key, (call, check)) in itertools.product(range(repeats), contenders.items()):
        for is_again in False, True:
            if sum(times[key]) < PATIENCE and not (is_again and (repeats == 1 or times[key][-1] > QUICK)):
                started = time.perf_counter()
                result = call()
                times[key].append(time.perf_counter() - started)
                sizes[key] = check(result)
    return {key: Timing(min(times[key]), sizes[key]) for key in contenders}


def seconds_in_turns(*calls: Callable[[], Any], repeats: int = 5) -> list[float]:
    """For calls that give no set."""
    return [timing.seconds for timing in measure_in_turns(dict(enumerate(map(Contender, calls))), repeats).values()]


def checked_size(who: str, graph: Any, members: Array, alpha: int, beta: int) -> int:
    if not (verdict := gr.verify(graph, members, beta, alpha=alpha)):
        sys.exit(f"{who}: {verdict}")
    return len(members)
