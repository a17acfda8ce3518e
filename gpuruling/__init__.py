"""Ruling sets and maximal independent sets of large graphs.

The names in `__all__` are the public interface. Every submodule but `models` is private.
"""

from pkgutil import extend_path

# In a checkout, `gpuruling.kernels` and `gpuruling.fallbacks` are found in the installed copy.
__path__ = extend_path(__path__, __name__)

from . import models
from .errors import BackendError, InputError, ModelLimitError
from .graph.graph import Graph
from .interop import as_graph
from .io import read
from .result import RulingSet
from .solve import maximal_independent_set, ruling_set
from .streams.edge_stream import EdgeStream, scan
from .verification import Verdict, verify

__version__ = "0.1.0"

__all__ = [
    "BackendError",
    "EdgeStream",
    "Graph",
    "InputError",
    "ModelLimitError",
    "RulingSet",
    "Verdict",
    "as_graph",
    "maximal_independent_set",
    "models",
    "read",
    "ruling_set",
    "scan",
    "verify",
]
