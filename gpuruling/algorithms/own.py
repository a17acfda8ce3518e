"""A user's own function as an algorithm. Each model refuses the steps that it lacks, as they come."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Self

from ..ground.errors import InputError
from ..ground.layouts import VertexSet
from ..models import Beeping, Congest, CongestedClique, KMachine, LinearMPC, LowMemoryMPC, Streaming
from ..steps import BulkSteps
from ..steps.public import Steps
from .entry import Algorithm, Found

Function = Callable[[Steps], VertexSet]
MODELS = Congest, Beeping, KMachine, CongestedClique, LinearMPC, LowMemoryMPC, Streaming


@dataclass(frozen=True)
class OwnAlgorithm(Algorithm):
    is_trusted = False
    function: Function = field(kw_only=True)

    @classmethod
    def of(cls, function: Function) -> Self:
        named = getattr(function, "func", function)  # that of a partial
        name = getattr(named, "__name__", type(named).__name__)
        try:
            inspect.signature(function).bind("steps")
        except (TypeError, ValueError) as error:
            raise InputError(f"algorithm: {name} must take the steps as its one argument ({error})") from None
        return cls(name, "", "any set", "", MODELS, takes=("alpha",), takes_constants=False, function=function)

    def run(self, steps: BulkSteps, **arguments: Any) -> Found:
        public = Steps(steps)
        members = public._set(f"what {self.name} returns", self.function(public))
        steps.decided(steps.vertices)
        return Found(members)
