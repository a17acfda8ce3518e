"""Coordinates in an array."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...ground.arguments import known_name, number_between
from ...ground.devices import Array, device_view, is_device_array, library_of, moved, to_host
from ...ground.errors import InputError
from ...ground.geometry import Cloud, Radius
from ...ground.layouts import MOST_VERTICES, Columns
from ...ground.queues import on_default_stream
from ...labels.indexed import IndexedGraph
from ...labels.integers import RangeLabels
from ...sources.in_memory import EdgeList
from ...sources.points import Points
from .. import vocabulary
from ..input import Input, Opening
from ..names import words_of

EARTH_RADIUS = 6371.0088
"""The mean, in kilometres."""
# What rounding may add to a chord of the unit sphere. On the Earth it is 13 nanometres.
CHORD_ERROR = 2e-15


@dataclass(frozen=True)
class Reach:
    radius: float
    metric: str = "euclidean"

    def __post_init__(self) -> None:
        object.__setattr__(self, "radius", number_between("radius", self.radius, 0, math.inf, ends_allowed=True))
        known_name("metric", self.metric, ("euclidean", "haversine"))

    def check_columns(self, name: str, width: int, titles: Sequence[str] = ()) -> None:
        if self.metric != "haversine":
            return
        if width != 2:
            raise InputError(f"{name}: on the Earth a point has two columns, longitude and latitude, not {width}")
        wrong = zip(titles, (vocabulary.LATITUDES, vocabulary.LONGITUDES), strict=False)
        if any(names.intersection(words_of(title)) for title, names in wrong):
            raise InputError(f"{name}: the columns {' and '.join(titles)} seem swapped; longitude comes first")

    def check(self, points: Array, error_at: Callable[[int, str], InputError]) -> float:
        """How far from 0 the coordinates go."""
        extent = max(-float(points.min()), float(points.max())) if points.size else 0.0
        if not math.isfinite(extent):
            row = int(library_of(points).isfinite(points).all(axis=1).argmin())
            raise error_at(row, f"a coordinate is missing or not finite in {to_host(points[row]).tolist()}")
        if self.metric == "haversine" and (is_beyond := abs(points[:, 1]) > 90).any():
            row = int(is_beyond.argmax())
            problem = f"the latitude {float(points[row, 1])} is beyond 90 degrees"
            raise error_at(row, f"{problem}; are the columns swapped? Longitude comes first")
        return extent

    def cloud(self, points: Array, extent: float) -> Cloud:
        """Places on the Earth become points of the unit sphere, where no pole or date line is special."""
        if self.metric == "euclidean":
            return Cloud(points, Radius.of(self.radius), extent)
        longitude, latitude = np.radians(to_host(points).T)  # on the host, as a GPU's sines may round otherwise
        ring, angle = np.cos(latitude), self.radius / EARTH_RADIUS
        vectors = np.stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)], axis=1)
        chord = 2 * math.sin(min(angle, math.pi) / 2) + CHORD_ERROR
        return Cloud(moved(vectors, library_of(points) is not np), Radius.of(chord), 1.0)


@dataclass
class PointArray(Input):
    cloud: Cloud
    form = "implied"

    @classmethod
    def of(cls, given: Any, reach: Reach) -> PointArray:
        points = _coordinates_in(given)
        titles = getattr(given, "column_names", getattr(given, "columns", ()))
        reach.check_columns("points", points.shape[1], [*map(str, titles)])
        extent = reach.check(points, lambda row, problem: InputError(f"points: row {row}: {problem}"))
        return cls(reach.cloud(points, extent))

    @property
    def on_device(self) -> bool:
        return library_of(self.cloud.points) is not np

    def read(self, how: Opening) -> IndexedGraph:
        labels = RangeLabels(n := len(self.cloud.points), on_device=self.on_device)
        graph = IndexedGraph(Points(self.cloud, how.budget.memory), labels)
        return graph if n else replace(graph, source=EdgeList(Columns(np.empty(0, np.int32), np.empty(0, np.int32), 0)))


def _coordinates_in(given: Any) -> Array:
    """A copy, so that a result stays true whatever becomes of the array."""
    given = on_default_stream()(given.to_cupy)() if hasattr(given, "to_cupy") else given
    try:
        points = device_view(given, "points") if is_device_array(given) else np.asarray(given)
        if points.dtype.kind not in "iufbO":
            raise TypeError
        if points.dtype == object:  # as from pandas' types that allow missing values
            points = np.where(np.isin(points.astype(str), ["<NA>", "None"]), np.nan, points)
        points = points.astype(np.float64, order="C")
    except (TypeError, ValueError):
        raise InputError("points must be an (n, d) array of real numbers") from None
    if isinstance(given, np.ndarray) and hasattr(given, "mask"):
        points[given.mask] = np.nan
    points = points[:, None] if points.ndim == 1 else points
    if points.ndim != 2 or not points.shape[1] or len(points) >= MOST_VERTICES:
        raise InputError(f"points must have shape (n, d) with n below {MOST_VERTICES:,}, not {points.shape}")
    return points
