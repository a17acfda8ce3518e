"""From whatever a user passes as a graph to an `Input`."""

from __future__ import annotations

import os

from .input import Input
from .objects.any_object import AnyObject
from .objects.frames import is_instance
from .paths import Paths
from .streams.partitions import partitions_of


class Wrapper:
    """A public class that stands for an input."""

    _input: Input


def input_of(graph: object) -> Input:
    if isinstance(graph, Wrapper):
        return graph._input
    if isinstance(graph, Input):
        return graph
    if isinstance(graph, str | os.PathLike):
        return Paths(graph)
    if is_instance(graph, "dask.dataframe", "DataFrame") or is_instance(graph, "dask.array", "Array"):
        return partitions_of(graph)
    return AnyObject(graph)
