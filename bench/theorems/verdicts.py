"""Judging a claim by the growth that shows, beside that of a control."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from gpuruling.ground.devices import Array

from .sweeps import Axis, Contender

Curve = Callable[[float], float]
# Growth within this factor of the bound's counts as the bound's.
TOLERANCE = 1.25
HOLDS, FAILS, OPEN = "It holds.", "It does not hold at these sizes.", "These sizes cannot tell"


class Claim(NamedTuple):
    run: Contender
    claimed: str
    measure: str
    axis: Axis
    bound: Curve
    control: Contender
    """A real run that lacks the idea, and so should fail the test."""
    is_lower: bool = False
    note: str = ""

    @property
    def shape(self) -> Array:
        return np.array([self.bound(x) for x in self.axis.values], float)


def growth(costs: Array) -> Array:
    """From the first value to the last, along the straight line that best fits the logarithms. One for each row."""
    slopes: Array = np.polyfit(np.linspace(0, 1, costs.shape[-1]), np.log(costs).T, 1)[0]
    return np.exp(slopes)


def verdict(shape: Array, costs: Array, control: Array, *, is_lower: bool = False) -> str:
    """The costs have a row for each seed, and like the bound's shape a column for each value."""
    if is_lower:
        shape, costs, control = 1 / shape, 1 / costs, 1 / control
    allowed = TOLERANCE * growth(shape)
    if growth(costs).min() > allowed:
        return FAILS
    if growth(costs).mean() > allowed:
        return f"{OPEN}: the seeds disagree."
    if growth(control).min() <= allowed:
        return f"{OPEN}: the control does not fail."
    if costs[:, -1].mean() >= control[:, -1].mean():
        return f"{OPEN}: the control still costs {'more' if is_lower else 'less'}."
    return HOLDS


def wins_from(values: Sequence[float], costs: Array, baseline: Array) -> float | None:
    """The first value from which on the mean cost is below the baseline's."""
    first = int(np.flatnonzero(costs.mean(axis=0) >= baseline.mean(axis=0)).max(initial=-1)) + 1
    return values[first] if first < len(values) else None
