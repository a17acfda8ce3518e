"""The peer for real ids: Arrow numbers them, SciPy builds the matrix, and PyAMG solves. As a command: IN OUT."""

from __future__ import annotations

import sys

import numpy as np
import pyarrow as pa
from pyamg.graph import maximal_independent_set
from scipy.sparse import csr_array


class _NoPandas:
    """Our command keeps Arrow from importing it too."""

    def find_spec(self, name: str, *_: object, **__: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def dropped_of(table: pa.Table) -> pa.Array:
    ends = pa.chunked_array(table[0].chunks + table[1].chunks).dictionary_encode()
    labels, indices = ends.chunks[-1].dictionary, np.concatenate([chunk.indices.to_numpy() for chunk in ends.chunks])
    one_way = csr_array(
        (np.ones(len(table), np.int8), (indices[: len(table)], indices[len(table) :])), (len(labels),) * 2
    )
    return labels.filter(maximal_independent_set(one_way + one_way.T, "serial") == 0)


if __name__ == "__main__":
    import pyarrow.csv
    import pyarrow.parquet as pq

    sys.meta_path.insert(0, _NoPandas())
    read = pq.read_table if sys.argv[1].endswith(".parquet") else pa.csv.read_csv
    pq.write_table(pa.table({"dropped": dropped_of(read(sys.argv[1]))}), sys.argv[2], use_dictionary=False)
