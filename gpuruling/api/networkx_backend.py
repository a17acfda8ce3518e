"""What NetworkX calls for ``nx.maximal_independent_set(G, backend="gpuruling")``."""

from __future__ import annotations

import random
from importlib import import_module
from typing import Any

import numpy as np

from ..ground.loading import load_host_backend
from .graph import Graph, as_graph
from .solve import maximal_independent_set
from .verification import verify


class Converted:
    """NetworkX keeps one of these with a graph, until that changes."""

    __networkx_backend__ = "gpuruling"

    def __init__(self, graph: Any) -> None:
        self.graph: Graph = as_graph(graph)
        self.with_loops = set(import_module("networkx").nodes_with_selfloops(graph))

    def is_directed(self) -> bool:
        return False

    def is_multigraph(self) -> bool:
        return False


class Interface:
    @staticmethod
    def convert_from_nx(graph: Any, **_: Any) -> Converted:
        return Converted(graph)

    @staticmethod
    def convert_to_nx(value: Any, **_: Any) -> Any:
        if not isinstance(value, Converted):
            return value
        graph = import_module("networkx").empty_graph(value.graph.labels.tolist())
        graph.add_edges_from([*value.graph.edges().tolist(), *((node, node) for node in value.with_loops)])
        return graph

    @staticmethod
    def maximal_independent_set(G: Converted, nodes: Any = None, seed: Any = None) -> list[Any]:
        """The given nodes come first, as in NetworkX."""
        unfeasible, wanted = (
            import_module("networkx").NetworkXUnfeasible,
            list(dict.fromkeys(() if nodes is None else nodes)),
        )
        if (G.graph._indexed.finder(load_host_backend())(wanted) < 0).any():
            raise unfeasible(f"{set(wanted)} is not a subset of the nodes of G")
        if wanted and (G.with_loops.intersection(wanted) or verify(G.graph, wanted, 1).pair):
            raise unfeasible(f"{set(wanted)} is not an independent set of G")
        members = maximal_independent_set(G.graph, include=wanted or None, seed=_seed_from(seed))
        return list(dict.fromkeys([*wanted, *members]))

    @staticmethod
    def on_start_tests(items: list[Any]) -> None:
        for item in items:
            if item.name == "test_random_seed" and item.path.name == "test_mis.py":
                reason = "it asks for the order in which NetworkX's own generator shuffles"
                item.add_marker(import_module("pytest").mark.xfail(reason=reason))


def _seed_from(seed: Any) -> int:
    """NetworkX has usually turned the seed into a generator by now."""
    if isinstance(seed, int | np.integer):
        return int(seed)
    return int((seed or random).random() * 2**53)
