"""Figures beside their targets."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Iterable
from typing import Literal, NamedTuple

INTERPRETER = 150_000_000
"""What a process may take beyond `memory`."""
# A process's own peak: that which `wait4` gives starts from its parent's.
WITH_ITS_PEAK = """
import atexit, pathlib, re, sys
from gpuruling.cli import run
atexit.register(lambda: print(re.search(r"VmHWM:\\s+(\\d+)", pathlib.Path("/proc/self/status").read_text())[1]))
run()
"""


class Figure(NamedTuple):
    what: str
    ours: str
    other: str
    value: float
    relation: Literal["≥", "≤"]
    target: float

    @property
    def is_met(self) -> bool:
        return self.value >= self.target if self.relation == "≥" else self.value <= self.target


def ratio(what: str, ours: float, other: float, relation: Literal["≥", "≤"], target: float) -> Figure:
    """A speed-up must be at least its target, and a slow-down at most."""
    return Figure(
        what, f"{ours:.3f} s", f"{other:.3f} s", other / ours if relation == "≥" else ours / other, relation, target
    )


def command(*arguments: object) -> int:
    """The peak of `gpuruling mis`, which verifies its set, in bytes."""
    line = [sys.executable, "-P", "-c", WITH_ITS_PEAK, "mis", *map(str, arguments)]
    done = subprocess.run(line, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return 1024 * int(done.stdout)


def report(title: str, figures: Iterable[Figure], scale: float) -> bool:
    """Whether every target is met. They apply at full size."""
    print(f"\n| {title} | ours | the other | figure | target |\n|---|---|---|---|---|")
    are_met = True
    for figure in figures:
        applies = scale == 1 and figure.target > 0
        verdict = f"{figure.relation} {figure.target:g}, {'met' if figure.is_met else 'MISSED'}" * applies
        print(f"| {figure.what} | {figure.ours} | {figure.other} | {figure.value:.1f} | {verdict} |", flush=True)
        are_met &= figure.is_met or not applies
    return are_met
