"""The step of `kernels/each/exact.cpp`. A set of vertices is the bits of an integer."""

from __future__ import annotations

from gpuruling.ground.devices import Array


def search(
    count: int,
    starts: Array,
    sizes: Array,
    neighbours: Array,
    weights: Array,
    most_branches: int,
    stack: Array,
    best: Array,
) -> None:
    for i, own in enumerate(map(slice, starts, starts + sizes)):
        best[i] = _heaviest(neighbours[own].tolist(), weights[own].tolist(), most_branches)


def _first(vertices: int) -> int:
    return (vertices & -vertices).bit_length() - 1


def _clique_bound(near: list[int], weight: list[int], open_: int) -> int:
    bound = 0
    while fitting := open_:
        bound += weight[_first(open_)]
        while fitting:
            open_ ^= 1 << _first(fitting)
            fitting &= near[_first(fitting)]
    return bound


def _heaviest(near: list[int], weight: list[int], branches_left: int) -> int:
    def taking(v: int) -> tuple[int, int, int]:
        return open_ & ~(near[v] | 1 << v), taken | 1 << v, total + weight[v]

    stack, record, heaviest = [((1 << len(near)) - 1, 0, 0)], 0, 0
    while stack:
        open_, taken, total = stack.pop()
        pivot, most, before = -1, 0, open_
        for v in (v for v in range(len(near)) if open_ >> v & 1):
            degree = (near[v] & open_).bit_count()
            if degree == 0 or (degree == 1 and weight[v] >= weight[_first(near[v] & open_)]):
                open_, taken, total = taking(v)
            elif degree > most:
                pivot, most = v, degree
        if open_ != before:
            stack.append((open_, taken, total))
        elif total + _clique_bound(near, weight, open_) > record:
            if not open_:
                record, heaviest = total, taken
            elif (branches_left := branches_left - 1) < 0:
                return 0
            else:
                stack += (open_ ^ 1 << pivot, taken, total), taking(pivot)
    return heaviest
