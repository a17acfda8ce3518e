"""Adding the items that are in no pair to a graph, as vertices without edges."""

from __future__ import annotations

import warnings
from itertools import chain

import numpy as np

from ..ground.devices import Array, moved, to_host
from ..ground.loading import host_beside
from ..labels.binary import BytesLabels
from ..labels.ids import as_arrow, as_text, composite, is_arrow, is_composite, parts_of, sort_of
from ..labels.indexed import IndexedGraph
from ..labels.integers import IntegerLabels
from ..labels.labels import LabelList, Labels, as_objects
from ..labels.listing import Batch, Listing
from ..labels.numbering import Numbering
from ..labels.text import DeviceTextLabels, TextLabels
from ..labels.tuples import Individuals
from .input import Opening
from .objects.pairs import ids_of_objects, labels_of_nodes

LABELS_AT_ONCE = 2**18


def with_items(graph: IndexedGraph, items: Listing, how: Opening) -> IndexedGraph:
    host, labels = host_beside(how.backend), graph.labels
    vertices = graph.vertices()
    find, is_listed, strangers = graph.finder(host), np.zeros(len(labels) + 1, bool), []
    for batch in items.batches(labels, find, host, how.budget):
        how.budget.require_a_join(len(labels), labels.nbytes, items.argument)
        is_listed[indices := to_host(find(batch.labels))] = True
        if len(rows := np.flatnonzero(indices < 0)):
            strangers.append(_new_ids(batch, rows, labels))
            how.budget.require(3 * sum(getattr(ids, "nbytes", 0) for ids in strangers), "the items so far")
    if missing := len(vertices) - int(is_listed[:-1].sum()):
        if missing == len(vertices) and strangers:
            raise items.none_matches(as_objects(strangers[0][:1])[0], graph)
        example = labels.at(int(vertices[is_listed[vertices].argmin()]))
        warnings.warn(
            f"{items.argument} lacks {missing:,} of the ids in the pairs, such as {example!r}; they stay", stacklevel=1
        )
    if not strangers:
        return graph
    del find
    if labels.kind == "object" or any(isinstance(ids, list) for ids in strangers):
        nodes = dict.fromkeys(chain(labels.as_list(vertices), *map(as_objects, strangers)))
        united, places = labels_of_nodes(list(nodes), host, items.argument)
    else:
        numbering = Numbering(host, items.argument, are_numerals=items.is_text, budget=how.budget, beside=labels.nbytes)
        for first in range(0, len(vertices), LABELS_AT_ONCE):
            numbering.add(labels.full_ids(vertices[first : first + LABELS_AT_ONCE]))
        while strangers:
            numbering.add(strangers.pop())
        united, places = numbering.finish()
    if labels.on_device and isinstance(united, IntegerLabels | TextLabels):
        united = (
            IntegerLabels(moved(united.values, True))
            if isinstance(united, IntegerLabels)
            else DeviceTextLabels(united.strings)
        )
    (index_of := np.zeros(len(labels), np.int32))[vertices] = places[: len(vertices)]
    return IndexedGraph(graph.source.renumbered(how.backend, index_of, len(united)), united, None, graph.read_as)


def _new_ids(batch: Batch, rows: Array, labels: Labels) -> LabelList:
    """As a column like the graph's own ids if they can be one, and otherwise as a list."""
    given = to_host(batch.labels if batch.as_written is None or isinstance(labels, BytesLabels) else batch.as_written)
    ids: LabelList = [given[row] for row in rows.tolist()] if isinstance(given, list) else given.take(rows)
    if isinstance(ids, list) or (isinstance(ids, np.ndarray) and ids.dtype.kind not in "iu"):
        ids = ids_of_objects(as_objects(ids), "items")
    own = labels.full_ids(np.arange(min(len(labels), 1))) if labels.kind != "object" else None
    if isinstance(ids, list) or own is None or not len(labels):
        return ids
    if isinstance(labels, Individuals) or (is_composite(own) and is_composite(ids)):
        family = parts_of(own)[0]
        unknown = as_text(np.zeros(len(ids), int)) if is_arrow(family) else np.zeros(len(ids), int)  # as PLINK has it
        parts = parts_of(ids) if is_composite(ids) else [unknown, ids]
        return composite(parts, [f.name for f in as_arrow(own).type]) if len(parts) == labels.parts else as_objects(ids)
    return ids if batch.as_written is not None or sort_of(ids) == sort_of(own) else as_objects(ids)
