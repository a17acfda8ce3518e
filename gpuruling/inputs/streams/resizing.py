"""Chunks of the size that a pass wants."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ...ground.devices import is_on_device, to_host
from ...labels.ids import Pairs, is_arrow, joined


def resized(chunks: Iterable[Pairs], fewest: Callable[[], int], most: int, name: str) -> Iterator[Pairs]:
    """Each chunk costs some work for every vertex, so small ones are joined. Their order stays."""
    waiting: list[Pairs] = []
    rows = 0
    for chunk in chunks:
        for first in range(0, chunk.rows, most):
            part = chunk.mapped(operator.itemgetter(slice(first, first + most)))
            enough = min(fewest(), most // 2)
            is_small = part.rows < enough and not is_on_device(part.sources)
            if waiting and not (is_small and _kind_of(part) == _kind_of(waiting[0])):
                yield joined(waiting, name)
                waiting, rows = [], 0
            if not is_small:
                yield part
                continue
            # Its source may fill the same buffer again.
            waiting.append(
                part.mapped(lambda column: column.copy() if isinstance(column, np.ndarray) else to_host(column))
            )
            if (rows := rows + max(part.rows, _bytes_of(part) // 16)) >= enough:
                yield joined(waiting, name)
                waiting, rows = [], 0
    if waiting:
        yield joined(waiting, name)


def _bytes_of(pairs: Pairs) -> int:
    return int(pairs.sources.nbytes + pairs.targets.nbytes)


def _kind_of(pairs: Pairs) -> object:
    return pairs.are_numbers, [ids.type if is_arrow(ids) else ids.dtype == np.uint64 for ids in pairs[:2]]
