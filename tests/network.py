"""A literal synchronous network, with an object and an inbox for each vertex, and algorithms written for it.

A program is a generator. It yields a `Send` and gets its inbox, or yields a `Poll` and learns from an observer
whether any vertex is still at work. Nothing here uses gpuruling.
"""

import itertools
import math
from collections import Counter, defaultdict, deque
from typing import NamedTuple

import reference


class Send(NamedTuple):
    messages: dict
    bits: int
    kind: str = "broadcast"


class Poll(NamedTuple):
    is_at_work: bool


class Vertex:
    def __init__(self, label, neighbours, n, max_degree, seed):
        self.label, self.ports, self.n, self.max_degree, self.seed = (
            label,
            sorted(neighbours),
            n,
            max_degree,
            seed,
        )
        self.id_bits, self.inbox, self.is_member = max(1, math.ceil(math.log2(n))), {}, False

    def coin(self, purpose, round_, position=0):
        return reference.coin(self.label, self.seed, purpose, round_, position)

    def shout(self, value, bits=1, *, when):
        """Returns what the neighbours shouted."""
        inbox = yield Send(dict.fromkeys(self.ports, value) if when else {}, bits)
        return list(inbox.values())

    def flood(self, is_source, hops, *, relays=True):
        is_reached = is_new = is_source
        for _ in range(hops):
            heard = yield from self.shout(True, when=is_new)
            is_new = bool(heard) and relays and not is_reached
            is_reached |= is_new
        return is_reached


class Network:
    def __init__(self, rows, program, seed, bandwidth=None):
        graph = reference.neighbours_of(rows)
        known = len(graph), max(map(len, graph.values())), seed
        self.vertices = {label: Vertex(label, neighbours, *known) for label, neighbours in graph.items()}
        self.id_bits = max(1, math.ceil(math.log2(len(graph))))
        self.bandwidth = bandwidth or max(44, 4 * self.id_bits)
        self.rounds = self.messages = self.bits = self.beeps = 0
        self.trace = []
        self._run({label: program(vertex) for label, vertex in self.vertices.items()})
        self.members = sorted(label for label, vertex in self.vertices.items() if vertex.is_member)

    def _run(self, programs):
        replies = dict.fromkeys(programs)
        while True:
            actions = {label: _resume(program, replies[label]) for label, program in programs.items()}
            (kind,) = set(map(type, actions.values()))
            if kind is Poll:
                self.trace.append(("poll", []))
                replies = dict.fromkeys(programs, any(poll.is_at_work for poll in actions.values()))
            elif kind is Send:
                self._deliver(actions)
                replies = {label: vertex.inbox for label, vertex in self.vertices.items()}
            else:
                return

    def _deliver(self, sends):
        ((bits_left, kind),) = {(send.bits, send.kind) for send in sends.values()}
        arcs = [(sender, receiver) for sender, send in sends.items() for receiver in send.messages]
        self.trace.append((kind, arcs))
        self.beeps += len({sender for sender, _ in arcs})
        while bits_left:
            bits_left -= (part := min(bits_left, self.bandwidth))
            self.rounds += 1
            for _ in arcs:
                self.messages, self.bits = self.messages + 1, self.bits + part
        for vertex in self.vertices.values():
            vertex.inbox = {}
        for sender, receiver in arcs:
            assert sender in self.vertices[receiver].ports
            self.vertices[receiver].inbox[sender] = sends[sender].messages[receiver]

    def on_machines(self, k, bandwidth):
        """The rounds and messages of the same run, with a queue for each link between k machines."""
        host = {label: vertex.coin("machine", 0) * k >> 32 for label, vertex in self.vertices.items()}
        costs = []
        for kind, arcs in self.trace:
            if kind == "poll":
                costs.append(drain({(machine, 0): deque("?") for machine in range(1, k)}, bandwidth))
                costs.append(drain({(0, machine): deque("!") for machine in range(1, k)}, bandwidth))
                continue
            crossing = defaultdict(list)
            for sender, receiver in arcs:
                if host[sender] != host[receiver]:
                    crossing[host[sender], host[receiver]].append((sender, receiver))
            queues = {}
            for link, pairs in crossing.items():
                senders, receivers = map(set, zip(*pairs, strict=True))
                merged = {"question": receivers, "answer": senders}.get(kind, min(senders, receivers, key=len))
                queues[link] = deque(merged)
            rounds, messages = drain(queues, bandwidth)
            costs.append((max(rounds, 1), messages))
        return tuple(map(sum, zip(*costs, strict=True)))


