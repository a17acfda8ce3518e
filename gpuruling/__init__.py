"""Ruling sets and maximal independent sets of large graphs.

The names in `__all__` are the public interface. Every submodule but `models` is private.
"""

import sys
from importlib import import_module
from pkgutil import extend_path
from typing import TYPE_CHECKING, Any

from .ground import VERSION
from .ground.former_names import FormerModules

# In a checkout, `gpuruling.kernels` and `gpuruling.fallbacks` are found in the installed copy.
__path__ = extend_path(__path__, __name__)

if TYPE_CHECKING:
    from . import models
    from .api.graph import Graph, as_graph
    from .api.implied import Buckets, Points
    from .api.reading import EdgeStream, read, scan
    from .api.result import RulingSet
    from .api.solve import maximal_independent_set, ruling_set
    from .api.verification import Verdict, verify
    from .ground.errors import BackendError, InputError, ModelLimitError
    from .report.comparison import Comparison, compare
    from .report.sweeping import Sweep, sweep
    from .steps.public import Steps

__version__ = VERSION
sys.meta_path.append(FormerModules())

__all__ = [
    "BackendError",
    "Buckets",
    "Comparison",
    "EdgeStream",
    "Graph",
    "InputError",
    "ModelLimitError",
    "Points",
    "RulingSet",
    "Steps",
    "Sweep",
    "Verdict",
    "as_graph",
    "compare",
    "maximal_independent_set",
    "models",
    "read",
    "ruling_set",
    "scan",
    "sweep",
    "verify",
]

# A module is loaded when one of its names is first used.
_HOMES = {
    "ground.errors": ("BackendError", "InputError", "ModelLimitError"),
    "api.graph": ("Graph", "as_graph"),
    "api.implied": ("Buckets", "Points"),
    "api.reading": ("EdgeStream", "read", "scan"),
    "api.result": ("RulingSet",),
    "api.solve": ("maximal_independent_set", "ruling_set"),
    "api.verification": ("Verdict", "verify"),
    "report.comparison": ("Comparison", "compare"),
    "report.sweeping": ("Sweep", "sweep"),
    "steps.public": ("Steps",),
}


def __getattr__(name: str) -> Any:
    if name == "models":
        return import_module(".models", __name__)
    for module, names in _HOMES.items():
        if name in names:
            return globals().setdefault(name, getattr(import_module(f".{module}", __name__), name))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
