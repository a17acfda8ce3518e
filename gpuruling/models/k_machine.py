"""The k-machine model: vertices are dealt at random to k machines, and each pair of machines has a link."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ..ground.arguments import known_name, whole_number
from ..ground.arrays import (
    arcs_from,
    as_list,
    bounds_of,
    counts_below,
    distinct,
    distinct_below,
    is_first_of_run,
    runs_of,
)
from ..ground.devices import Array, to_host
from ..ground.layouts import VERTEX_BITS, Csr, VertexSet
from ..ground.randomness import stream_key
from ..sources.source import Source
from ..steps import BulkSteps
from . import routing
from .account import Account, Model
from .routing import Loads

# A link's number and a vertex share an int64.
MOST_MACHINES = 2**15
ARCS_AT_ONCE = 2**19


@dataclass(frozen=True, repr=False)
class KMachine(Model):
    """Counts rounds, and the messages and bits that cross links. The run's seed deals the vertices.

    Parameters
    ----------
    k : int
        The number of machines, at least 2.
    bandwidth : int
        The words that a link carries each way in a round. A word is one message: an id and a value.
    routing : {"direct", "randomized"}
        A step lasts as long as its busiest link needs, or goes through relays by Konrad et al.'s Algorithm 1.

    Examples
    --------
    >>> import gpuruling as gr
    >>> ring = [(v, (v + 1) % 9999) for v in range(9999)]
    >>> few, many = (gr.ruling_set(ring, algorithm="beeping", model=gr.models.KMachine(k)) for k in (2, 8))
    >>> list(few) == list(many), few.cost.rounds > 5 * many.cost.rounds
    (True, True)
    """

    k: int
    _: KW_ONLY
    bandwidth: int = 1
    routing: str = "direct"

    def __post_init__(self) -> None:
        object.__setattr__(self, "k", whole_number("k", self.k, 2, MOST_MACHINES))
        object.__setattr__(self, "bandwidth", whole_number("bandwidth", self.bandwidth, 1, 2**62))
        known_name("routing", self.routing, ("direct", "randomized"))

    def _parameters(self) -> dict[str, Any]:
        return {"k": self.k}

    def _open(self, steps: BulkSteps, n: int, algorithm: str) -> Account:
        return KMachineAccount(self, steps, n, algorithm)


class KMachineAccount(Account):
    measures = ("rounds", "messages", "bits")

    def __init__(self, model: KMachine, steps: BulkSteps, n: int, algorithm: str) -> None:
        super().__init__(model, steps, n, algorithm)
        self.model, self.k = model, model.k
        self.hosts = steps.randomness.machines(model.k).astype(np.int16)
        self.random = np.random.default_rng(stream_key(steps.randomness.seed, "routing", 0))

    def broadcast(self, step: str, source: Source, senders: Array, bits: int) -> None:
        """Theorem 1 merges messages in two ways: one for each sender, or one for each receiver.

        The sending machine can tell from its own rows which makes fewer on a link, and takes that. A message for a
        receiver does not say who sent it, so vertices that introduce themselves have no such choice.
        """
        links, counts, is_named = [np.empty(0, np.int64)], [np.empty(0, np.int64)], step == "introduce"
        for tails in self._by_whole_machines(source, as_list(senders)):
            used, merged = self._merged_loads(source.csr, tails, is_named)
            links.append(used)
            counts.append(merged)
        # A sum may stand for many senders' values.
        width = 0 if step in ("signal", "introduce") else bits + self.id_bits * (step == "sum")
        self._deliver(step, self._loads(np.concatenate(links), np.concatenate(counts)), width)

    def probe(self, askers: Array, asked: Array) -> None:
        """A machine asks once about a vertex, for however many of its own."""
        here, there = self.hosts[askers], self.hosts[asked]
        for step, links, senders, bits in (
            ("probe", self._links(here, there), askers, 0),
            ("reply", self._links(there, here), asked, 1),
        ):
            self._book_merged(links, asked, senders)
            self._deliver(step, self._loads(*self._distinct_on_links(links, asked)), bits)

    def reduction(self, step: str, times: int = 1) -> None:
        """Each machine reports to machine 0, which answers."""
        messages = 2 * (self.k - 1) * times
        self.charge(step, rounds=2 * times, messages=messages, bits=messages * self.reduced_bits(step))

    def publication(self, machine: int, vertices: VertexSet) -> None:
        """The machine deals the ids to the others, which pass their shares on to all the rest."""
        others = np.delete(np.arange(self.k), machine)
        ids = int(self.xp.count_nonzero(vertices))
        self.book(as_list(vertices), len(others))
        shares = np.bincount(np.arange(ids) % len(others))
        holders = others[: len(shares)]
        self._deliver("deal", Loads(np.full(len(shares), machine), holders, shares), 0, may_relay=False)
        links = (holders[:, None] * self.k + others).ravel()
        self._deliver("pass on", self._loads(links, np.repeat(shares, len(others))), 0, may_relay=False)

    def _deliver(self, step: str, loads: Loads, value_bits: int, *, may_relay: bool = True) -> None:
        if may_relay and self.model.routing == "randomized":
            rounds, messages = routing.randomized(loads, self.k, self.model.bandwidth, self.random)
        else:
            rounds, messages = routing.direct(loads, self.model.bandwidth)
        # Silence takes a round to notice.
        self.charge(step, rounds=max(rounds, 1), messages=messages, bits=messages * (self.id_bits + value_bits))

    def _links(self, origins: Array, destinations: Array) -> Array:
        links: Array = origins.astype(np.int32) * self.k + destinations
        return links

    def _merged_loads(self, adjacency: Csr, tails: Array, is_named: bool) -> tuple[Array, Array]:
        owners, heads = arcs_from(adjacency, tails)
        first = int(self.hosts[tails].min())
        origins = self.hosts[tails].astype(np.int64) - first
        span, machine_bits, vertex_bits = (
            int(origins.max()) + 1,
            self.k.bit_length(),
            adjacency.n.bit_length(),
        )

        pairs = distinct_below(
            owners.astype(np.int64) << machine_bits | self.hosts.take(heads), len(tails) << machine_bits
        )
        links = origins[pairs >> machine_bits] * self.k + (pairs & 2**machine_bits - 1)
        used, by_sender = counts_below(links, span * self.k)

        by_receiver = by_sender
        if not is_named:
            pairs = distinct_below((origins << vertex_bits).take(owners) | heads, span << vertex_bits)
            links = (pairs >> vertex_bits) * self.k + self.hosts[pairs & 2**vertex_bits - 1]
            by_receiver = counts_below(links, span * self.k)[1]
        used = used + first * self.k
        if self.books_messages:
            senders = tails[owners]
            links = self._links(self.hosts[senders], self.hosts[heads])
            is_by_receiver = (by_receiver < by_sender)[self.xp.searchsorted(used, links.astype(used.dtype))]
            self._book_merged(links, self.xp.where(is_by_receiver, heads, senders), senders)
        return to_host(used), to_host(self.xp.minimum(by_sender, by_receiver))

    def _book_merged(self, links: Array, subjects: Array, senders: Array) -> None:
        """A link has one message about each subject. It is booked to the first of the senders that it speaks for."""
        if self.books_messages and len(links):
            messages = links.astype(np.int64) << VERTEX_BITS | subjects
            order = self.xp.lexsort(self.xp.stack([senders.astype(np.int64), messages]))
            firsts = order[is_first_of_run(messages[order])]
            self.book(senders[firsts[links[firsts] // self.k != links[firsts] % self.k]], 1)

    def _distinct_on_links(self, links: Array, vertices: Array) -> tuple[Array, Array]:
        used, counts = runs_of(distinct(links.astype(np.int64) << VERTEX_BITS | vertices) >> VERTEX_BITS)
        return to_host(used), to_host(counts)

    def _loads(self, links: Array, counts: Array) -> Loads:
        origins, destinations = np.divmod(links, self.k)
        crosses = origins != destinations
        return Loads(origins[crosses], destinations[crosses], counts[crosses])

    def _by_whole_machines(self, source: Source, senders: Array) -> Iterator[Array]:
        """The senders in parts of about `ARCS_AT_ONCE` arcs. No link's load is split between two parts."""
        if self.arcs_from(source, senders) <= ARCS_AT_ONCE:
            yield from [senders] if len(senders) else []
            return
        senders = senders[self.xp.argsort(self.hosts[senders], kind="stable")]
        firsts = self.xp.searchsorted(self.hosts[senders], self.xp.arange(self.k))
        parts = to_host(bounds_of(source.csr.degrees[senders])[firsts]) // ARCS_AT_ONCE
        cuts = to_host(firsts)[np.unique(parts, return_index=True)[1]].tolist()
        for start, end in pairwise(sorted({*cuts, len(senders)})):
            yield senders[start:end]
