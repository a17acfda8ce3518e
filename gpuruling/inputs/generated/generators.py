"""Random and regular graphs of any size, as (n, rows). The random kinds may have loops and repeated rows."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...ground.arguments import known_name, whole_number
from ...ground.devices import Array
from ...ground.errors import InputError
from ...ground.layouts import MOST_VERTICES
from . import hard_instances

# The share of the rows in each quarter of the matrix, from the Graph 500 benchmark.
KRONECKER = (0.57, 0.19, 0.19, 0.05)
MOST_ROWS = 2**40


def kron(n: int, degree: float, random: np.random.Generator) -> tuple[int, Array]:
    """R-MAT with shuffled ids, on the next power of two."""
    scale = max(n - 1, 0).bit_length()
    n = 2**scale if n else 0
    pairs = np.zeros((round(n * degree / 2), 2), np.int32)
    a, ab, abc, _ = itertools.accumulate(KRONECKER)
    for first in range(0, len(pairs), 2**16):
        chunk = pairs[first : first + 2**16]
        for bit in range(scale):
            draws = random.random(len(chunk), np.float32)
            chunk[:, 0] |= (draws >= ab).astype(np.int32) << bit
            chunk[:, 1] |= ((draws >= a) & (draws < ab) | (draws >= abc)).astype(np.int32) << bit
    return n, random.permutation(n).astype(np.int32)[pairs]


def uniform(n: int, degree: float, random: np.random.Generator) -> tuple[int, Array]:
    return n, random.integers(max(n, 1), size=(round(n * degree / 2), 2), dtype=np.int32)


def gnp(n: int, degree: float, random: np.random.Generator) -> tuple[int, Array]:
    """Each pair with probability degree / (n − 1). Drawing the gaps between edges keeps the time linear."""
    pair_count = n * (n - 1) // 2
    p = min(1.0, degree / max(n - 1, 1))
    chunks, last = [np.empty(0, np.int64)], -1
    while p > 0 and last < pair_count:
        count = min(int(p * (pair_count - last)) + 16, 2**20, 2**62 // (pair_count + 1))
        chunks.append(last + np.cumsum(np.minimum(random.geometric(p, count), pair_count + 1)))
        last = int(chunks[-1][-1])
    chosen = np.concatenate(chunks)
    chosen = chosen[chosen < pair_count]
    # Pair (u, v) with u < v has the number v(v−1)/2 + u. The square root may be off by one.
    v = ((1 + np.sqrt(1 + 8.0 * chosen)) / 2).astype(np.int64)
    v -= v * (v - 1) // 2 > chosen
    v += v * (v + 1) // 2 <= chosen
    return n, np.column_stack([chosen - v * (v - 1) // 2, v]).astype(np.int32)


def lattice(n: int, dimensions: int, diagonals: bool) -> tuple[int, Array]:
    """The square or cube with the nearest number of points."""
    side = round(n ** (1 / dimensions))
    points = np.arange(side**dimensions, dtype=np.int32).reshape((side,) * dimensions)
    kept = {-1: slice(1, None), 0: slice(None), 1: slice(None, -1)}
    edges = [
        np.column_stack([points[tuple(kept[sign * move] for move in step)].ravel() for sign in (1, -1)])
        for step in itertools.product((-1, 0, 1), repeat=dimensions)
        if step > (0,) * dimensions and (diagonals or sum(map(abs, step)) == 1)
    ]
    return points.size, np.concatenate(edges)


@dataclass(frozen=True)
class Kind:
    make: Callable[[int, float, np.random.Generator], tuple[int, Array]]
    vertices: int
    degree: Callable[[int], float] | None
    """The default number of row ends per vertex, from n; None where the shape fixes it."""


# The defaults of the first five are the benchmark's graphs.
KINDS = {
    "kron": Kind(kron, 2**20, lambda n: 32),
    "urand": Kind(uniform, 2**21, lambda n: 16),
    "grid": Kind(lambda n, *_: lattice(n, 2, diagonals=False), 2000**2, None),
    "mesh": Kind(lambda n, *_: lattice(n, 3, diagonals=True), 100**3, None),
    "dense": Kind(uniform, 20_000, lambda n: n / 10),
    "gnp": Kind(gnp, 100_000, lambda n: 16),
    "tight": Kind(lambda n, *_: hard_instances.tight(n), 4096, None),
    "bridge": Kind(lambda n, _, random: hard_instances.bridge(n, random), 2048, None),
    "gadget": Kind(lambda n, _, random: hard_instances.gadgets(n, random), 14 * 1024, None),
    "rule": Kind(lambda n, _, random: hard_instances.rule(n // 4 - 2, 4, random)[:2], 1024, None),
}


def generate(
    kind: str, vertices: int | None = None, degree: float | None = None, p: float | None = None, seed: int = 0
) -> tuple[int, Array]:
    chosen = KINDS[known_name("kind", kind, KINDS)]
    n = chosen.vertices if vertices is None else whole_number("vertices", vertices, 0, (MOST_VERTICES + 1) // 2)
    if p is not None:
        if kind != "gnp" or degree is not None:
            raise InputError("p is for gnp alone, in place of degree")
        if not 0 <= p <= 1:
            raise InputError(f"p must be between 0 and 1, not {p}")
        degree = p * max(n - 1, 0)
    if degree is None:
        degree = chosen.degree(n) if chosen.degree else 0
    elif chosen.degree is None:
        raise InputError(f"degree is fixed in a {kind}")
    if not (math.isfinite(degree) and 0 <= degree * max(n, 1) <= 2 * MOST_ROWS):
        raise InputError(f"degree must be at least 0 and give at most {MOST_ROWS:,} rows, not {degree}")
    return chosen.make(n, degree, np.random.default_rng(whole_number("seed", seed, 0)))
