"""The one-pass algorithms a second time, with the practical constants. Nothing here uses gpuruling.

Each reads its rows once, one at a time, and returns its members and the most words that it held beyond the vertices'.
"""

import math
from collections import Counter

import reference


def is_marked(v, seed, chance, purpose, round_=0):
    return reference.coin(v, seed, purpose, round_) <= chance * 2**32


def greedy_on(edges, live, seed, purpose="survivors", distance=1):
    graph = reference.neighbours_of([*edges, *((v, v) for v in live)])
    return reference.sequential_greedy(graph, sorted(live, key=lambda v: reference.coin(v, seed, purpose)), distance)


def levels_of(n, shares, seed):
    return [sum(is_marked(v, seed, share, "level") for share in shares[1:]) for v in range(n)]


class Store:
    def __init__(self, n):
        self.live, self.edges, self.peak = set(range(n)), set(), 0

    def retire(self, v):
        if v in self.live:
            self.live.remove(v)
            self.edges = {edge for edge in self.edges if v not in edge}

    def offer(self, u, v):
        if u != v and {u, v} <= self.live:
            self.edges.add((min(u, v), max(u, v)))
            self.peak = max(self.peak, len(self.edges))


def by_witnesses(rows, n, seed, shares, patience=0):
    level, store, degrees, witnessed = levels_of(n, shares, seed), Store(n), Counter(), set()
    for row in rows:
        for u, v in [row, row[::-1]] if row[0] != row[1] else []:
            degrees[u] += level[v] >= level[u]
            if level[v] > level[u]:
                witnessed.add(u)
            if u in witnessed and degrees[u] >= patience * shares[level[u]] / shares[level[u] + 1]:
                store.retire(u)
        store.offer(*row)
    return greedy_on(store.edges, store.live, seed), store.peak + n * (patience > 0)


def random_order(rows, n, seed, m):
    """For an order in which nothing has to be mended."""
    degrees = [n / 2**i for i in range(1, n.bit_length()) if n / 2**i >= 24]
    store, pinned, phase = Store(n), set(), 0

    def witness(edges):
        for u, v in edges:
            if (u in pinned) != (v in pinned):
                store.retire(v if u in pinned else u)

    def pin():
        for degree in degrees[phase : phase + 1]:
            pinned.update(v for v in store.live if is_marked(v, seed, 2 * math.log(n) / degree, "pin", phase))
        witness(list(store.edges))

    pin()
    for position, row in enumerate(rows, 1):
        witness([row])
        store.offer(*row)
        while phase < len(degrees) and position >= 12 * m / degrees[phase]:
            for v, kept in Counter(v for edge in store.edges for v in edge).items():
                if kept >= 12 and v not in pinned:
                    store.retire(v)
            phase += 1
            pin()
    return greedy_on(store.edges, store.live, seed), store.peak


def spanner(rows, n, seed, alpha, stretch):
    near, edges = {v: set() for v in range(n)}, []
    for u, v in rows:
        if v not in reference.distances(near, [u], stretch):
            near[u].add(v), near[v].add(u), edges.append((u, v))
    return greedy_on(edges, range(n), seed, "spanner", stretch * (alpha - 1)), len(edges)


class Sketch:
    """A log, and then a table of four parts. A cell has a count, a sum of neighbours and a sum of fingerprints."""

    def __init__(self, owner, width):
        self.owner, self.width, self.log, self.cells = owner, width, [], []

    def fingerprint(self, other):
        return reference.splitmix(1, min(self.owner, other) << 32 | max(self.owner, other))

    def add(self, other, times):
        self.log.append((other, times))
        if not self.cells and len(self.log) > 3 * self.width:
            self.cells = [[0, 0, 0] for _ in range(self.width)]
        while self.cells and self.log:
            other, times = self.log.pop()
            for part in range(4):
                cell = self.cells[4 * (reference.splitmix(part, self.fingerprint(other)) % (self.width // 4)) + part]
                cell[:] = cell[0] + times, cell[1] + times * other, cell[2] + times * self.fingerprint(other)

    def bare(self):
        """Some neighbours, and how often each is there."""
        found = Counter()
        for other, times in self.log:
            found[other] += times
        return +found or {s // c: c for c, s, f in self.cells if c and f == c * self.fingerprint(s // c)}


def with_deletions(rows, n, seed, shares, width):
    level, higher, sketches = levels_of(n, shares, seed), Counter(), [Sketch(v, width) for v in range(n)]
    for *ends, sign in rows:
        for u, v in [ends, ends[::-1]] if ends[0] != ends[1] else []:
            higher[u] += sign * (level[v] > level[u])
            if level[u] == level[v]:
                sketches[u].add(v, sign)
    # No sketch ever shrinks. A vertex also counts its higher edges, its level ones and its updates.
    words = sum(3 + len(sketch.log) + 3 * len(sketch.cells) for sketch in sketches)
    live, edges = {v for v in range(n) if not higher[v]}, []
    for v in live:
        while found := sketches[v].bare():
            for other, times in found.items():
                sketches[v].add(other, -times)
                edges += [(v, other)] * (other in live)
    return greedy_on(edges, live, seed), words
