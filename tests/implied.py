"""Holding buckets and points against the same graph with its pairs listed."""

import numpy as np
from hypothesis import strategies as st
from support import spacings

import gpuruling as gr
from gpuruling.ground.devices import to_host


def pairs_of_buckets(memberships):
    """From (item, key) rows, with a loop at each item."""
    rows = [(item, item) for item, _ in memberships]
    return rows + [(a, b) for a, k in memberships for b, other in memberships if k == other and k is not None]


def pairs_of_bands(keys):
    return pairs_of_buckets([(i, (band, key)) for i, row in enumerate(keys.tolist()) for band, key in enumerate(row)])


def pairs_of_points(points, radius):
    points, squares = np.asarray(points, float), 0
    for axis in points.T:
        squares = squares + (axis[:, None] - axis) ** 2
    return np.argwhere(np.sqrt(squares) <= radius)


@st.composite
def runs(draw, n, orders=("random", "label")):
    alpha, beta = draw(spacings)
    options = {"alpha": alpha, "beta": beta, "seed": draw(st.integers(0, 3))}
    options["exclude"] = sorted(draw(st.sets(st.integers(0, n - 1), max_size=n // 3))) or None
    if alpha > 1 and draw(st.integers(0, 3)) == 0:
        return options | {"algorithm": "luby"}
    options["order"] = draw(st.sampled_from(orders))
    options["priority"] = draw(st.none() | st.lists(st.integers(0, 3), min_size=n, max_size=n))
    included = draw(st.integers(0, 2 * n))
    return options | {"include": [included] if included < n and included not in (options["exclude"] or ()) else None}


def listed(*arrays):
    return [to_host(array).tolist() for array in arrays]


def assert_like_its_pairs(implied, pairs, options, **where):
    found, expected = gr.ruling_set(implied, **options, **where), gr.ruling_set(pairs, **options)
    assert listed(found.vertices, *found.assignment()) == listed(expected.vertices, *expected.assignment())
    assert listed(found.coarsen().edges()) == listed(expected.coarsen().edges())
    spacing = {name: options.get(name, 2) for name in ("alpha", "beta")} | {"exclude": options.get("exclude")}
    members, others = listed(expected.vertices, expected.dropped)
    for trial in members, members[1:], members + others[:1]:
        assert gr.verify(implied, trial, **spacing, **where) == gr.verify(pairs, trial, **spacing)
