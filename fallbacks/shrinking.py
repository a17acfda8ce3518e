"""The steps of `kernels/each/shrinking.cpp`."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gpuruling.ground.arrays import expanded, is_first_of_run, runs_of
from gpuruling.ground.devices import Array
from gpuruling.ground.layouts import Csr, VertexSet

from .arcs import arcs_from_list

MOST_TRIED = 64


def _live_arcs(graph: Csr, listed: Array, live: VertexSet) -> Iterator[tuple[Array, Array, Array]]:
    """Chunks of tails, their live neighbours, and for each such arc how many its tail has."""
    for tails, heads in arcs_from_list(graph, listed):
        tails, heads = tails[live[heads]], heads[live[heads]]
        degrees = runs_of(tails)[1]
        yield tails, heads, np.repeat(degrees, degrees)


def _are_adjacent(graph: Csr, u: Array, v: Array) -> Array:
    low, length = graph.offsets[u], graph.degrees[u]
    while (half := length // 2).any():
        low, length = low + half * (graph.neighbours[low + half] <= v), length - half
    are_adjacent: Array = graph.neighbours[low] == v
    return are_adjacent


def _lacked(graph: Csr, tails: Array, heads: Array, degrees: Array, tried: Array, weight: Array) -> Array:
    """For each tried arc, the weight of its tail's other neighbours that are not its head's."""
    owners, arcs = expanded(np.searchsorted(tails, tails[tried]), degrees[tried])
    u, w, lacked = heads[tried][owners], heads[arcs], np.zeros(len(tried), np.int64)
    np.add.at(lacked, owners, weight[w] * ((w != u) & ~_are_adjacent(graph, w, u)))
    return lacked


def replaceable(
    count: int, graph: Csr, listed: Array, live: VertexSet, weight: Array, load: Array, marks: VertexSet
) -> None:
    for v, u, degrees in _live_arcs(graph, listed, live):
        is_before = np.where(load[v] == load[u], (v < u) | (weight[u] < weight[v]), load[v] < load[u])
        is_worth_trying, outweighs_all = is_before & (weight[u] <= weight[v]), weight[v] >= load[v]
        marks[u[is_worth_trying & outweighs_all]] = True
        tried = np.flatnonzero(is_worth_trying & ~outweighs_all)
        tried = tried[np.lexsort((load[u[tried]], v[tried]))]
        tried = tried[is_first_of_run(v[tried]) | (degrees[tried] <= MOST_TRIED)]
        spare = weight[v[tried]] - weight[u[tried]]
        marks[u[tried[_lacked(graph, v, u, degrees, tried, weight) <= spare]]] = True


def simplicial(
    count: int, graph: Csr, listed: Array, live: VertexSet, weight: Array, load: Array, marks: VertexSet
) -> None:
    marks[listed] = True
    for v, u, degrees in _live_arcs(graph, listed, live):
        marks[v[(degrees > MOST_TRIED) | (load[u] + weight[u] < load[v] + weight[v])]] = False
        tried = np.flatnonzero(marks[v])
        marks[v[tried[_lacked(graph, v, u, degrees, tried, weight) > 0]]] = False


def charge(
    count: int, graph: Csr, listed: Array, amounts: Array, live: VertexSet, values: Array, touched: VertexSet
) -> None:
    for tails, heads, _ in _live_arcs(graph, listed, live):
        np.subtract.at(values, heads, amounts[np.searchsorted(listed, tails)])
        touched[heads] = True


def peel(
    count: int, graph: Csr, listed: Array, most: int, least: int, degrees: Array, leaves: Array, waiting: int
) -> None:
    offsets, neighbours, degree, stack = (
        graph.offsets.data,
        graph.neighbours.data,
        degrees.data,
        leaves[:waiting].tolist(),
    )

    def standing(v: int) -> list[int]:
        return [u for u in neighbours[offsets[v] : offsets[v + 1]] if degree[u] > 0]

    highest = (v for wanted in range(most, least - 1, -1) for v in listed.data if degree[v] == wanted)
    while True:
        if stack:
            if degree[leaf := stack.pop()] != 1:
                continue
            (dropped,) = standing(leaf)
        elif (dropped := next(highest, -1)) < 0:
            return
        degree[dropped] = -1
        for u in standing(dropped):
            degree[u] -= 1
            if degree[u] == 1:
                stack.append(u)
