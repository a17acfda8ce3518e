"""Each model, literally: it carries the messages of `network` one by one, and counts them."""

import itertools
from collections import Counter, defaultdict, deque

import reference
from network import FOLDS, Model, Send, folded, the


def drain(queues, bandwidth):
    counts = Counter()
    while any(queues.values()):
        counts["rounds"] += 1
        for queue, _ in itertools.product(queues.values(), range(bandwidth)):
            if queue:
                queue.popleft()
                counts["messages"] += 1
    return counts["rounds"], counts["messages"]


class Congest(Model):
    measures = "rounds", "messages", "bits", "barriers"

    def __init__(self, rows, seed, bandwidth=None):
        super().__init__(rows, seed)
        self.bandwidth = bandwidth or max(44, 4 * self.id_bits)

    def cross(self, arcs, bits_left):
        while bits_left:
            bits_left -= (part := min(bits_left, self.bandwidth))
            self.counts["rounds"] += 1
            for sender, _ in arcs:
                self.carry(sender, part)

    def carry(self, sender, bits):
        self.counts["messages"] += 1
        self.counts["bits"] += bits
        self.sent[sender] += 1

    def probe(self, probes):
        askers = self.send({v: Send("question", 1, None, probe.asked) for v, probe in probes.items()})
        return self.send({v: Send("any", 1, probe.answer, askers[v]) for v, probe in probes.items()})

    def tell_all(self, bits):
        self.counts["barriers"] += 1


class Beeping(Congest):
    measures = "rounds", "messages", "beeps", "barriers"

    def send(self, sends):
        """A vertex without edges beeps too."""
        assert the(sends, "how") == ("signal",)
        self.counts["beeps"] += sum(send.is_sent for send in sends.values())
        return super().send(sends)


class CongestedClique(Congest):
    measures = "rounds", "messages", "bits", "peak_words", "total_words"

    def __init__(self, rows, seed):
        super().__init__(rows, seed)
        self.terms["room"] = 2 * self.n
        self.leader_holds(0)

    def leader_holds(self, more):
        words = [1 + len(self.graph[v]) + more * (v == self.leader) for v in self.labels]
        self.hold(peak_words=max(words), total_words=sum(words))

    def ask_and_answer(self, askers, told, bits):
        self.cross([(v, self.leader) for v in askers], bits)
        self.cross([(self.leader, v) for v in told], bits)

    def tell_all(self, bits):
        self.ask_and_answer(self.labels[1:], self.labels[1:], bits)

    def offer(self, vertices):
        self.ask_and_answer(vertices, self.labels[1:], 32 + self.id_bits)
        self.leader_holds(len(vertices))

    def collect(self, vertices, edges):
        """Lenzen's routing is taken on trust: 16 rounds for a batch in which nobody gets over n messages."""
        waiting = deque([*((v, 32 + self.id_bits) for v in vertices), *((v, 2 * self.id_bits) for v, _ in edges)])
        self.leader_holds(len(waiting))
        while waiting:
            self.counts["rounds"] += 16
            for _ in range(min(self.n, len(waiting))):
                self.carry(*waiting.popleft())
        self.cross([(self.leader, v) for v in vertices], 1)


