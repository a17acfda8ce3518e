"""From the flags that choose an algorithm and a model to the arguments of `ruling_set`."""

from __future__ import annotations

import dataclasses
import re
from typing import Any

from .. import models
from ..ground.arguments import known_name
from ..ground.errors import InputError
from ..models.account import Model

MODELS: dict[str, type[Model]] = {
    "congest": models.Congest,
    "beeping": models.Beeping,
    "k-machine": models.KMachine,
    "congested-clique": models.CongestedClique,
    "linear-mpc": models.LinearMPC,
    "low-memory-mpc": models.LowMemoryMPC,
    "streaming": models.Streaming,
}
CHOICES = [
    "constants",
    "k",
    "epsilon",
    "total",
    "batch",
    "ids",
    "sketch_size",
    "bandwidth",
    "routing",
    "memory_factor",
    "effort",
]


def how_to_solve(given: dict[str, Any]) -> dict[str, Any]:
    """A flag goes to the model if that has such a parameter, and otherwise to the algorithm."""
    options = {name: given[name] for name in CHOICES if given.get(name) is not None}
    if re.fullmatch("[0-9]{1,9}", options.get("batch", "")):
        options["batch"] = int(options["batch"])
    if "constants" in options:
        options["constants"] = _constants(options["constants"])
    if given["model"] is not None:
        kind = _model_named(given["model"])
        own = [field.name for field in dataclasses.fields(kind) if field.name in options]
        if kind is models.KMachine and "k" not in own:
            raise InputError("--model k-machine needs the number of machines, as in --k 16")
        options["model"] = kind(**{name: options.pop(name) for name in own})
    return options | {name: given[name] for name in ("algorithm", "order", "seed")}


def _constants(text: str) -> object:
    """A preset, a number, or numbers by name as in gamma=2,c=1."""
    try:
        if "=" not in text:
            return text if text.isalpha() else float(text)
        return {name.strip(): float(value) for name, value in (part.split("=") for part in text.split(","))}
    except ValueError:
        raise InputError(f"--constants takes practical, paper, a number, or name=number,...; not {text!r}") from None


def _model_named(name: str) -> type[Model]:
    """Case, hyphens and underscores do not matter, so the class's own name will do."""
    spelt = {known.replace("-", ""): known for known in MODELS}
    return MODELS[known_name("model", spelt.get(re.sub("[-_]", "", name.lower()), name), MODELS)]
