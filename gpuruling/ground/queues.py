"""Which GPU and stream work goes to. What is handed from one stream to another is finished first."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator
from importlib import import_module
from typing import Any, NamedTuple, Protocol, TypeVar, cast

from .device_memory import explains_device_memory

Method = TypeVar("Method", bound=Callable[..., Any])


class Queue(NamedTuple):
    device: int
    stream: Any

    @contextlib.contextmanager
    def entered(self) -> Iterator[None]:
        with import_module("cupy").cuda.Device(self.device), self.stream:
            yield
            self.stream.synchronize()


class Resident(Protocol):
    _queue: Queue | None
    """Where it was made, if that was on a GPU."""


def finished_queue() -> Queue:
    """The current one, once its work is done."""
    cuda = import_module("cupy").cuda
    (stream := cuda.get_current_stream()).synchronize()
    return Queue(cuda.Device().id, stream)


def on_its_queue(method: Method) -> Method:
    """For a method that works on its object's arrays, whichever GPU and stream are current by then."""

    @functools.wraps(method)
    def moved(self: Resident, *arguments: object, **options: object) -> object:
        if not self._queue:
            return method(self, *arguments, **options)
        with self._queue.entered():
            return method(self, *arguments, **options)

    return cast(Method, explains_device_memory(moved))


@contextlib.contextmanager
def on_default_stream() -> Iterator[None]:
    """RAPIDS works there, and frees its memory there, whichever stream is CuPy's current one."""
    with finished_queue()._replace(stream=import_module("cupy").cuda.Stream.null).entered():
        yield
