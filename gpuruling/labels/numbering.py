"""Numbering ids a chunk at a time. Only the distinct ones are sorted, at the end."""

from __future__ import annotations

import numpy as np

from ..ground.arrays import ends_of
from ..ground.arrow import pa
from ..ground.budget import Budget
from ..ground.devices import Array, to_host
from ..ground.errors import InputError
from ..ground.host import HostBackend, Keys
from .binary import STRING_LABELS
from .ids import WITH_FAMILY, Ids, Pairs, as_text, is_composite, is_dictionary, keys_of_ids, sort_of
from .integers import IntegerLabels
from .labels import Labels
from .tuples import Individuals, TupleLabels, halves_of, joined_keys


class Numbering:
    """`are_numerals` is for a text file, where 7 is a number only if every id is one."""

    def __init__(
        self, host: HostBackend, name: str, *, are_numerals: bool = False, budget: Budget | None = None, beside: int = 0
    ) -> None:
        """So many bytes of the budget are taken `beside` it."""
        self._beside = beside
        self._host, self._name, self._are_numerals, self._budget = host, name, are_numerals, budget or Budget()
        self._table, self._sort, self._is_unsigned = host.id_table(), "numbers", False
        self._halves: list[Numbering] = []
        """Of ids with parts. The table then has the two numbers of each id as its key."""
        self._have_families = False

    def __len__(self) -> int:
        return len(self._table)

    @property
    def nbytes(self) -> int:
        return self._table.nbytes + sum(half.nbytes for half in self._halves)

    def add(self, ids: Ids) -> Array:
        """An int32 for each id, which `finish` maps to its index."""
        if not len(ids):
            return np.empty(0, np.int32)
        if is_dictionary(ids):
            codes = np.asarray(ids.indices).astype(np.int32, copy=False)
            (is_used := np.zeros(len(ids.dictionary), bool))[codes] = True
            (numbers := np.zeros(len(is_used), np.int32))[is_used] = self.add(ids.dictionary.filter(is_used))
            self._host.take(numbers, codes, out := np.empty(len(ids), np.int32))
            return out
        keys = self._keys_of(to_host(ids))  # which may replace the table
        numbers = self._table.add(keys)
        # `finish` has a copy of the keys beside the table.
        self._budget.require(2 * self.nbytes + self._beside, f"the labels of {len(self):,} vertices so far")
        return numbers

    def numbered(self, pairs: Pairs) -> Pairs:
        return pairs._replace(sources=self.add(pairs.sources), targets=self.add(pairs.targets), are_numbers=True)

    def _keys_of(self, ids: Ids) -> Keys:
        sort, self._sort = sort_of(ids), self._sort if len(self) else sort_of(ids)
        if sort == self._sort == "numbers":
            is_unsigned = ids.dtype == np.uint64
            words = ids.view(np.int64) if is_unsigned else ids.astype(np.int64, copy=False)
            if is_unsigned == self._is_unsigned or words.min() >= 0:
                return words
            if self._table.keys().min(initial=0) >= 0:  # else a negative id and a huge one may have the same bits
                self._is_unsigned = is_unsigned
                return words
            if not self._are_numerals:
                raise InputError(f"{self._name}: no 64-bit type holds both its negative and its largest ids")
        elif sort == self._sort:
            return self._joined_keys(ids) if is_composite(ids) else keys_of_ids(ids)
        elif not (self._are_numerals and {sort, self._sort} == {"numbers", "text"}):
            one, other = sorted([sort, self._sort])
            raise InputError(f"{self._name}: the labels are {one} in one chunk and {other} in another")
        if self._sort == "numbers":
            so_far, self._table, self._sort = self._table.keys(), self._host.id_table(), "text"
            self._table.add(as_text(so_far.view(np.uint64) if self._is_unsigned else so_far))
        return as_text(ids)

    def _joined_keys(self, ids: pa.StructArray) -> Array:
        self._halves = self._halves or [
            Numbering(self._host, self._name, are_numerals=self._are_numerals) for _ in range(2)
        ]
        self._have_families = [field.name for field in ids.type] == WITH_FAMILY
        return joined_keys(*(half.add(part) for half, part in zip(self._halves, halves_of(ids), strict=True)))

    def finish(self) -> tuple[Labels, Array]:
        """The labels, and each number's index among them. It takes no more ids."""
        keys, self._table = self._table.keys(), self._host.id_table()
        self._budget.tidy()
        if self._halves:
            return self._tuples(*ends_of(keys))
        if self._sort != "numbers":
            keys, places = self._host.sort(keys)
            return STRING_LABELS[self._sort](keys.view("large_string") if self._sort == "text" else keys), places
        keys, places = self._host.sort(keys ^ -(2**63) if self._is_unsigned else keys)
        return IntegerLabels((keys ^ -(2**63)).view(np.uint64) if self._is_unsigned else keys), places

    def _tuples(self, prefix_numbers: Array, last_numbers: Array) -> tuple[Labels, Array]:
        (prefixes, prefix_places), (lasts, last_places) = (half.finish() for half in self._halves)
        prefix_of, last_of = prefix_places[prefix_numbers], last_places[last_numbers]
        if self._have_families and len(lasts) == len(last_of):
            (family_of := np.empty_like(prefix_of))[last_of] = prefix_of
            return Individuals(lasts, prefixes, family_of), last_of
        keys, places = self._host.sort(joined_keys(prefix_of, last_of))
        return TupleLabels(prefixes, lasts, keys, WITH_FAMILY if self._have_families else None), places
