"""The pairs of points that lie close together."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...ground.arguments import number_between
from ...ground.devices import Array, device_view, is_device_array, to_host
from ...ground.errors import InputError


def close_pairs(points: Any, radius: float) -> tuple[Array, int]:
    """By Euclidean distance; and the number of points."""
    from scipy.spatial import KDTree

    radius = number_between("radius", radius, 0, np.inf, ends_allowed=True)
    try:
        table = np.asarray(to_host(device_view(points, "points")) if is_device_array(points) else points)
        if table.dtype.kind not in "iufbO":
            raise TypeError
        table = table.astype(float, copy=False)
    except (TypeError, ValueError):
        raise InputError("points must be an (n, d) array of real numbers") from None
    table = table[:, None] if table.ndim == 1 else table
    if table.ndim != 2 or not table.shape[1]:
        raise InputError(f"points must have shape (n, d), not {table.shape}")
    if (is_bad := ~np.isfinite(table).all(axis=1)).any():
        raise InputError(f"points: row {is_bad.argmax()} has a coordinate that is not finite")
    return KDTree(table).query_pairs(radius, output_type="ndarray"), len(table)
