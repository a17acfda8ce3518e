"""Running a program at every vertex, in one of `literal_models`.

A program is a generator. It yields an action, and gets back only what the model's messages have brought. All vertices
must yield the same kind of action, so none can act on what it was not told. Nothing here uses gpuruling.
"""

import math
from collections import Counter
from typing import NamedTuple

import reference

FOLDS = {"signal": any, "any": any, "min": min, "max": max, "maximum": max, "sum": sum, "count": sum, "edges": sum}
FOLDS["maxima"] = lambda tuples: tuple(map(max, zip(*tuples, strict=True)))


class Send(NamedTuple):
    """One value along these ports. The reply is the fold of those heard, or None; without a fold, they all by port."""

    how: str
    bits: int
    value: object
    ports: list
    is_sent: bool = True


class Probe(NamedTuple):
    """The reply is whether any of the asked answers yes."""

    asked: set
    answer: bool


class Poll(NamedTuple):
    how: str
    value: object


class Select(NamedTuple):
    """The reply is the rank at this place among those offered."""

    place: int
    rank: object


class Gather(NamedTuple):
    """`solve` gets the subgraph and its values. The reply: its edges, and whether this vertex was chosen."""

    limit: int
    solve: object
    is_in: bool
    value: object


class Turn(NamedTuple):
    """A machine chooses among its vertices that offer a rank. The reply is the ids that this vertex's machine holds."""

    machine: int
    rank: object


class Mail(NamedTuple):
    """From the machine of one ball to those of others: for each, its words and what they say."""

    held: int
    letters: dict


class Vertex:
    def __init__(self, label, id_, neighbours, model):
        self.label, self.id, self.ports, self.n, self.seed = label, id_, sorted(neighbours), model.n, model.seed
        self.id_bits, self.terms = model.id_bits, model.terms
        self.is_member, self.is_decided = False, False

    def coin(self, purpose, round_=0, position=0):
        return reference.coin(self.label, self.seed, purpose, round_, position)

    def rank(self, purpose, round_=0):
        return self.coin(purpose, round_), self.label

    def is_marked(self, chance, purpose, round_=0):
        return self.coin(purpose, round_) <= chance * 2**32

    def shout(self, how, value, bits, *, when):
        return (yield Send(how, bits, value, self.ports if when else [], when))

    def signal(self, *, when):
        return bool((yield from self.shout("signal", True, 1, when=when)))

    def introduce(self, *, when):
        return sorted((yield from self.shout("introduce", True, 1, when=when)))

    def may_skip(self, *conditions):
        """Only a machine that holds all vertices can see that a step would change nothing."""
        for condition in conditions if self.terms.get("is_one_machine") else ():
            if not (yield Poll("any", condition)):
                return True
        return False

    def flood(self, is_source, hops, among, *, relays=True):
        is_reached = is_new = is_source
        for hops_left in reversed(range(min(hops, self.n))):
            listens = not is_reached and (relays if hops_left else among)
            if (yield from self.may_skip(is_new, listens)):
                break
            is_new = (yield from self.signal(when=is_new)) and listens
            is_reached |= is_new
        return is_reached and among


def folded(how, heard):
    return heard if how not in FOLDS else FOLDS[how](heard.values()) if heard else None


def the(actions, *names):
    """What all vertices must agree on."""
    (values,) = {tuple(getattr(action, name) for name in names) for action in actions.values()}
    return values


class Model:
    def __init__(self, rows, seed):
        self.graph, self.seed = reference.neighbours_of(rows), seed
        self.labels, self.n = sorted(self.graph), len(self.graph)
        self.id_bits, self.leader = max(1, math.ceil(math.log2(self.n))), self.labels[0]
        self.counts, self.sent, self.decided_at, self.terms = Counter(), Counter(), {}, {}

    def run(self, program):
        vertices = {label: Vertex(label, id_, self.graph[label], self) for id_, label in enumerate(self.labels)}
        programs, replies = {label: program(vertex) for label, vertex in vertices.items()}, dict.fromkeys(vertices)
        while True:
            actions = {label: _resume(program, replies[label]) for label, program in programs.items()}
            for label in (label for label, vertex in vertices.items() if vertex.is_decided):
                self.decided_at.setdefault(label, self.counts["rounds"] + self.counts["passes"])
            (kind,) = set(map(type, actions.values()))
            if actions[self.leader] is None:
                self.members = [label for label, vertex in vertices.items() if vertex.is_member]
                return self
            replies = getattr(self, kind.__name__.lower())(actions)

    def to_all(self, value):
        return dict.fromkeys(self.labels, value)

    def send(self, sends):
        (how, bits), inboxes = the(sends, "how", "bits"), {label: {} for label in self.labels}
        arcs = [(sender, receiver) for sender, send in sends.items() for receiver in send.ports]
        for sender, receiver in arcs:
            assert sender in self.graph[receiver]
            inboxes[receiver][sender] = sends[sender].value
        self.cross(arcs, bits)
        return {label: folded(how, inbox) for label, inbox in inboxes.items()}

    def poll(self, polls):
        (how,) = the(polls, "how")
        self.tell_all({"any": 1, "edges": 2 * self.id_bits}.get(how, self.id_bits))
        return self.to_all(FOLDS[how](poll.value for poll in polls.values()))

    def select(self, offers):
        ranks = {label: offer.rank for label, offer in offers.items() if offer.rank}
        self.offer(list(ranks))
        return self.to_all(sorted(ranks.values())[the(offers, "place")[0] - 1])

    def gather(self, gathers):
        inside = {label: gather.value for label, gather in gathers.items() if gather.is_in}
        (limit,) = the(gathers, "limit")
        edges = self.edges_within(inside, limit)
        if len(edges) > limit:
            return self.to_all((len(edges), False))
        self.collect(list(inside), edges)
        chosen = set(
            gathers[self.leader].solve(reference.neighbours_of([*edges, *zip(inside, inside, strict=True)]), inside)
        )
        return {label: (len(edges), label in chosen) for label in self.labels}

    def edges_within(self, inside, limit):
        known = self.send(
            {v: Send("introduce", 1, True, [*self.graph[v]] * (v in inside), v in inside) for v in self.labels}
        )
        self.tell_all(2 * self.id_bits)
        return [(v, w) for v in inside for w in known[v] if v < w]

    def hold(self, **words):
        for name, count in words.items():
            self.counts[name] = max(self.counts[name], count)


def _resume(program, reply):
    try:
        return program.send(reply)
    except StopIteration:
        return None
