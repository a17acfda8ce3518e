"""The five benchmark graphs and some others, in each form that a job starts from."""

from __future__ import annotations

import shutil
import tempfile
import weakref
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

import gpuruling as gr
from gpuruling.ground.devices import Array, moved
from gpuruling.inputs.generated.generators import KINDS, generate

NAMES = ("kron", "urand", "grid", "mesh", "dense")
WITH_TARGETS = ("kron", "urand", "geometric", "clusters", "dense")
"""The kinds of graph that the targets of speed are set for."""
ALL = (*WITH_TARGETS, "grid", "mesh")


@dataclass(frozen=True)
class Inputs:
    n: int
    pairs: Array
    """Each edge once, in random order and direction."""
    graph: gr.Graph
    matrix: Any

    @cached_property
    def wide_pairs(self) -> Array:
        return self.pairs.astype(np.int64)

    @cached_property
    def text_file(self) -> str:
        """The pairs with tabs between them. It goes when this does."""
        folder = tempfile.mkdtemp(prefix="gpuruling-bench-")
        weakref.finalize(self, shutil.rmtree, folder)
        table = pa.table({"source": self.pairs[:, 0], "target": self.pairs[:, 1]})
        pa.csv.write_csv(table, f"{folder}/pairs.txt", pa.csv.WriteOptions(include_header=False, delimiter="\t"))
        return f"{folder}/pairs.txt"

    @cached_property
    def networkit(self) -> Any:
        library = import_module("networkit")
        return library.GraphFromCoo(tuple(np.ascontiguousarray(self.pairs.T, np.uint64)), n=self.n)

    @cached_property
    def networkx(self) -> Any:
        return import_module("networkx").from_scipy_sparse_array(self.matrix)

    def on_device(self) -> Inputs:
        pairs = moved(self.pairs, to_device=True)
        return Inputs(self.n, pairs, gr.Graph.from_edges(pairs, n=self.n), self.matrix)


def geometric(scale: float) -> gr.Graph:
    """Points in a square, with 20 neighbours each."""
    n = round(10**6 * scale)
    return gr.Graph.from_points(np.random.default_rng(0).random((n, 2)), (20 / np.pi / n) ** 0.5)


def clusters(scale: float) -> gr.Graph:
    """Many small cliques with shuffled ids, as in a table of near-duplicates."""
    sizes = np.minimum(np.random.default_rng(0).zipf(2.5, round(10**6 * scale)) + 1, 64)
    starts, ids = np.cumsum(sizes) - sizes, np.random.default_rng(1).permutation(int(sizes.sum()))
    rows = [(starts[sizes == k, None, None] + np.c_[np.triu_indices(k, 1)]).reshape(-1, 2) for k in range(2, 65)]
    return gr.Graph.from_edges(ids[np.concatenate(rows)])


OTHER_SHAPES = {"geometric": geometric, "clusters": clusters}


def make(name: str, scale: float) -> Inputs:
    """From a kind's name or a file's path."""
    if name in NAMES:
        n, rows = generate(name, vertices=max(16, round(KINDS[name].vertices * scale)))
        graph = gr.Graph.from_edges(rows, n=n)
    else:
        graph = OTHER_SHAPES[name](scale) if name in OTHER_SHAPES else gr.as_graph(gr.read(name).to_scipy())
    random = np.random.default_rng(0)
    pairs = graph.edges().astype(np.int32)[random.permutation(graph.m)]
    reversed_rows = random.random(graph.m) < 0.5
    pairs[reversed_rows] = pairs[reversed_rows, ::-1]
    return Inputs(graph.n, pairs, graph, graph.to_scipy())
