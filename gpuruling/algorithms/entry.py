"""What the table says of an algorithm, and the checks that follow from it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from types import ModuleType
from typing import Any, ClassVar, NamedTuple

from ..ground.errors import InputError, ModelMismatchError
from ..ground.layouts import VertexSet
from ..ground.sharing import cached
from ..models import Streaming
from ..models.account import Model
from ..steps import BulkSteps
from .constants import Constant, at_size, chosen_from

Check = Callable[[str, Any], Any]
"""From an option's name and value to the value to use."""
# An argument of `ruling_set`: what an algorithm must take to honour it, and one that does.
HONOURED_BY = {
    "order": ("ranks", "greedy"),
    "priority": ("ranks", "greedy"),
    "include": ("include", "greedy"),
    "weight": ("weight", "largest"),
}


class Found(NamedTuple):
    """What an algorithm returns, if it has more to say than its members."""

    members: VertexSet
    is_optimal: bool = False


@dataclass(frozen=True)
class Algorithm:
    is_trusted: ClassVar[bool] = True
    """If not, its set is verified before anyone sees it."""
    name: str
    module: str
    """Has a function of this name. It takes the steps, then as keywords its options and what `takes` names."""
    gives: str
    source: str
    models: tuple[type[Model], ...]
    takes: tuple[str, ...] = ()
    """Any of alpha, beta, n, ranks, include, weight, memory and advance. Without alpha it serves only α = 2."""
    least_beta: int = 0
    uses_degrees: bool = True
    options: Mapping[str, Check] = field(default_factory=dict)
    takes_constants: bool = True
    """If its module has no `CONSTANTS`, the presets all mean the same."""
    bytes_per_vertex: int = 40
    """The peak of its state on a stream."""
    why_no_more: str = ""
    """Follows the refusal of an alpha or a beta."""

    @cached
    def _loaded(self) -> ModuleType:
        return import_module(f".{self.module}", __package__)

    @property
    def constants(self) -> Mapping[str, Constant]:
        """Where a module has several algorithms, each has a table that bears its name."""
        return getattr(self._loaded, f"{self.name.upper()}_CONSTANTS", getattr(self._loaded, "CONSTANTS", {}))

    def run(self, steps: BulkSteps, **arguments: Any) -> Found:
        """With what `takes` names, and the checked options."""
        if "constants" in arguments:
            arguments["constants"] = at_size(arguments["constants"], arguments.get("n", 0))
        found = getattr(self._loaded, self.name)(steps, **arguments)
        return found if isinstance(found, Found) else Found(found)

    @property
    def option_names(self) -> list[str]:
        return ["constants"] * self.takes_constants + list(self.options)

    @property
    def can_stream(self) -> bool:
        return Streaming in self.models

    @property
    def is_one_pass(self) -> bool:
        return self.models == (Streaming,)

    @property
    def model_names(self) -> str:
        return ", ".join(model.__name__ for model in self.models) or "no model"

    def can_give(self, alpha: int, beta: int) -> bool:
        return ("alpha" in self.takes or alpha == 2) and beta >= self.least_beta

    def check(self, alpha: int, beta: int, given: list[str], model: object, table: Iterable[Algorithm]) -> None:
        """Raises for whatever this algorithm cannot honour, and names those that can."""
        if model is not None and not isinstance(model, Model):
            raise InputError(f"model must be one of gpuruling.models, such as Congest(); not {model!r}")

        def others() -> str:
            able = [a.name for a in table if a.can_give(alpha, beta) and (model is None or isinstance(model, a.models))]
            return f"these can: {', '.join(able)}" if able else "none can"

        if not self.can_give(alpha, beta):
            where = "" if model is None else f"in {model!r}, "
            raise InputError(
                f"{self.name} gives {self.gives}, not alpha={alpha}, beta={beta}{self.why_no_more}; {where}{others()}"
            )
        if model is not None and not isinstance(model, self.models):
            instead = f"only in {self.model_names}" if self.models else "nor in any other model"
            raise ModelMismatchError(
                f"{self.name} cannot run in {model!r}, {instead}; "
                f"of the algorithms for alpha={alpha}, beta={beta}, {others()}"
            )
        for argument in given:
            if (honoured := HONOURED_BY[argument])[0] not in self.takes:
                raise InputError(f"{self.name} cannot honour {argument}; use {honoured[1]}")

    def checked_options(self, given: Mapping[str, object], model: Model | None) -> dict[str, Any]:
        """With those that it takes from its model."""
        options, names = {}, self.option_names
        if unknown := [option for option in given if option not in names]:
            known = f"its options are {', '.join(names)}" if names else "it has none of its own"
            raise InputError(f"unknown option {unknown[0]!r} for {self.name}; {known}")
        if self.takes_constants and (
            chosen := chosen_from(self.constants, given.get("constants", "practical"), self.name)
        ):
            options["constants"] = chosen
        for option in self.options.keys() & given:
            options[option] = self.options[option](option, given[option])
        for option, value in ({} if model is None else model._parameters()).items():
            if option in self.options and options.setdefault(option, value) != value:
                raise InputError(f"{option}={options[option]!r} contradicts the model, {model!r}")
        return options