class KMachine(Model):
    measures = "rounds", "messages", "bits"

    def __init__(self, rows, seed, k, bandwidth=1):
        super().__init__(rows, seed)
        self.k, self.bandwidth = k, bandwidth
        self.host = {label: reference.coin(label, seed, "machine") * k >> 32 for label in self.labels}
        self.terms |= {"k": k, "host": self.host}

    def deliver(self, links, bits):
        """Each message of a link is listed as the vertex that it is booked to."""
        queues = {link: deque(messages) for link, messages in links.items() if link[0] != link[1]}
        self.sent.update(itertools.chain(*queues.values()))
        rounds, messages = drain(queues, self.bandwidth)
        self.counts.update(rounds=max(rounds, 1), messages=messages, bits=messages * bits)

    def by_link(self, arcs):
        links = defaultdict(list)
        for tail, head in arcs:
            links[self.host[tail], self.host[head]].append((tail, head))
        return links

    def send(self, sends):
        """A message for a receiver has a fold of values and no sender, so it will not do for an introduction."""
        (how, bits), inboxes, wires = the(sends, "how", "bits"), {label: {} for label in self.labels}, {}
        for link, arcs in self.by_link((v, w) for v, send in sends.items() for w in send.ports).items():
            senders, receivers = {v for v, _ in arcs}, defaultdict(dict)
            for v, w in arcs:
                receivers[w][v] = sends[v].value
            if how in FOLDS and len(receivers) < len(senders):
                wires[link] = [min(values) for values in receivers.values()]
                for w, values in receivers.items():
                    inboxes[w][link] = folded(how, values)
            else:
                wires[link] = senders
                for w, values in receivers.items():
                    inboxes[w] |= values
        self.deliver(wires, self.id_bits + {"signal": 0, "introduce": 0, "sum": bits + self.id_bits}.get(how, bits))
        return {label: folded(how, inbox) for label, inbox in inboxes.items()}

    def probe(self, probes):
        links = self.by_link((v, w) for v, probe in probes.items() for w in probe.asked)
        first_askers = {link: {w: v for v, w in sorted(arcs, reverse=True)} for link, arcs in links.items()}
        self.deliver({link: asked.values() for link, asked in first_askers.items()}, self.id_bits)
        self.deliver({link[::-1]: asked.keys() for link, asked in first_askers.items()}, self.id_bits + 1)
        return {v: any(probes[w].answer for w in probe.asked) for v, probe in probes.items()}

    def tell_all(self, bits):
        self.deliver({(machine, 0): [self.leader] for machine in range(self.k)}, bits)
        self.deliver({(0, machine): [self.leader] for machine in range(self.k)}, bits)

    def turn(self, turns):
        (machine,), held, dealt = the(turns, "machine"), defaultdict(set), defaultdict(list)
        own = {v: turn.rank for v, turn in turns.items() if turn.rank and self.host[v] == machine}
        rows = {v: self.graph[v] & own.keys() for v in own}
        held[machine] = reference.sequential_greedy(rows, sorted(own, key=own.get), 1)
        others = [other for other in range(self.k) if other != machine]
        for member, holder in zip(held[machine], itertools.cycle(others)):
            dealt[machine, holder].append(member)
        for links in dealt, {(holder, to): ids for (_, holder), ids in dealt.items() for to in others}:
            self.deliver(links, self.id_bits)
            for (_, to), ids in links.items():
                held[to].update(ids)
        return {v: held[self.host[v]] for v in self.labels}


