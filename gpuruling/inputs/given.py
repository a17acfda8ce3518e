"""From whatever a user passes as a graph to an `Input`."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable
from typing import cast

from ..labels.listing import VALUED, Aligned, Batch, Listed, Listing
from .input import Input
from .objects.any_object import AnyObject
from .objects.frames import is_frame, is_instance
from .objects.lists import label_list, values_in
from .paths import FilePaths, Paths

GivenLabels = Iterable[Hashable] | os.PathLike[str] | Listing


class Wrapper:
    """A public class that stands for an input."""

    _input: Input


def input_of(graph: object) -> Input:
    if isinstance(graph, Wrapper):
        return graph._input
    if isinstance(graph, Input):
        return graph
    is_list_of_paths = isinstance(graph, list | tuple) and graph and all(isinstance(x, os.PathLike) for x in graph)
    if isinstance(graph, str | os.PathLike) or is_list_of_paths:
        return Paths(cast(FilePaths, graph))
    if is_instance(graph, "dask.dataframe", "DataFrame") or is_instance(graph, "dask.array", "Array"):
        from .streams.partitions import partitions_of

        return partitions_of(graph)
    return AnyObject(graph)


def listing_of(given: object, argument: str, *, passes_over_strangers: bool = False) -> Listing:
    """Text is a path only where it cannot be a lone label."""
    given = given.compute() if hasattr(given, "compute") and hasattr(given, "dask") else given
    if isinstance(given, Listing):
        listing = given
    elif isinstance(given, os.PathLike) or (isinstance(given, str) and argument in ("items", *VALUED)):
        from .files.lists import ListFile  # the readers take time to import

        listing = ListFile(argument, given)
    elif is_frame(given):
        from .list_table import FrameListing

        listing = FrameListing(argument, given)
    elif argument not in VALUED:
        listing = Listed(argument, Batch(label_list(given, argument)))
    else:
        listing = (
            Listed(argument, found)
            if isinstance(found := values_in(given, argument), Batch)
            else Aligned(argument, found)
        )
    listing.passes_over_strangers |= passes_over_strangers
    return listing
