"""The parts of cuDF, cuGraph and nx-cugraph 26.10 that gpuruling touches, behaving as their sources do.

The real cuDF and cuGraph are precompiled, and so cannot run without a GPU.
"""

import sys
from types import SimpleNamespace

import pandas as pd
import pyarrow as pa


def on_device(array):
    """cuDF works on the default stream."""
    with (cupy := sys.modules["cupy"]).cuda.Stream.null:
        return cupy.asarray(array).copy()


class Series:
    def __init__(self, values, dtype=None, index=None):
        self._host = pd.Series(values, dtype=dtype, index=index)
        self.name, self.dtype, self.has_nulls = self._host.name, self._host.dtype, self._host.hasnans
        if self.dtype.kind in "iufb":
            self.values = on_device(self._host.to_numpy())

    @property
    def __cuda_array_interface__(self):
        """It names no stream."""
        if self.dtype.name == "category":
            raise TypeError("Categorical does not support `__cuda_array_interface__`.")
        return {key: value for key, value in self.values.__cuda_array_interface__.items() if key != "stream"}

    @property
    def index(self):
        return Series(self._host.index)

    @classmethod
    def from_arrow(cls, array):
        return cls(array.to_pandas())

    @property
    def cat(self):
        return self._host.cat

    def astype(self, dtype):
        return Series(self._host.astype(dtype))

    def factorize(self, sort=False):
        codes, distinct = self._host.factorize(sort=sort)
        return on_device(codes.astype("int8" if len(distinct) < 128 else "int32")), Series(distinct)

    def to_arrow(self):
        return pa.array(self._host)

    def to_pandas(self):
        return self._host

    def __len__(self):
        return len(self._host)

    def __iter__(self, *_, **__):
        raise TypeError("cuDF allows no implicit copy to the host")

    __array__ = __iter__


class DataFrame:
    def __init__(self, columns):
        self.columns = list(columns)
        self._series = {
            name: column if isinstance(column, Series) else Series(pd.Series(column, name=name))
            for name, column in columns.items()
        }

    def __getitem__(self, name):
        return self._series[name]

    __iter__ = __array__ = Series.__iter__


def concat(series, ignore_index=False):
    return Series(pd.concat([each.to_pandas() for each in series], ignore_index=ignore_index))


class Lazy:
    """A dask_cudf collection."""

    def __init__(self, value):
        self.compute = lambda: value


class Graph:
    """cugraph.Graph. Ids that are not integers are renumbered inside, and both calls here map them back."""

    def __init__(self, rows=None, vertices=(), directed=False, multi_gpu=False):
        self._Impl = rows
        self._vertices, self._directed, self._wrap = vertices, directed, Lazy if multi_gpu else lambda x: x

    def is_multi_gpu(self):
        return self._wrap is Lazy

    def decompress_to_edgelist(self):
        rows = {*self._Impl, *(() if self._directed else ((v, u) for u, v in self._Impl))}
        sources, targets = zip(*rows, strict=True)
        return self._wrap(DataFrame({"weight": [1.0] * len(rows), "dst": targets, "src": sources}))

    def nodes(self):
        nodes = sorted({*self._vertices, *(v for row in self._Impl for v in row)})
        if isinstance(nodes[0], tuple):
            return DataFrame({f"{i}_vertex": column for i, column in enumerate(zip(*nodes, strict=True))})
        return self._wrap(Series(nodes))

    def edges(self):
        raise AssertionError("these are the input's edges, without isolated vertices")


class CudaGraph:
    """nx_cugraph.CudaGraph. Without keys, its nodes are 0…n−1."""

    def __init__(self, n, rows, id_to_key=None):
        both_ways = pd.DataFrame([*rows, *((v, u) for u, v in rows)], columns=[0, 1], dtype="int32")
        self.src_indices, self.dst_indices = (on_device(both_ways[end].to_numpy()) for end in (0, 1))
        self._n, self.id_to_key = n, id_to_key

    def __len__(self):
        return self._n


class CompatibleGraph:
    """nx_cugraph.Graph."""

    def __init__(self, cuda_graph):
        self._cudagraph = cuda_graph


MODULES = {
    "cudf": SimpleNamespace(Series=Series, DataFrame=DataFrame, concat=concat),
    "cugraph": SimpleNamespace(Graph=Graph),
    "nx_cugraph": SimpleNamespace(CudaGraph=CudaGraph, Graph=CompatibleGraph),
}