class Mpc(Model):
    """It also lists, for each round, the words on the fullest machine and on all."""

    measures = "rounds", "peak_words", "total_words"

    def __init__(self, rows, seed, words):
        super().__init__(rows, seed)
        self.words, self.share, self.by_round = words, (words - 8) // 4, []
        self.terms |= {"room": words // 4, "words": words}
        self.stored, self.holder, self.pieces, start = Counter(), {}, {}, 0
        rows = {v: sorted(self.graph[v]) for v in self.labels}
        for v in (v for v in self.labels if len(rows[v]) <= self.share):
            self.place(v, start // self.share, rows[v])
            start += 4 + len(rows[v])
        self.machines = -(-start // self.share)
        for v in (v for v in self.labels if len(rows[v]) > self.share):
            for first in range(0, len(rows[v]), self.share):
                self.place(v, self.machines, rows[v][first : first + self.share])
                self.machines += 1
        self.depth = max(len(self.tree(pieces, pieces)) for pieces in self.pieces.values())

    def place(self, v, machine, row):
        self.pieces.setdefault(v, []).append(machine)
        self.holder |= {(v, w): machine for w in row}
        self.stored[machine] += 4 + len(row)

    def tree(self, machines, active):
        """For each level from the leaves up, the words from child to parent."""
        levels, active = [], set(active)
        while len(machines) > 1:
            parents = {child: machines[place - place % self.share] for place, child in enumerate(machines)}
            levels.append([(child, parents[child]) for child in active if parents[child] != child])
            machines, active = machines[:: self.share], {parents[child] for child in active}
        return levels

    def exchange(self, words, held=()):
        """A round in which each word goes from one machine to another."""
        holds = self.stored + Counter(dict(held)) + Counter(to for _, to in words)
        assert max([*holds.values(), *Counter(sender for sender, _ in words).values()]) <= self.words
        self.by_round.append((max(holds.values()), holds.total()))
        self.counts["rounds"] += 1
        self.hold(peak_words=max(holds.values()), total_words=holds.total())

    def cross(self, arcs, bits):
        reached = defaultdict(set)
        for v, w in arcs:
            reached[w].add(self.holder[w, v])
        down = [self.tree(self.pieces[v], self.pieces[v]) for v in self.senders]
        up = [self.tree(self.pieces[w], machines) for w, machines in reached.items()]
        for level in reversed(range(self.depth)):
            self.exchange([pair[::-1] for tree in down for pairs in tree[level : level + 1] for pair in pairs])
        self.exchange([(self.holder[v, w], self.holder[w, v]) for v, w in arcs])
        for level in range(self.depth):
            self.exchange([pair for tree in up for pairs in tree[level : level + 1] for pair in pairs])

    def send(self, sends):
        self.senders = [v for v, send in sends.items() if send.is_sent]
        return super().send(sends)

    def tell_all(self, bits):
        levels = self.tree(range(self.machines), range(self.machines))
        for words in *levels, *([pair[::-1] for pair in level] for level in reversed(levels)):
            self.exchange(words)

    def offer(self, vertices):
        self.exchange([(self.pieces[v][0], "spare") for v in vertices])
        self.exchange([("spare", machine) for machine in range(self.machines)])

    def collect(self, vertices, edges):
        words = [*((self.pieces[v][0], "spare") for v in vertices * 2), *((self.holder[e], "spare") for e in edges)]
        self.exchange(words)
        self.exchange([("spare", self.pieces[v][0]) for v in vertices], {"spare": len(words)})

    def mail(self, mails):
        inboxes, words = {label: {} for label in self.labels}, []
        for v, mail in mails.items():
            for w, (size, letter) in mail.letters.items():
                inboxes[w][v] = letter
                words += [(("ball", v), ("ball", w))] * size
        self.exchange(words, {("ball", v): mail.held for v, mail in mails.items()})
        return inboxes


class Streaming(Model):
    """One machine has two words for each vertex, and sees the edges only in passes."""

    measures = "passes", "peak_words"

    def __init__(self, rows, seed):
        super().__init__(rows, seed)
        self.rows, self.terms["is_one_machine"] = [(v, w) for v in self.labels for w in self.graph[v] if v < w], True
        self.hold(peak_words=2 * self.n)

    def read(self):
        self.counts["passes"] += 1
        return iter(self.rows)

    def send(self, sends):
        (how,), heard = the(sends, "how"), self.to_all(None)
        for row in self.read():
            for v, w in (row, row[::-1]):
                if sends[v].is_sent:
                    heard[w] = sends[v].value if heard[w] is None else FOLDS[how]([heard[w], sends[v].value])
        self.hold(peak_words=2 * self.n + (0 if how == "signal" else len(sends) + len(heard)))
        return heard

    def edges_within(self, inside, limit):
        """Beyond the limit it only counts."""
        edges = [(v, w) for v, w in self.read() if v in inside and w in inside]
        self.hold(peak_words=2 * self.n + len(edges[:limit]))
        return edges

    def tell_all(self, *_):
        """Nothing need be sent."""

    offer = collect = tell_all
