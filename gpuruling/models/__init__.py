"""Models of computation. Pass one as ``model=``, and the result's `cost` counts the run in it.

The names in `__all__` are public, and the submodules private. The manual has each model's charging rules.
"""

from .beeping import Beeping
from .clique import CongestedClique
from .congest import Congest
from .cost import Cost, Phase, Step
from .k_machine import KMachine
from .mpc import LinearMPC, LowMemoryMPC
from .streaming import Streaming
from .trace import Trace

__all__ = [
    "Beeping",
    "Congest",
    "CongestedClique",
    "Cost",
    "KMachine",
    "LinearMPC",
    "LowMemoryMPC",
    "Phase",
    "Step",
    "Streaming",
    "Trace",
]
