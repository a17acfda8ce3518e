"""Lets `pickle` import the modules that stored format 1 names. `api.version_1` gives their classes."""

from __future__ import annotations

from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

FORMER = {"backend", "errors", "graph", "interop", "io", "result", "streams", "verification"}


class FormerModules:
    """A finder and loader of last resort."""

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        package, _dot, rest = name.partition(".")
        is_former = package == "gpuruling" and rest.partition(".")[0] in FORMER
        return ModuleSpec(name, self, is_package=True) if is_former else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = import_module("gpuruling.api.version_1").class_named
