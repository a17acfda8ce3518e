"""The steps of `kernels/each/points.cpp`, and the sequential loop on points."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from gpuruling.ground.devices import Array
from gpuruling.ground.geometry import Cloud
from gpuruling.ground.layouts import NO_RANK, VERTEX_BITS, VertexSet, ranks_of, vertices_of

from .arcs import CHUNK


def _covers(gaps: Array, scale: float, limit: float) -> Array:
    """Axis by axis, as `sum` would add in another order."""
    total = np.zeros(len(gaps))
    for scaled in gaps.T * scale:
        total += scaled * scaled
    return total <= limit


class _Tree:
    def __init__(self, points: Array, boxes: Array, d: int, leaf_size: int, scale: float, limit: float) -> None:
        self.points, self.leaf_size, self.radius = points.reshape(-1, d), leaf_size, (scale, limit)
        self.lows, self.highs = boxes.reshape(-1, 2, d).swapaxes(0, 1)

    def encloses(self, places: Array, nodes: Array) -> Array:
        x = self.points[places]
        return _covers(np.maximum(x - self.lows[nodes], self.highs[nodes] - x), *self.radius)

    def neighbours(self, places: Array, enters: Callable[[Array, Array], Array]) -> Iterator[tuple[Array, Array]]:
        """As `PointTree::around`. `enters` sees the nodes that a point's radius touches."""
        leaves, most = len(self.lows) // 2, max(16, CHUNK // self.leaf_size // self.points.shape[1])
        own = leaves + places // self.leaf_size
        for level in range(leaves.bit_length()):
            waiting = [(places, own >> level - 1 ^ 1)] if level else []
            for first in range(0, 0 if level else len(places), most):
                yield self._in_leaves(places[first : first + most], own[first : first + most] - leaves)
            while waiting:
                at, nodes = waiting.pop()
                if len(at) > most:
                    waiting += [(at[most:], nodes[most:]), (at[:most], nodes[:most])]
                    continue
                x = self.points[at]
                gaps = np.maximum(np.maximum(self.lows[nodes] - x, x - self.highs[nodes]), 0)
                near = np.flatnonzero(_covers(gaps, *self.radius))
                near = near[enters(at[near], nodes[near])]
                if len(near) and nodes[0] >= leaves:
                    yield self._in_leaves(at[near], nodes[near] - leaves)
                elif len(near):
                    waiting.append((at[near].repeat(2), (2 * nodes[near, None] + (0, 1)).ravel()))

    def _in_leaves(self, places: Array, leaves: Array) -> tuple[Array, Array]:
        others = (leaves[:, None] * self.leaf_size + np.arange(self.leaf_size)).ravel()
        places = places.repeat(self.leaf_size)
        are_joined = _covers(self.points[places] - self.points[others], *self.radius) & (places != others)
        return places[are_joined], others[are_joined]


@np.errstate(over="ignore", under="ignore")
def hear(count: int, *arguments: Array) -> None:
    *tree_arguments, adds, values, of_nodes, listens, heard = arguments
    tree, combine = _Tree(*tree_arguments), np.add if adds else np.minimum  # type: ignore[arg-type]
    heard.fill(0 if adds else NO_RANK)

    def enters(places: Array, nodes: Array) -> Array:
        is_whole = tree.encloses(places, nodes)
        combine.at(heard, places[is_whole], of_nodes[nodes[is_whole]])
        is_entered: Array = ~is_whole if adds else of_nodes[nodes] < heard[places]
        return is_entered

    for places, others in tree.neighbours(np.flatnonzero(listens), enters):
        combine.at(heard, places, values[others])


@np.errstate(over="ignore", under="ignore")
def pairs(count: int, *arguments: Array) -> None:
    *tree_arguments, first, groups, _, highest, slots, keys = arguments
    tree = _Tree(*tree_arguments)  # type: ignore[arg-type]
    wanted, filled = first + np.flatnonzero(groups[first : first + count] >= 0), 0
    if keys is None:
        slots.fill(0)
    for places, others in tree.neighbours(wanted, lambda places, nodes: highest[nodes] > groups[places]):
        rises = groups[others] > groups[places]
        if keys is None:
            np.add.at(slots, places[rises] - first, 1)
        else:  # nobody asks whose slot a key is in
            found = groups[places[rises]] << VERTEX_BITS | groups[others[rises]]
            keys[filled : (filled := filled + len(found))] = found


@np.errstate(over="ignore", under="ignore")
def sweep(cloud: Cloud, keys: Array | None, among: VertexSet, through: VertexSet, distance: int) -> VertexSet:
    """SciPy finds the points in a slightly wider cube, where no square can overflow."""
    from scipy.spatial import KDTree

    points, radius = cloud.points, cloud.radius
    tree, members = KDTree(points / 2), np.zeros(len(points), bool)
    reach = np.where(through, 0, NO_RANK)  # 1 + the hops that the nearest member has to spare, or 0
    for member in vertices_of(np.sort(ranks_of(keys, np.flatnonzero(among)))).data:
        if reach[member]:
            continue
        members[member], reach[member], queue = True, distance + 1, [member]
        for v in queue:
            near = np.array(tree.query_ball_point(tree.data[v], radius.length * 0.500001 + 1e-320, np.inf))
            near = near[reach[near] < (onward := reach[v] - 1)]
            reach[near := near[_covers(points[near] - points[v], radius.scale, radius.limit)]] = onward
            if onward > 1:
                queue += near.tolist()
    return members
