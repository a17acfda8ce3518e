"""The numbers that a paper leaves open, or sets for the sake of a proof. An algorithm lists its own in `CONSTANTS`."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from ..ground.arguments import known_name, number_between
from ..ground.errors import InputError

PRESETS = "practical", "paper"
Value = float | Callable[[int], float]
"""A number, or a function of n."""
Constants = Mapping[str, float]
"""Those of one run."""


class Constant(NamedTuple):
    """Any value from 0 to `most` gives a valid set."""

    practical: Value
    paper: Value
    most: float = 10**6


def ln(factor: float) -> Callable[[int], float]:
    return lambda n: factor * math.log(max(n, 2))


def log(factor: float) -> Callable[[int], float]:
    return lambda n: factor * math.log2(max(n, 2))


def chosen_from(table: Mapping[str, Constant], given: object, algorithm: str) -> dict[str, Value]:
    """From a preset's name, from numbers by name that replace practical ones, or from the only number."""
    if isinstance(given, str):
        preset = known_name("constants", given, PRESETS)
        return {name: getattr(constant, preset) for name, constant in table.items()}
    if not table:
        raise InputError(f"{algorithm} has no constants to set")
    if not isinstance(given, Mapping):
        if len(table) > 1:
            raise InputError(f"constants must name those of {algorithm} that it sets, of {', '.join(table)}")
        given = dict.fromkeys(table, given)
    chosen = chosen_from(table, "practical", algorithm)
    for name, value in given.items():
        most = table[known_name(f"constant of {algorithm}", name, table)].most
        chosen[name] = number_between(f"the constant {name}", value, 0, most, ends_allowed=True)
    return chosen


def at_size(chosen: Mapping[str, Value], n: int) -> Constants:
    return {name: value(n) if callable(value) else value for name, value in chosen.items()}