def _resume(program, reply):
    try:
        return program.send(reply)
    except StopIteration:
        return None


def drain(queues, bandwidth):
    counts = Counter()
    while any(queues.values()):
        counts["rounds"] += 1
        for queue, _ in itertools.product(queues.values(), range(bandwidth)):
            if queue:
                queue.popleft()
                counts["messages"] += 1
    return counts["rounds"], counts["messages"]


def luby(me):
    is_live = True
    for round_ in itertools.count():
        if not (yield Poll(is_live)):
            return
        rank = me.coin("luby", round_), me.label
        ranks = yield from me.shout(rank, 32 + me.id_bits, when=is_live)
        joins = is_live and all(rank < other for other in ranks)
        me.is_member |= joins
        is_live &= not (yield from me.flood(joins, 1))


def beeping(me):
    is_live, p = True, 1 / 2
    for round_ in itertools.count():
        if not (yield Poll(is_live)):
            return
        beeps = is_live and me.coin("beep", round_) < p * 2**32
        heard = yield from me.shout(True, when=beeps)
        me.is_member |= beeps and not heard
        is_live &= not (yield from me.flood(beeps and not heard, 1))
        p = p / 2 if heard else min(2 * p, 1 / 2)


def low_message(me, samples_per_bit):
    category, d = None, len(me.ports)
    for phase in itertools.count():
        if not (yield Poll(category is None)):
            return
        is_marked = category is None and (d == 0 or me.coin("mark", 0, phase) < 2**32 // (2 * d))
        samples = range(math.ceil(samples_per_bit * math.log2(d)) if is_marked and d else 0)
        questions = yield Send({me.ports[me.coin("check", phase, i) * d >> 32]: "?" for i in samples}, 1, "question")
        answers = yield Send(dict.fromkeys(questions, category == 2), 1, "answer")
        if any(answers.values()):
            category, is_marked = 3, False
        degrees = yield from me.shout(d, me.id_bits, when=is_marked)
        if is_marked and all(other < d for other in degrees):
            category, me.is_member = 1, True
        if any((yield from me.shout(me.is_member, when=is_marked))):
            category = 2


def by_ids(me, is_undecided, beta, *, relays=True):
    has_joined = False
    while (yield Poll(is_undecided)):
        others = yield from me.shout(me.label, me.id_bits, when=is_undecided)
        joins = is_undecided and all(other < me.label for other in others)
        has_joined |= joins
        is_undecided &= not (yield from me.flood(joins, beta, relays=relays))
    me.is_member |= has_joined
    return has_joined


def scales(me, c, epsilon=0.15):
    log_n, in_s, in_m = math.log2(me.n), True, False
    for t in range(math.ceil(math.log2(max(me.max_degree, 1)))):
        degree, in_s_t = me.max_degree / 2**t, in_s
        for i in range(math.ceil(c * log_n ** (1 / 2 + epsilon))):
            is_marked = in_s and me.coin(f"scale {t}", i) <= 2**32 / (degree * log_n**epsilon)
            in_m |= is_marked
            in_s &= not (yield from me.flood(is_marked, 1))
        is_bad = len((yield from me.shout(True, when=in_s))) >= degree / 2 and in_s
        rules = yield from by_ids(me, is_bad, 2, relays=in_s_t)
        in_s &= not (yield from me.flood(rules, 1)) and not is_bad
    yield from by_ids(me, in_m, 1)
    yield from by_ids(me, in_s, 1)
