"""What pickles of the public classes hold: dictionaries of plain arrays and numbers, with a version."""

from __future__ import annotations

import contextlib
from typing import Any

from ..ground.backend import Backend
from ..ground.devices import moved, to_host
from ..ground.errors import BackendError, InputError
from ..ground.geometry import Cloud
from ..ground.layouts import Columns, Csr
from ..ground.loading import load_backend, load_host_backend
from ..ground.strings import strings_of
from ..inputs.input import Opening
from ..inputs.options import Reading
from ..inputs.paths import Paths
from ..inputs.reader import Origin
from ..inputs.streams.chunks import Chunks
from ..inputs.streams.cluster import ClusterStream, Partitions
from ..inputs.streams.fingerprint import Fingerprint
from ..inputs.streams.local import FedStream, Knowledge
from ..labels.binary import STRING_LABELS
from ..labels.census import Vertices
from ..labels.indexed import IndexedGraph
from ..labels.integers import IntegerLabels, RangeLabels
from ..labels.labels import Labels
from ..labels.objects import ObjectLabels
from ..labels.text import DeviceTextLabels
from ..labels.tuples import Individuals, TupleLabels
from ..models.cost import Cost, Phase, Step
from ..sources.buckets import HeldBuckets, Memberships
from ..sources.in_memory import Adjacency, EdgeList
from ..sources.points import Points
from ..sources.source import Source

FORMAT = 2
Stored = dict[str, Any]


def checked(state: Stored) -> Stored:
    if state["version"] > FORMAT:
        raise InputError(
            f"this pickle has format {state['version']}, from a later gpuruling; this one reads up to {FORMAT}"
        )
    return state


def stored_graph(graph: IndexedGraph) -> Stored:
    present = None if graph.present is None else to_host(graph.present)
    parts = {"edges": graph.source.stored(), "labels": graph.labels.stored(), "present": present}
    return {"version": FORMAT, "on_device": graph.labels.on_device, **parts}


def graph_from(state: Stored) -> tuple[IndexedGraph, Backend]:
    """One from a GPU goes back to a GPU, if there is one."""
    backend: Backend = load_host_backend()
    with contextlib.suppress(BackendError):
        backend = load_backend("cuda") if checked(state)["on_device"] else backend
    labels = _labels_from(state["labels"], backend.name == "cuda")
    return IndexedGraph(_source_from(state["edges"], labels, backend), labels, state["present"]), backend


def _labels_from(state: Stored, on_device: bool) -> Labels:
    if "first" in state:
        return RangeLabels(state["count"], state["first"], on_device=on_device)
    if "integers" in state:
        return IntegerLabels(moved(state["integers"], on_device))
    if "objects" in state:
        return ObjectLabels(state["objects"].tolist())
    if "prefixes" in state:
        return TupleLabels(_labels_from(state["prefixes"], False), _labels_from(state["lasts"], False), state["keys"])
    if "own" in state:
        return Individuals(
            _labels_from(state["own"], False), _labels_from(state["families"], False), state["family_of"]
        )
    strings = strings_of(state["offsets"], state["utf8"], "string" if state["kind"] == "text" else "binary")
    return (DeviceTextLabels if on_device else STRING_LABELS[state["kind"]])(strings)


def _source_from(state: Stored, labels: Labels, backend: Backend) -> Source:
    """A stream is opened only once a step needs it."""
    if "offsets" in state:
        return Adjacency(Csr(state["offsets"], state["neighbours"])).placed(backend)
    if "sources" in state:
        return EdgeList(Columns(state["sources"], state["targets"], len(labels)))
    if "points" in state:
        return Points(Cloud.from_stored(state))
    if "buckets" in state:
        return HeldBuckets.of(state["n"], Memberships(state["items"], state["buckets"], state["size"]))
    fingerprint = state["fingerprint"] and Fingerprint(*state["fingerprint"])
    if "partitions" in state:
        return ClusterStream(Partitions(state["partitions"]), Opening(backend), (Vertices(labels), fingerprint))
    known = Knowledge(origin_from(state), None, state["n"], state["m"], Vertices(labels), fingerprint=fingerprint)
    return FedStream(known, Opening(backend))


def origin_from(state: Stored) -> Origin:
    return Chunks(state["chunks"]) if "chunks" in state else Paths(state["path"], Reading(**state["reading"]))


def cost_from(state: Stored) -> Cost:
    """From `Cost.to_dict`."""
    records: Stored = {
        "steps": tuple(Step(**step) for step in state["steps"]),
        "phases": tuple(Phase(**phase) for phase in state["phases"]),
    }
    return Cost(**{name: value for name, value in (state | records).items() if name != "cleanup"})
