"""The `gpuruling` command. Exit status: 0 done, 1 the set is not valid, 2 any error of ours, 130 Ctrl-C."""

from __future__ import annotations

import atexit
import gc
import io
import os
import sys
import warnings

from ..ground.errors import BackendError, InputError, ModelLimitError
from .messages import printable, tell


class _NotForArrow:
    """Arrow imports these if it can, and pandas takes longer than most commands. Only Dask needs them."""

    def find_spec(self, name: str, *_: object, **__: object) -> None:
        if name in ("pandas", "cloudpickle"):
            raise ModuleNotFoundError(name)


def run() -> None:
    """For a process of its own, which should start and end quickly."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads would spin, and no step multiplies matrices
    os.environ.setdefault("GOMP_SPINCOUNT", "2000")  # between kernels, Arrow's threads need the cores
    if any(argument.startswith("--memory") for argument in sys.argv):
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # its own keeps more of what is freed
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    if not any(argument.startswith("--scheduler") for argument in sys.argv):
        sys.meta_path.insert(0, _NotForArrow())
    main()


def main() -> None:
    import click

    from .commands import app

    warnings.formatwarning = lambda message, *_, **__: f"warning: {printable(str(message))}\n"
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        sys.exit(app.main(prog_name="gpuruling", standalone_mode=False, max_content_width=120) or 0)
    except click.Abort:
        sys.exit(130)
    except click.ClickException as error:
        error.show()
        sys.exit(2)
    except (InputError, BackendError, ModelLimitError) as error:
        problem = str(error)
    except MemoryError:
        problem = "out of memory"
    except OSError as error:
        problem = error.strerror or str(error)
    tell(f"error: {problem}")
    sys.exit(2)
