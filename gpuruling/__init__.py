"""Ruling sets and maximal independent sets of large graphs.

The names in `__all__` are the public interface. Every submodule but `models` is private.
"""

from importlib import import_module
from pkgutil import extend_path
from typing import TYPE_CHECKING, Any

# In a checkout, `gpuruling.kernels` and `gpuruling.fallbacks` are found in the installed copy.
__path__ = extend_path(__path__, __name__)

if TYPE_CHECKING:
    from . import models
    from .errors import BackendError, InputError, ModelLimitError
    from .graph.graph import Graph
    from .interop import as_graph
    from .io import read
    from .report.comparison import Comparison, compare
    from .result import RulingSet
    from .solve import maximal_independent_set, ruling_set
    from .streams.edge_stream import EdgeStream, scan
    from .verification import Verdict, verify

__version__ = "0.1.0"

__all__ = [
    "BackendError",
    "Comparison",
    "EdgeStream",
    "Graph",
    "InputError",
    "ModelLimitError",
    "RulingSet",
    "Verdict",
    "as_graph",
    "compare",
    "maximal_independent_set",
    "models",
    "read",
    "ruling_set",
    "scan",
    "verify",
]

# A module is loaded when one of its names is first used.
_HOMES = {
    "errors": ("BackendError", "InputError", "ModelLimitError"),
    "graph.graph": ("Graph",),
    "interop": ("as_graph",),
    "io": ("read",),
    "report.comparison": ("Comparison", "compare"),
    "result": ("RulingSet",),
    "solve": ("maximal_independent_set", "ruling_set"),
    "streams.edge_stream": ("EdgeStream", "scan"),
    "verification": ("Verdict", "verify"),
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
