"""A small graph with its members and clusters coloured, and curves of costs."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..ground.devices import Array, to_host
from ..ground.errors import InputError
from ..steps.bulk import BulkSteps

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Positions = ArrayLike | Mapping[Any, ArrayLike]
MOST_LAID_OUT, MOST_LABELLED, MOST_EDGES = 1000, 60, 200_000
LAYOUT_ITERATIONS = 150
UNDECIDED = 0.8, 0.8, 0.8, 1
GREYS = 14, 15
"""Those of the palette, which no cluster gets."""


class Moment(NamedTuple):
    title: str
    is_decided: Array
    """For each vertex, in the order of the labels."""


def matplotlib(module: str) -> ModuleType:
    try:
        return import_module(f"matplotlib.{module}")
    except ImportError:
        raise InputError('drawing needs Matplotlib: from a checkout of gpuruling, run pip install ".[plot]"') from None


def draw(
    steps: BulkSteps,
    find_rulers: Callable[[], Array],
    positions: Positions | None,
    axes: Axes | None,
    moment: Moment | None = None,
) -> Axes:
    vertices = np.flatnonzero(to_host(steps.vertices))
    n, places = len(vertices), np.cumsum(to_host(steps.vertices)) - 1
    if positions is None and n > MOST_LAID_OUT:
        raise InputError(f"plot lays out at most {MOST_LAID_OUT:,} vertices, not {n:,}; pass their positions")
    gathered, rows = steps.source.gather(steps.backend, steps.vertices, min(MOST_EDGES, steps.rows))
    if gathered is None:
        raise InputError(f"plot draws at most {MOST_EDGES:,} edges, not {rows:,}")
    edges = places[np.column_stack([to_host(gathered.sources), to_host(gathered.targets)])]
    edges = np.unique(np.sort(edges, axis=1), axis=0)
    labels = steps.labels.as_list(vertices)
    points = layout(n, edges) if positions is None else _given(positions, labels)
    rulers = places[to_host(find_rulers())[vertices]]
    is_decided = np.ones(n, bool) if moment is None else to_host(moment.is_decided)
    is_member = is_decided & (rulers == np.arange(n))
    colours = np.where(is_decided[:, None], matplotlib("cm").tab20(_cluster_colours(rulers, edges)), UNDECIDED)

    axes = axes or matplotlib("pyplot").subplots(figsize=(7, 7))[1]
    if moment is not None:
        axes.set_title(f"{moment.title}: {np.count_nonzero(~is_decided):,} of {n:,} undecided")
    is_within = ((rulers[edges[:, 0]] == rulers[edges[:, 1]]) & is_decided[edges].all(axis=1))[:, None]
    edge_colours = np.where(is_within, colours[edges[:, 0]], (0.65, 0.65, 0.65, 0.6))
    axes.add_collection(
        matplotlib("collections").LineCollection(points[edges], colors=edge_colours, linewidths=0.8, zorder=1)
    )
    size = min(60, 9000 / max(n, 1))
    axes.scatter(points[~is_member, 0], points[~is_member, 1], s=size, c=colours[~is_member], linewidths=0, zorder=2)
    axes.scatter(
        points[is_member, 0],
        points[is_member, 1],
        s=3.5 * size,
        c=colours[is_member],
        edgecolors="black",
        linewidths=1.2,
        zorder=3,
    )
    for label, point in zip(labels if n <= MOST_LABELLED else [], points, strict=False):
        text = "".join(c if c.isprintable() else "?" for c in str(label))[:30]
        axes.annotate(text, point, xytext=(7, 7), textcoords="offset points", fontsize=8, parse_math=False)
    axes.set_aspect("equal")
    axes.set_axis_off()
    return axes


def draw_curves(curves: Mapping[str, Mapping[float, Sequence[float]]], x: str, y: str, axes: Axes | None) -> Axes:
    """Each goes through the means of its values, with bars from the least to the most."""
    axes = axes or matplotlib("pyplot").subplots(figsize=(6, 4), layout="constrained")[1]
    for name, curve in curves.items():
        places = sorted(curve)
        least, mean, most = np.array([[f(curve[place]) for place in places] for f in (min, np.mean, max)])
        axes.errorbar(
            places, mean, np.abs([mean - least, most - mean]), marker="o", markersize=3, capsize=2, label=name
        )
    places = [place for curve in curves.values() for place in curve]
    heights = [value for curve in curves.values() for values in curve.values() for value in values]
    xscale, yscale = ("log" if 0 < 10 * min(values) < max(values) else "linear" for values in (places, heights))
    axes.set(xlabel=x, ylabel=y, xscale=xscale, yscale=yscale)
    axes.legend(fontsize=8, frameon=False)
    return axes


def _given(positions: Any, labels: list[Hashable]) -> Array:
    try:
        points = np.asarray([positions[label] for label in labels] if hasattr(positions, "keys") else positions, float)
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"positions must give two numbers for each vertex ({error!r})") from None
    if points.shape != (len(labels), 2):
        raise InputError(f"positions must have shape ({len(labels)}, 2), not {points.shape}")
    return points


def _cluster_colours(rulers: Array, edges: Array) -> Array:
    """One of the palette for each vertex. Adjacent clusters differ while colours last."""
    touching: dict[int, set[int]] = {ruler: set() for ruler in np.unique(rulers).tolist()}
    for one, other in np.unique(rulers[edges], axis=0).tolist():
        touching[one].add(other)
        touching[other].add(one)
    colours = np.full(len(rulers), -1)
    for number, (ruler, others) in enumerate(touching.items()):
        # The dark shades first, and not always the same one.
        preferred = [shade for step in range(20) if (shade := 2 * (number + step) % 20 + step // 10) not in GREYS]
        colours[ruler] = next((c for c in preferred if c not in colours[list(others)]), preferred[0])
    return colours[rulers]


def layout(n: int, edges: Array) -> Array:
    """Stress majorisation: distances on the page approach those in the graph. Components stand a little apart."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import shortest_path

    if n < 2:
        return np.zeros((n, 2))
    hops = shortest_path(
        coo_array((np.ones(len(edges)), tuple(edges.T)), shape=(n, n)).tocsr(), directed=False, unweighted=True
    )
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1.5
    squares = hops**2 - (hops**2).mean(axis=0)
    values, vectors = np.linalg.eigh(-(squares - squares.mean(axis=1)[:, None]) / 2)
    points: Array = vectors[:, -2:] * np.sqrt(np.abs(values[-2:])) + np.random.default_rng(0).normal(0, 0.1, (n, 2))
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    for _ in range(LAYOUT_ITERATIONS):
        lengths = np.hypot(*(column[:, None] - column for column in points.T))
        pushes = weights * hops / np.maximum(lengths, 1e-9)
        points = (weights @ points + pushes.sum(axis=1)[:, None] * points - pushes @ points) / weights.sum(axis=1)[
            :, None
        ]
    return points
