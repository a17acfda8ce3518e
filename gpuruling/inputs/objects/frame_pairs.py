"""The pairs in a data frame."""

from __future__ import annotations

from itertools import chain

from ...ground.errors import InputError
from ...ground.loading import host_beside
from ...labels.indexed import IndexedGraph
from ...labels.indexing import index_chunks
from ..input import Opening
from ..matrix import is_matrix
from ..options import Reading
from ..pair_table import PairTable
from .frames import Frame, OddObjectsError, objects_of
from .pairs import index_pairs


def pair_table_of(frame: Frame, reading: Reading | None = None) -> PairTable:
    if frame.width < 2:
        raise InputError(f"{frame.name} must have two columns, not {frame.width}")
    if is_matrix(frame):
        raise InputError(
            f"{frame.name} is a matrix, not a list of pairs; pass scipy.sparse.coo_array(frame < threshold)"
        )
    return PairTable(frame, reading or Reading())


def index_frame(given: object, how: Opening, n: int | None, argument: str) -> IndexedGraph:
    reader, host = pair_table_of(frame := Frame(given, argument)), host_beside(how.backend)
    try:
        reader.warn_of_only_loops(how)
        return index_chunks(reader.chunks(host, how.budget), host, argument, n)
    except OddObjectsError:
        sides = [[objects_of(frame.columns[position]) for position in side] for side in reader.sides]
    for column in chain(*sides):
        if (row := next((row for row, value in enumerate(column) if value is None), None)) is not None:
            raise InputError(f"{argument}: row {row} has a missing id")
    sources, targets = (side[0] if len(side) == 1 else zip(*side, strict=True) for side in sides)
    return index_pairs(zip(sources, targets, strict=True), host, n, argument)
