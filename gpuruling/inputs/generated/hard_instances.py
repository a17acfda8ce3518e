"""The graphs on which the papers show their bounds to be tight, as (n, rows)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...ground.devices import Array
from ...ground.errors import InputError

GADGET_SIDE = 7


def _biclique(one: Array, other: Array) -> Array:
    return np.column_stack([np.repeat(one, len(other)), np.tile(other, len(one))]).astype(np.int32)


def _require(n: int, least: int, kind: str) -> None:
    if n < least:
        raise InputError(f"vertices must be at least {least} in a {kind} graph, not {n}")


def tight(n: int) -> tuple[int, Array]:
    """Pai et al., Section 3.2, with ε = 1/2 and ε′ = 1/4: complete bipartite graphs on 0–A, A–B and B–C.

    A member of C rules B and then A, so vertex 0 must wait to mark itself, for about |A| = √n phases.
    """
    _require(n, 16, "tight")
    first, a, b, c = np.split(np.arange(n), np.cumsum([1, round(n**0.5), round(n**0.75)]))
    return n, np.concatenate([_biclique(first, a), _biclique(a, b), _biclique(b, c)])


def bridge(n: int, random: np.random.Generator) -> tuple[int, Array]:
    """Pai et al., Theorem 15: two complete bipartite graphs, in which a random edge of each becomes a bridge.

    The edges uv and u′v′ give way to uu′ and vv′. An MIS must find a bridge, which takes Ω(n²) messages.
    """
    _require(n, 8, "bridge")
    left, right, other_left, other_right = np.arange(n - n % 4).reshape(4, -1)
    one, other = _biclique(left, right), _biclique(other_left, other_right)
    here, there = random.integers(len(one), size=2)
    one[here, 1], other[there, 0] = other[there, 0], one[here, 1]
    return n - n % 4, np.concatenate([one, other])


def gadgets(n: int, random: np.random.Generator) -> tuple[int, Array]:
    """Konrad et al., Section 2.2: copies of a matching of 7 edges, with one random edge within each side.

    The first half of the vertices are one party's and the second the other's. An MIS takes Ω(n) bits.
    """
    _require(n, 2 * GADGET_SIDE, "gadget")
    half = n // (2 * GADGET_SIDE) * GADGET_SIDE
    pairs = np.column_stack(np.triu_indices(GADGET_SIDE, 1))
    sides = np.arange(0, 2 * half, GADGET_SIDE)
    special = sides[:, None] + random.choice(pairs, len(sides))
    matching = np.column_stack([np.arange(half), np.arange(half, 2 * half)])
    return 2 * half, np.concatenate([matching, special]).astype(np.int32)


class RuleInstance(NamedTuple):
    n: int
    rows: Array
    tips: Array
    """For each copy, the far ends of its two paths."""
    has_edge: bool
    """Whether a and b are adjacent."""


def rule(size: int, alpha: int, random: np.random.Generator) -> RuleInstance:
    """Assadi and Dudeja's distribution D_Rule: α copies of G(size, ½) in a ring, with a path at a and at b in each.

    An (α, α−1)-ruling set holds both tips of some copy exactly if a and b are not adjacent (Lemma 25). That needs
    distances of at most 2 in the random graph, so one that lacks them is drawn again.
    """
    if alpha < 4 or alpha % 2:
        raise InputError(f"alpha must be even and at least 4 in a rule graph, not {alpha}")
    _require(size, 4, "copy within a rule")
    while True:
        upper = np.triu(random.random((size, size)) < 0.5, 1)
        near = (upper | upper.T | np.eye(size, dtype=bool)).astype(np.float32)
        if (near @ near).all():
            break
    a, b = random.choice(size, 2, replace=False)
    inner, tail = np.delete(np.arange(size), [a, b]), np.arange(alpha // 2 - 1)
    paths = [np.r_[a, size + tail], np.r_[b, size + len(tail) + tail]]
    one, span = np.concatenate([np.argwhere(upper), *(np.c_[p[:-1], p[1:]] for p in paths)]), size + 2 * len(tail)
    rows = [one + span * i for i in range(alpha)]
    rows += [_biclique(inner + span * i, inner + span * ((i + 1) % alpha)) for i in range(alpha)]
    tips = np.array([path[-1] for path in paths]) + span * np.arange(alpha)[:, None]
    return RuleInstance(span * alpha, np.concatenate(rows).astype(np.int32), tips, bool(near[a, b]))
