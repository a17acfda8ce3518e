"""The public `Buckets` and `Points`."""

from __future__ import annotations

import os
from typing import Any

from ..ground.errors import InputError
from ..ground.geometry import Cloud
from ..ground.loading import load_host_backend
from ..inputs.given import Wrapper
from ..inputs.implied.bands import Bands
from ..inputs.implied.bucket_table import BucketTable
from ..inputs.implied.points import PointArray, Reach
from ..inputs.implied.tables import is_any_frame
from ..inputs.input import Opening
from ..inputs.options import Column
from ..inputs.paths import Paths
from .stored import FORMAT, Stored, checked


class Buckets(Wrapper):
    """The graph in which items that share a bucket are neighbours. Its pairs are never listed.

    It is read when it is solved, in time and memory linear in the memberships, however large a bucket is.

    Parameters
    ----------
    data
        An (n, bands) array on the host or a GPU: row i has the keys of item i, and equal keys in different columns
        are different buckets. Or a table: a pandas, Polars, Arrow, cuDF or Dask frame, or paths as for `read`.
    item, bucket : name or position, or a tuple of them
        A table's columns. Either may hold lists. Several are the parts of one id or key, such as a band and its hash;
        but those named like ``band_0`` and ``band_1`` are a band each. Keys are integers, text or bytes. A null key
        joins nothing, and an item in no bucket is kept.

    Examples
    --------
    >>> import gpuruling as gr, pyarrow as pa
    >>> gr.maximal_independent_set(gr.Buckets([[7, 1], [7, 2], [8, 2]]), order="label").vertices.tolist()
    [0, 2]
    >>> table = pa.table({"id": ["a", "b", "c"], "keys": [["x"], ["x", "y"], []]})
    >>> gr.maximal_independent_set(gr.Buckets(table, item="id", bucket="keys"), order="label").dropped.tolist()
    ['b']
    """

    def __init__(self, data: Any, *, item: Column | None = None, bucket: Column | None = None) -> None:
        self._arguments, are_named = {"data": data, "item": item, "bucket": bucket}, (item, bucket) != (None, None)
        is_list = are_named and isinstance(data, list | tuple) and len(data) > 0
        are_paths = all(isinstance(path, str | os.PathLike) for path in (data if is_list else [data]))
        if not (are_paths or is_any_frame(data)):
            if are_named:
                raise InputError("item and bucket name the columns of a table or a file; an array needs neither")
            self._input = Bands(data)
            return
        if item is None or bucket is None:
            raise InputError("a table of buckets needs item= and bucket=; if its columns are the bands, pass an array")
        self._input = table = BucketTable(Paths(data) if are_paths else data, item, bucket)
        table.check(Opening(load_host_backend()))

    def __getstate__(self) -> Stored:
        return {"version": FORMAT, "arguments": self._arguments}

    def __setstate__(self, state: Stored) -> None:
        Buckets.__init__(self, **checked(state)["arguments"])

    def __repr__(self) -> str:
        if isinstance(self._input, Bands):
            return "<Buckets of {:,} items in {:,} bands>".format(*self._input.keys.shape)
        return "<Buckets item={item!r} bucket={bucket!r}>".format(**self._arguments)


class Points(Wrapper):
    """The graph in which points at most `radius` apart are neighbours. Its pairs are never listed.

    A point's label is the number of its row. Memory is linear in the points, however they lie.

    Parameters
    ----------
    points
        An (n, d) array or frame of finite numbers, on the host or a GPU. It is copied.
    radius : float
        Distances are in float64, rounded alike on every backend. Exactly this far is an edge.
    metric : {"euclidean", "haversine"}
        For "haversine" the columns are longitude and latitude in degrees, and the radius is in kilometres on a
        sphere of the Earth's mean radius, 6,371.0088 km.

    Examples
    --------
    >>> import gpuruling as gr
    >>> gr.maximal_independent_set(gr.Points([(0, 0), (3, 4), (9, 9)], 5), order="label").vertices.tolist()
    [0, 2]
    >>> len(gr.maximal_independent_set(gr.Points([(179.99, 0), (-179.99, 0)], 10, metric="haversine")))
    1
    """

    _input: PointArray

    def __init__(self, points: Any, radius: float, metric: str = "euclidean") -> None:
        self._input = PointArray.of(points, Reach(radius, metric))

    def __getstate__(self) -> Stored:
        return {"version": FORMAT, **self._input.cloud.stored()}

    def __setstate__(self, state: Stored) -> None:
        self._input = PointArray(Cloud.from_stored(checked(state)))

    def __repr__(self) -> str:
        return f"<Points n={len(self._input.cloud.points)}>"
