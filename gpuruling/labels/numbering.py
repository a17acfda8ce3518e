"""Numbering ids a chunk at a time. Only the distinct ones are sorted, at the end."""

from __future__ import annotations

import numpy as np

from ..ground.budget import Budget
from ..ground.devices import Array, to_host
from ..ground.errors import InputError
from ..ground.host import HostBackend
from .ids import Ids, Pairs, as_text, is_arrow
from .integers import IntegerLabels
from .labels import Labels
from .text import TextLabels


class Numbering:
    """`are_numerals` is for a text file, where 7 is a number only if every id is one."""

    def __init__(
        self, host: HostBackend, name: str, *, are_numerals: bool = False, budget: Budget | None = None
    ) -> None:
        self._host, self._name, self._are_numerals, self._budget = host, name, are_numerals, budget or Budget()
        self._table = host.id_table()
        self._is_text = self._is_unsigned = False

    def __len__(self) -> int:
        return len(self._table)

    def add(self, ids: Ids) -> Array:
        """An int32 for each id, which `finish` maps to its index."""
        if not len(ids):
            return np.empty(0, np.int32)
        keys = None if self._is_text or is_arrow(ids) else self._as_words(to_host(ids))
        if keys is None:
            self._hold_text(ids)
        numbers = self._table.add((ids if is_arrow(ids) else as_text(to_host(ids))) if keys is None else keys)
        self._budget.require(self._table.nbytes * 3 // 2, f"the labels of {len(self):,} vertices so far")
        return numbers

    def numbered(self, pairs: Pairs) -> Pairs:
        return pairs._replace(sources=self.add(pairs.sources), targets=self.add(pairs.targets), are_numbers=True)

    def _as_words(self, ids: Array) -> Array | None:
        """None if some ids are negative and others at least 2⁶³, so that two could have the same bits."""
        is_unsigned = ids.dtype == np.uint64
        words = ids.view(np.int64) if is_unsigned else ids.astype(np.int64, copy=False)
        if is_unsigned != self._is_unsigned and words.min() < 0:
            if self._table.keys().min(initial=0) < 0:
                return None
            self._is_unsigned = is_unsigned
        return words

    def _integers(self) -> Array:
        keys = self._table.keys()
        return keys.view(np.uint64) if self._is_unsigned else keys

    def _hold_text(self, ids: Ids) -> None:
        if len(self) and not self._are_numerals and not (self._is_text and is_arrow(ids)):
            if self._is_text or is_arrow(ids):
                raise InputError(f"{self._name}: the labels are numbers in one chunk and text in another")
            raise InputError(f"{self._name}: no 64-bit type holds both its negative and its largest ids")
        if len(self) and not self._is_text:
            integers, self._table = as_text(self._integers()), self._host.id_table()
            self._table.add(integers)
        self._is_text = True

    def finish(self) -> tuple[Labels, Array]:
        """The labels, and each number's index among them. It takes no more ids."""
        keys, self._table = self._table.keys(), self._host.id_table()
        if self._is_text:
            keys, places = self._host.sort(keys)
            return TextLabels(keys.view("large_string")), places
        if not self._is_unsigned:
            keys, places = self._host.sort(keys)
            return IntegerLabels(keys), places
        keys, places = self._host.sort(keys ^ -(2**63))
        return IntegerLabels((keys ^ -(2**63)).view(np.uint64)), places
