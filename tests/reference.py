"""The definitions, in plain Python. Nothing here uses gpuruling."""

from hashlib import blake2b


def neighbours_of(rows, exclude=()):
    rows = rows.tolist() if hasattr(rows, "tolist") else rows
    exclude = set(exclude)
    neighbours = {v: set() for row in rows for v in row if v not in exclude}
    for u, v in rows:
        if u != v and u in neighbours and v in neighbours:
            neighbours[u].add(v)
            neighbours[v].add(u)
    return neighbours


def distances(neighbours, sources, limit):
    found = dict.fromkeys(sources, 0)
    queue = list(found)
    for v in queue:
        if found[v] < limit:
            for w in [w for w in neighbours[v] if w not in found]:
                found[w] = found[v] + 1
                queue.append(w)
    return found


def is_ruling_set(neighbours, members, alpha, beta):
    members = set(members)
    return (
        members <= neighbours.keys()
        and all(members.intersection(distances(neighbours, [v], alpha - 1)) == {v} for v in members)
        and len(distances(neighbours, members, beta)) == len(neighbours)
    )


def sequential_greedy(neighbours, visits, distance):
    members, ruled = [], set()
    for v in visits:
        if v not in ruled:
            members.append(v)
            ruled.update(distances(neighbours, [v], distance))
    return sorted(members)


def splitmix(key, code):
    mixed = (key + code * 0x9E3779B97F4A7C15) % 2**64
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB % 2**64
    return mixed ^ mixed >> 31


def coin(label, seed, purpose="order", round_=0, position=0):
    """As docs/algorithms.md defines it."""
    key = int.from_bytes(blake2b(f"{seed:x} {purpose} {round_}".encode(), digest_size=8).digest(), "little")
    if isinstance(label, str):
        label = sum(splitmix(0, place * 256 + byte) for place, byte in enumerate(label.encode(), 1))
    return splitmix(key, label + position * 0xD1B54A32D192ED03) >> 32


def visiting_order(neighbours, order="random", seed=0, priority=None, include=()):
    key = {
        "random": lambda v: coin(v, seed),
        "label": lambda v: 0,
        "low_degree": lambda v: len(neighbours[v]),
        "high_degree": lambda v: -len(neighbours[v]),
    }[order]
    return sorted(neighbours, key=lambda v: (v not in include, -priority[v] if priority else 0, key(v), v))


def plinks_rule(neighbours):
    """What stays, if one drops the neighbour of a leaf while there is one, else the first of the highest degree."""
    left = {v: set(neighbours[v]) for v in sorted(neighbours)}
    while any(left.values()):
        leaf = next((v for v in left if len(left[v]) == 1), None)
        dropped = max(left, key=lambda v: len(left[v])) if leaf is None else min(left[leaf])
        for v in left.pop(dropped):
            left[v].remove(dropped)
    return list(left)
