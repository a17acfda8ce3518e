"""Checks of scalar arguments, with messages that name them."""

from __future__ import annotations

from collections.abc import Collection
from numbers import Integral

from .errors import InputError


def whole_number(name: str, value: object, least: int | None = None, most: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    number = int(value)
    if least is not None and number < least:
        raise InputError(f"{name} must be at least {least:,}, not {number:,}")
    if most is not None and number > most:
        raise InputError(f"{name} must be at most {most:,}, not {number:,}")
    return number


def known_name(kind: str, value: object, known: Collection[str]) -> str:
    if not isinstance(value, str) or value not in known:
        raise InputError(f"unknown {kind} {value!r}; the known ones are {', '.join(known)}")
    return value
