"""From rows of an item and a key to whole buckets, within `memory`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...ground.arrays import bounds_of
from ...ground.budget import Budget
from ...ground.devices import Array
from ...ground.host import HostBackend
from ...ground.layouts import MOST_VERTICES
from ...ground.randomness import splitmix
from ...ground.strings import buffers_of, strings_of
from ...labels.ids import Ids, as_text, composite, is_arrow, keys_of_ids, parts_of
from ...labels.labels import Labels
from ...labels.numbering import Numbering
from ...sources.buckets import Buckets, HeldBuckets, Memberships
from ..streams.spool import Place, Spool

# Gathered, built into an adjacency and solved, with another part beside it.
BYTES_PER_MEMBERSHIP = 100
LEAST_ROOM = 2**16
SHARDS = 2**10


def room_for(budget: Budget, labels: Labels) -> int:
    """For so many memberships at once. A part costs some work for every item, so it is never far smaller than they."""
    spare = replace(budget, slack=2**62).spare(len(labels), labels.nbytes)
    room = MOST_VERTICES - len(labels) if spare is None else spare // BYTES_PER_MEMBERSHIP
    return max(min(room, MOST_VERTICES // 2), len(labels) // 16, LEAST_ROOM)


def buckets_of(n: int, parts: Iterable[Memberships], budget: Budget, labels: Labels) -> Buckets:
    """What there is no room for waits in a temporary file."""
    room, held, total = room_for(budget, labels), list[Memberships](), 0
    spool, spooled = None, list[tuple[Place, Place, int]]()

    def put_away(spool: Spool) -> None:
        items, buckets, size = Memberships.joined(held)
        spooled.append((spool.write(items), spool.write(buckets), size))
        held.clear()

    for part in parts:
        if held and sum(len(each.items) for each in (*held, part)) > room:
            put_away(spool := spool or Spool())
        held.append(part)
        total += len(part.items)
    if spool is None:
        return HeldBuckets.of(n, Memberships.joined(held), budget.memory)
    put_away(spool)
    return Buckets(n, partial(_read_back, spool, spooled), total, room, budget.memory)


def _read_back(spool: Spool, spooled: list[tuple[Place, Place, int]]) -> Iterator[Memberships]:
    return (Memberships(spool.read(items), spool.read(buckets), size) for items, buckets, size in spooled)


class Grouping:
    """Holds an integer a row: its key while all keys are integers of one type, and otherwise its number."""

    def __init__(self, host: HostBackend, name: str, *, are_numerals: bool) -> None:
        self._host, self._numbering = host, Numbering(host, name, are_numerals=are_numerals)
        self._items, self._keys, self._numbers = list[Array](), list[Ids](), list[Array]()

    def add(self, items: Array, keys: Ids) -> None:
        self._items.append(items)
        self._keys.append(keys)
        if self._numbers or is_arrow(keys) or keys.dtype != self._keys[0].dtype:
            self._number()

    def _number(self) -> None:
        self._numbers += map(self._numbering.add, self._keys)
        self._keys.clear()

    def parts(self, room: int) -> Iterator[Memberships]:
        if sum(map(len, self._items)) > room:  # a giant bucket; finding the lone keys beside it would take more room
            self._number()
            yield Memberships(np.concatenate(self._items), np.concatenate(self._numbers), len(self._numbering))
        elif self._items:
            words = np.concatenate(self._keys + self._numbers, dtype=np.int64, casting="unsafe")
            del self._keys, self._numbers, self._numbering
            rows, buckets, size = self._host.shared(words)
            del words
            yield Memberships(np.concatenate(self._items)[rows], buckets, size)


class _Chunk(NamedTuple):
    bounds: Place
    """Where each shard's rows begin."""
    items: Place
    keys: list[tuple[Place, Place | None, str]]
    """Each part's integers; or its offsets, its content and its kind."""


class ShardedGrouping:
    """The rows wait in a temporary file, each chunk in the order of its keys' hashes. A few shards at a time return."""

    def __init__(self, host: HostBackend, name: str, *, are_numerals: bool) -> None:
        self._host, self._are_numerals = host, are_numerals
        self._grouping = partial(Grouping, host, name, are_numerals=are_numerals)
        self._spool, self._chunks, self._loads = Spool(), list[_Chunk](), np.zeros(SHARDS)

    def add(self, items: Array, keys: Ids) -> None:
        parts = [keys_of_ids(part) if is_arrow(part) else part for part in parts_of(keys)]
        if self._are_numerals:  # 7 and "7" must meet
            parts = [part if is_arrow(part) else as_text(part) for part in parts]
        mixed = np.zeros(len(items), np.uint64)
        for part in parts:
            mixed = splitmix(0, mixed + (self._host.text_codes(part) if is_arrow(part) else part.astype(np.uint64)))
        shards = (mixed % SHARDS).astype(np.uint16)
        order, counts = np.argsort(shards, kind="stable"), np.bincount(shards, minlength=SHARDS)
        self._loads += counts * (len(parts) + 4 * sum(p.nbytes for p in parts) / len(items) / BYTES_PER_MEMBERSHIP)
        bounds, items_place = map(self._spool.write, (bounds_of(counts), items[order]))
        self._chunks.append(_Chunk(bounds, items_place, [self._written(part.take(order)) for part in parts]))

    def _written(self, part: Ids) -> tuple[Place, Place | None, str]:
        if not is_arrow(part):
            return self._spool.write(part), None, ""
        offsets, content = map(self._spool.write, buffers_of(part))
        return offsets, content, re.sub("^large_", "", str(part.type))

    def _read(self, first: Place, content: Place | None, kind: str, start: int, stop: int) -> Ids:
        if content is None:
            return self._spool.read(first, start, stop)
        offsets = self._spool.read(first, start, stop + 1)
        return strings_of(offsets - offsets[0], self._spool.read(content, int(offsets[0]), int(offsets[-1])), kind)

    def parts(self, room: int) -> Iterator[Memberships]:
        first, loads = 0, np.cumsum([0, *self._loads])
        while first < SHARDS:
            end, grouping = (
                max(first + 1, int(np.searchsorted(loads, loads[first] + room, "right")) - 1),
                self._grouping(),
            )
            for chunk in self._chunks:
                start, stop = self._spool.read(chunk.bounds, first, end + 1)[[0, -1]].tolist()
                if start < stop:
                    keys = composite([self._read(*part, start, stop) for part in chunk.keys])
                    grouping.add(self._spool.read(chunk.items, start, stop), keys)
            yield from grouping.parts(room)
            first = end
        self._spool.close()
