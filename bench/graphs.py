"""The five benchmark graphs, in each form that a job starts from."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

import gpuruling as gr
from gpuruling.backend import Array
from gpuruling.devices import moved
from gpuruling.graph.generators import KINDS, generate

NAMES = ("kron", "urand", "grid", "mesh", "dense")


@dataclass(frozen=True)
class Inputs:
    n: int
    pairs: Array
    """Each edge once, in random order and direction."""
    graph: gr.Graph
    matrix: Any

    def on_device(self) -> Inputs:
        pairs = moved(self.pairs, to_device=True)
        return Inputs(self.n, pairs, gr.Graph.from_edges(pairs, n=self.n), self.matrix)


def make(name: str, scale: float, id_type: str) -> Inputs:
    n, rows = generate(name, vertices=max(16, round(KINDS[name].vertices * scale)))
    graph = gr.Graph.from_edges(rows, n=n)
    random = np.random.default_rng(0)
    pairs = graph.edges().astype(id_type)[random.permutation(graph.m)]
    reversed_rows = random.random(graph.m) < 0.5
    pairs[reversed_rows] = pairs[reversed_rows, ::-1]
    return Inputs(n, pairs, graph, graph.to_scipy())
