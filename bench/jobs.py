"""The jobs that are timed: our call, the peer's, and the speed-up that is required of us."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyamg.graph import maximal_independent_set as pyamg_mis
from scipy.sparse import csr_array

import gpuruling as gr
from gpuruling.backend import Array

from .graphs import Inputs


@dataclass(frozen=True)
class Peer:
    name: str
    run: Callable[[Inputs], Array]
    """Gives 1 for each member."""
    distance: int = 1


@dataclass(frozen=True)
class Job:
    name: str
    peer: Peer
    from_pairs: bool
    options: dict[str, Any]
    target: float | None = None

    def source(self, inputs: Inputs) -> Any:
        return inputs.pairs if self.from_pairs else inputs.graph

    def run(self, inputs: Inputs, **where: Any) -> Array:
        return gr.ruling_set(self.source(inputs), **self.options, **where).vertices


def scipy_then_pyamg(inputs: Inputs) -> Array:
    """The quickest way that we found: one direction, with one-byte values, plus its transpose."""
    ones = np.ones(len(inputs.pairs), np.int8)
    one_way = csr_array((ones, tuple(inputs.pairs.T.astype(np.int32))), shape=(inputs.n, inputs.n))
    members: Array = pyamg_mis(one_way + one_way.T, "serial")
    return members


SCIPY = Peer("SciPy CSR + PyAMG serial", scipy_then_pyamg)
PARALLEL = Peer("PyAMG parallel", lambda inputs: pyamg_mis(inputs.matrix, "parallel"))
SERIAL = Peer("PyAMG serial", lambda inputs: pyamg_mis(inputs.matrix, "serial"))
DISTANCE_2 = Peer("PyAMG k=2", lambda inputs: pyamg_mis(inputs.matrix, "parallel", k=2), distance=2)

JOBS = {
    "edges-mis": Job("edge array → MIS", SCIPY, True, {"alpha": 2, "beta": 1}, target=8),
    "edges-ruling": Job("edge array → 2-ruling set", SCIPY, True, {"alpha": 2, "beta": 2}, target=8),
    "random": Job("built graph, random order", PARALLEL, False, {"alpha": 2, "beta": 1}, target=3),
    "label": Job("built graph, label order", SERIAL, False, {"alpha": 2, "beta": 1, "order": "label"}),
    "distance-2": Job("built graph, distance 2", DISTANCE_2, False, {"alpha": 3, "beta": 2}),
}
