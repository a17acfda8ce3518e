"""The jobs that are timed: our call, the peer's, and the speed-up that is required of us."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal

import numpy as np
import pyarrow as pa
import pyarrow.csv
from pyamg.graph import maximal_independent_set as pyamg_mis
from scipy.sparse import csr_array

import gpuruling as gr
from gpuruling.ground.devices import Array

from .graphs import Inputs

Form = Literal["pairs", "wide_pairs", "text_file", "graph"]


@dataclass(frozen=True)
class Peer:
    name: str
    run: Callable[[Inputs], Any]
    """Gives something true for each member."""
    distance: int = 1
    needs: str = "n"
    """The form of the input that is made before the clock starts."""


@dataclass(frozen=True)
class Job:
    name: str
    peer: Peer
    form: Form
    options: dict[str, Any]
    target: float | None = None
    least: float = 0
    """On any one graph."""

    def source(self, inputs: Inputs) -> Any:
        return getattr(inputs, self.form)

    def run(self, inputs: Inputs, **where: Any) -> Array:
        return gr.ruling_set(self.source(inputs), **where | self.options).vertices


def plain_read(inputs: Inputs, form: Form) -> object:
    """One thread looks at every byte once, which no job can beat by much."""
    if form != "text_file":
        return (inputs.matrix.indices if form == "graph" else getattr(inputs, form)).max()
    with open(inputs.text_file, "rb", buffering=0) as file:
        buffer = bytearray(2**20)
        return sum(iter(lambda: file.readinto(buffer), 0))


def scipy_matrix(sources: Array, targets: Array, n: int) -> Any:
    """The quickest way that we found: one direction, with one-byte values, plus its transpose."""
    ends = sources.astype(np.int32), targets.astype(np.int32)
    one_way = csr_array((np.ones(len(sources), np.int8), ends), shape=(n, n))
    return one_way + one_way.T


def from_pairs(pairs: Array, n: int) -> Any:
    return pyamg_mis(scipy_matrix(pairs[:, 0], pairs[:, 1], n), "serial")


def from_text(inputs: Inputs) -> Any:
    table = pa.csv.read_csv(
        inputs.text_file,
        pa.csv.ReadOptions(column_names=["u", "v"]),
        pa.csv.ParseOptions(delimiter="\t"),
        pa.csv.ConvertOptions(column_types={"u": pa.int32(), "v": pa.int32()}),
    )
    return pyamg_mis(scipy_matrix(table["u"].to_numpy(), table["v"].to_numpy(), inputs.n), "serial")


def with_networkx(inputs: Inputs) -> Any:
    return np.bincount(import_module("networkx").maximal_independent_set(inputs.networkx, seed=0))


SCIPY = Peer("SciPy CSR + PyAMG serial", lambda inputs: from_pairs(inputs.pairs, inputs.n))
WIDE_SCIPY = Peer(SCIPY.name, lambda inputs: from_pairs(inputs.wide_pairs, inputs.n), needs="wide_pairs")
ARROW = Peer("PyArrow CSV + SciPy + PyAMG", from_text, needs="text_file")
PARALLEL = Peer("PyAMG parallel", lambda inputs: pyamg_mis(inputs.matrix, "parallel"))
SERIAL = Peer("PyAMG serial", lambda inputs: pyamg_mis(inputs.matrix, "serial"))
DISTANCE_2 = Peer("PyAMG k=2", lambda inputs: pyamg_mis(inputs.matrix, "parallel", k=2), distance=2)
LUBY = Peer(
    "NetworKit Luby", lambda i: import_module("networkit").independentset.Luby().run(i.networkit), needs="networkit"
)
NETWORKX = Peer("NetworkX", with_networkx, needs="networkx")
MIS = {"alpha": 2, "beta": 1}

JOBS = {
    "edges-mis": Job("int32 edge array → MIS", SCIPY, "pairs", MIS, target=25),
    "edges-int64": Job("int64 edge array → MIS", WIDE_SCIPY, "wide_pairs", MIS, target=22),
    "edges-ruling": Job("edge array → 2-ruling set", SCIPY, "pairs", {"alpha": 2, "beta": 2}, target=20),
    "text": Job("text file → MIS", ARROW, "text_file", MIS, target=10),
    "random": Job("built graph, random order", PARALLEL, "graph", MIS, target=10),
    "label": Job("built graph, label order", SERIAL, "graph", MIS | {"order": "label"}, target=2.5, least=1),
    "distance-2": Job("built graph, distance 2", DISTANCE_2, "graph", {"alpha": 3, "beta": 2}, target=180),
    "low-degree": Job("built graph, low degrees first", LUBY, "graph", MIS | {"order": "low_degree"}),
    "networkit": Job("built graph, random order", LUBY, "graph", MIS),
    "numpy": Job("edge array → MIS on NumPy", SCIPY, "pairs", MIS | {"backend": "numpy"}, target=1),
    "networkx": Job("built graph, random order", NETWORKX, "graph", MIS),
}
# NetworkX takes quadratic time, so it is for small graphs.
DEFAULT_JOBS = [name for name in JOBS if name != "networkx"]
