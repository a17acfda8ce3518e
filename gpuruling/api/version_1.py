"""Opens pickles of stored format 1, which hold the private classes of that release under their names.

Each such name stands for a bare record here. The state of a `Graph` or `RulingSet` is then taken from the records, and
turned into format 2. Of the classes whose names are still in use, only the attributes that the pickle gave are read.
"""

from __future__ import annotations

from typing import Any, cast

from ..ground.devices import to_host
from ..ground.errors import BackendError, InputError, ModelLimitError
from ..ground.layouts import VertexSet
from ..ground.strings import buffers_of
from ..inputs.streams.fingerprint import Fingerprint
from .graph import Graph
from .reading import EdgeStream
from .result import RulingSet
from .stored import Stored
from .verification import Verdict


class Record:
    def __getattr__(self, name: str) -> Any:
        raise AttributeError(name)


class _DeviceText(Record):
    pass


class _Upgraded:
    """Becomes the public class once it has its state."""

    def __setstate__(self, old: Stored) -> None:
        is_graph = "_indexed" in old
        state = _graph(old["_indexed"], old["_indexed"].present) if is_graph else _ruling_set(old)
        self.__class__ = cast(type, Graph if is_graph else RulingSet)
        self.__setstate__(state)


class _UpgradedStream:
    def __setstate__(self, old: Stored) -> None:
        self.__class__ = cast(type, EdgeStream)
        self.__setstate__({"version": 2, **_origin(old["_feed"]), "n": old["n"], "m": old["m"]})


SUCCESSORS: dict[str, type] = {
    "Graph": _Upgraded,
    "RulingSet": _Upgraded,
    "EdgeStream": _UpgradedStream,
    "Fingerprint": Fingerprint,
    "DeviceTextLabels": _DeviceText,
    **{kind.__name__: kind for kind in (Verdict, InputError, BackendError, ModelLimitError)},
}


def class_named(name: str) -> type:
    if name.startswith("__"):
        raise AttributeError(name)
    return SUCCESSORS.get(name, Record)


def _graph(holder: Record, present: VertexSet | None) -> Stored:
    labels = vars(holder.labels)
    on_device = labels.get("on_device", isinstance(holder.labels, _DeviceText))
    return {
        "version": 2,
        "on_device": on_device,
        "edges": _edges(holder.source),
        "labels": _labels(labels),
        "present": to_host(present),
    }


def _labels(old: Stored) -> Stored:
    if "_range" in old:
        return {"first": old["_range"].start, "count": len(old["_range"])}
    if "strings" in old:
        return dict(zip(("offsets", "utf8"), buffers_of(old["strings"]), strict=True), kind="text")
    return {"integers": to_host(old["values"])} if "values" in old else {"objects": old["_objects"]}


def _edges(source: Record) -> Stored:
    old = vars(getattr(source, "_edges", source))
    if "_parts" in old:
        return {"partitions": old["_parts"], "fingerprint": old["_fingerprint"]}
    if "_feed" in old:
        declared = {"n": old["_declared_n"], "m": old["_declared_rows"]}
        return _origin(old["_feed"]) | declared | {"fingerprint": old["_known"].fingerprint}
    return {name: to_host(old[name]) for name in ("offsets", "neighbours", "sources", "targets") if name in old}


def _origin(feed: Record) -> Stored:
    if hasattr(feed, "_chunks"):
        return {"chunks": feed._chunks}
    return {
        "path": feed.path,
        "reading": {name: getattr(feed.reading, name) for name in ("format", "columns", "where", "header", "signs")},
    }


def _ruling_set(old: Stored) -> Stored:
    steps, ranks = old["_steps"], old["_ranks"]
    return _graph(steps, steps.vertices) | {
        "members": to_host(old["_members"]),
        "ranks": ranks and {"keys": to_host(ranks.keys)},
        "seed": steps.randomness.seed,
        "cost": old["cost"] and old["cost"].to_dict(),
        **{name: old[name] for name in ("alpha", "beta", "algorithm", "backend")},
    }
