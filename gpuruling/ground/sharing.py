"""Caches and locks for objects that threads and forked processes share."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable
from typing import Any, Generic, TypeVar, cast

Value = TypeVar("Value")


class cached(Generic[Value]):
    """`functools.cached_property` without Python 3.11's lock, which a fork may inherit while it is held."""

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> Value:
        if instance is None:
            return cast(Value, self)
        value: Value = vars(instance).setdefault(self._compute.__name__, self._compute(instance))
        return value


class Locks:
    """One for each process, since the child of a fork lacks the thread that may have held its parent's."""

    def __init__(self) -> None:
        self._locks: dict[int, threading.RLock] = {}

    def own(self) -> threading.RLock:
        return self._locks.setdefault(os.getpid(), threading.RLock())
