"""The `gpuruling` command. Exit status: 0 done, 1 the set is not valid, 2 any error of ours, 130 Ctrl-C."""

from __future__ import annotations

import io
import sys
import warnings
from types import ModuleType
from typing import cast

from ..ground.errors import BackendError, InputError, ModelLimitError
from .commands import app
from .messages import printable, tell


class _NoPandas:
    """Arrow imports pandas if it can, which takes longer than most commands."""

    def find_spec(self, name: str, *_: object, **__: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def run() -> None:
    """For a process of its own."""
    if not any(argument.startswith("--scheduler") for argument in sys.argv):
        sys.meta_path.insert(0, _NoPandas())
    main()


def main() -> None:
    warnings.formatwarning = lambda message, *_, **__: f"warning: {printable(str(message))}\n"
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="gpuruling")
    except (InputError, BackendError, ModelLimitError) as error:
        problem = str(error)
    except MemoryError:
        problem = "out of memory"
    except OSError as error:
        problem = error.strerror or str(error)
    else:
        return
    tell(f"error: {problem}")
    sys.exit(2)
