"""The steps of `kernels/each/marking.cpp`."""

from __future__ import annotations

import numpy as np

from gpuruling.ground.arrays import arcs_from, expanded
from gpuruling.ground.devices import Array
from gpuruling.ground.layouts import Csr, VertexSet
from gpuruling.ground.randomness import series_codes, splitmix


def _coins(codes: Array | None, first_code: int, key: int, vertices: Array, positions: Array) -> Array:
    coins: Array = splitmix(key, series_codes(codes, first_code, vertices, positions)) >> 32
    return coins.view(np.int64)


def find_marks(
    count: int,
    rows: Csr,
    codes: Array | None,
    first_code: int,
    key: int,
    limits: Array,
    listed: Array,
    start: int,
    has_mark: Array,
) -> None:
    phases = np.arange(start, start + len(has_mark))[:, None]
    has_mark |= (_coins(codes, first_code, key, listed, phases) < limits[rows.degrees[listed]]).any(axis=1)


def ask_around(
    count: int,
    rows: Csr,
    codes: Array | None,
    first_code: int,
    key: int,
    limits: Array,
    listed: Array,
    phase: int,
    asking_key: int,
    samples: Array,
    next_to_a_member: VertexSet,
    is_decided: VertexSet,
    turns: Array,
    is_asked: Array | None,
) -> None:
    listed = listed[~is_decided[listed]]
    marked = listed[_coins(codes, first_code, key, listed, np.array([phase])) < limits[rows.degrees[listed]]]
    owners, draws = expanded(np.zeros_like(marked), samples[rows.degrees[marked]])
    askers = marked[owners]
    arcs = rows.offsets[askers] + (_coins(codes, first_code, asking_key, askers, draws) * rows.degrees[askers] >> 32)
    is_decided[askers[next_to_a_member[rows.neighbours[arcs]]]] = True
    turns[marked] = 2 * phase + ~is_decided[marked]
    if is_asked is not None:
        is_asked[arcs] = True


def contend(
    count: int,
    rows: Csr,
    listed: Array,
    phase: int,
    turns: Array,
    vertices: VertexSet,
    members: VertexSet,
    next_to_a_member: VertexSet,
    is_decided: VertexSet,
) -> None:
    speakers = listed[turns[listed] == 2 * phase + 1]
    owners, heads = arcs_from(rows, speakers)
    tails, members[speakers] = speakers[owners], True
    members[tails[(turns[heads] == 2 * phase + 1) & (rows.degrees[heads] >= rows.degrees[tails])]] = False
    is_decided[speakers], told = members[speakers], heads[members[tails]]
    next_to_a_member[told], is_decided[told] = vertices[told], True
