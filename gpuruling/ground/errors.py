"""The exceptions that the library raises."""

from __future__ import annotations

from importlib import import_module
from types import ModuleType


class InputError(ValueError):
    """An argument or a file is not acceptable. The message names it and says why."""


class BackendError(RuntimeError):
    """The backend that was asked for cannot run here. The message says what to do."""


class ModelLimitError(RuntimeError):
    """A step needs more than the model allows. The message names the step, the need and the limit."""


class ModelMismatchError(InputError, ModelLimitError):
    """An algorithm was asked for a model that does not have its steps."""


class SketchError(InputError, ModelLimitError):
    """A sketch was too small for the stream, which shows only at its end."""


class DeviceMemoryError(BackendError, MemoryError):
    """The GPU had no room for a step."""


class NoRoomForAdjacencyError(InputError, DeviceMemoryError):
    """The GPU cannot hold the neighbour lists that an algorithm or a model needs."""


class EdgesChangedError(InputError):
    """An edge list does not hold what it was taken to hold, such as an id out of range."""

    def __init__(self, message: str = "graph: the edge array was changed while it was in use") -> None:
        super().__init__(message)


class UnknownLabelError(InputError):
    """A list names something that is no vertex."""

    def __str__(self) -> str:
        hint = '; unknown_labels="ignore" passes over such labels' * (
            self.args[0] in ("include", "exclude", "priority", "weight")
        )
        return f"{self.args[0]}: {self.args[1]!r} is not a vertex of the graph{hint}"


class TooLittleMemoryError(InputError):
    """`memory` is below what the run needs."""


def import_extra(module: str, extra: str, need: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(f'{need}: from a checkout of gpuruling, run pip install ".[{extra}]"') from None
