"""Checks of scalar arguments, with messages that name them."""

from __future__ import annotations

import re
from collections.abc import Collection
from numbers import Integral, Real

from .errors import InputError

LEAST_MEMORY = 4096


def whole_number(name: str, value: object, least: int | None = None, most: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, (int, Integral)):  # int is far sooner checked
        raise InputError(f"{name} must be a whole number, not {value!r}")
    number = int(value)
    if least is not None and number < least:
        raise InputError(f"{name} must be at least {least:,}, not {number:,}")
    if most is not None and number > most:
        raise InputError(f"{name} must be at most {most:,}, not {number:,}")
    return number


def number_between(name: str, value: object, low: float, high: float, *, ends_allowed: bool = False) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} must be a number, not {value!r}")
    number = float(value)
    if not (low <= number <= high if ends_allowed else low < number < high):
        how = f"from {low:g} to {high:g}" if ends_allowed else f"above {low:g} and below {high:g}"
        raise InputError(f"{name} must be {how}, not {value!r}")
    return number


def known_name(kind: str, value: object, known: Collection[str]) -> str:
    if not isinstance(value, str) or value not in known:
        raise InputError(f"unknown {kind} {value!r}; the known ones are {', '.join(known)}")
    return value


def memory_size(value: object) -> int | None:
    """Bytes, from a number or from text such as 2GB or 1.5GiB."""
    if value is None:
        return None
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, str):
        match = re.fullmatch(r"\s*(\d{1,20}(?:\.\d*)?|\.\d+)\s*(?:([kmgt])(i?))?b?\s*", value.lower())
        if not match:
            raise InputError(f'memory must be a number of bytes or a size such as "2GB", not {value!r}')
        power = " kmgt".index(match[2] or " ")
        value = int(float(match[1]) * (1024 if match[3] else 1000) ** power)
    return whole_number("memory", value, LEAST_MEMORY)


def size_text(size: int) -> str:
    power = min((len(str(size)) - 1) // 3, 4)
    return f"{size / 1000**power:.1f} {' kMGT'[power]}B" if power else f"{size} bytes"
