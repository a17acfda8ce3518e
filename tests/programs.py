"""The algorithms a second time, as programs for a vertex of `network`, with the practical constants.

A vertex has its label, its id, n, its ports, its coins and the terms of the model. Nothing here uses gpuruling.
"""

import functools
import itertools
import math

import reference
from network import Gather, Mail, Poll, Probe, Select, Turn


def local_minimum(me, rank, is_live, hops=1):
    """The minima join, and rule as far as they looked. Returns whether it is still live."""
    lowest, is_news = rank if is_live else (math.inf,), is_live
    for hop in range(min(hops, me.n)):
        if hop and (yield from me.may_skip(is_news)):
            break
        heard = yield from me.shout("min", lowest, 32 + me.id_bits, when=is_news)
        if is_news := heard is not None and heard < lowest:
            lowest = heard
    me.is_member |= (joins := is_live and lowest == rank)
    return not (yield from me.flood(joins, hops, is_live)) and is_live


def luby(me, is_live=True, hops=1, rank=None):
    for round_ in itertools.count():
        if not (yield Poll("any", is_live)):
            return
        is_live = yield from local_minimum(me, rank or me.rank("luby", round_), is_live, hops)
        me.is_decided = not is_live


def beeping(me, is_live=True, purpose="beep"):
    p = 1 / 2
    for round_ in itertools.count():
        if not (yield Poll("any", is_live)):
            return
        beeps = is_live and me.coin(purpose, round_) < p * 2**32
        heard = yield from me.signal(when=beeps)
        me.is_member |= beeps and not heard
        is_live &= not (yield from me.flood(beeps and not heard, 1, is_live))
        p, me.is_decided = p / 2 if heard else min(2 * p, 1 / 2), not is_live


def deterministic(me, beta):
    base = next(base for base in itertools.count(2) if base**beta >= me.n)
    me.is_member = True
    for weight in itertools.takewhile(lambda weight: weight < me.n, (base**place for place in range(beta))):
        digit = me.id // weight % base
        for turn in range(min(base - 1, (me.n - 1) // weight)):
            speaks = me.is_member and digit == turn
            if not (yield from me.may_skip(speaks)) and (yield from me.signal(when=speaks)) and digit > turn:
                me.is_member, me.is_decided = False, True
    me.is_decided = True


def ghaffari(me, is_live=True, iterations_per_bit=None):
    """Returns whether it is still live."""
    p, allowed = 1 / 2, math.ceil((iterations_per_bit or 4) * math.log2((yield Poll("maximum", len(me.ports))) + 2))
    for rounds in [range(allowed), itertools.count(allowed)][: 1 if iterations_per_bit else 2]:
        for round_ in rounds:
            if not (yield Poll("any", is_live)):
                break
            around = (yield from me.shout("sum", p, 5, when=is_live)) or 0
            is_marked = is_live and me.coin("ghaffari", round_) < p * 2**32
            joins = not (yield from me.signal(when=is_marked)) and is_marked
            me.is_member |= joins
            is_live &= not (yield from me.flood(joins, 1, is_live))
            p = p / 2 if around >= 2 else min(2 * p, 1 / 2)
    return is_live


def low_message(me, samples_per_bit=1, takes_part=True):
    category, d = None if takes_part else 0, len(me.ports)
    for phase in itertools.count():
        if not (yield Poll("any", category is None)):
            return
        is_marked = category is None and (d == 0 or me.coin("mark", 0, phase) < 2**32 // (2 * d))
        samples = range(math.ceil(samples_per_bit * math.log2(d)) if is_marked and d else 0)
        if (yield Probe({me.ports[me.coin("check", phase, i) * d >> 32] for i in samples}, category == 2)):
            category, is_marked = 3, False
        highest = yield from me.shout("max", d, me.id_bits, when=is_marked)
        if is_marked and (highest is None or highest < d):
            category, me.is_member = 1, True
        if (yield from me.shout("max", me.is_member, 1, when=is_marked)) and takes_part:
            category = 2


def by_ids(me, is_undecided, beta, *, relays=True):
    has_joined = False
    while (yield Poll("any", is_undecided)):
        highest = yield from me.shout("max", me.id, me.id_bits, when=is_undecided)
        joins = is_undecided and (highest is None or highest < me.id)
        has_joined |= joins
        is_undecided &= not (yield from me.flood(joins, beta, is_undecided, relays=relays))
    me.is_member |= has_joined
    return has_joined


def scales(me, c=1, in_s=True, epsilon=0.15):
    log_n, in_m, max_degree = math.log2(me.n), False, (yield Poll("maximum", len(me.ports)))
    for t in range(math.ceil(math.log2(max(max_degree, 1)))):
        degree, in_s_t = max_degree / 2**t, in_s
        for i in range(math.ceil(c * log_n ** (1 / 2 + epsilon))):
            is_marked = in_s and me.is_marked(1 / (degree * log_n**epsilon), f"scale {t}", i)
            in_m |= is_marked
            in_s &= not (yield from me.flood(is_marked, 1, in_s))
        is_bad = (yield from live_neighbours(me, in_s)) >= degree / 2 and in_s
        rules = yield from by_ids(me, is_bad, 2, relays=in_s_t)
        in_s &= not (yield from me.flood(rules, 1, in_s)) and not is_bad
    yield from by_ids(me, in_m, 1)
    yield from by_ids(me, in_s, 1)


def live_neighbours(me, is_live):
    return (yield from me.shout("sum", 1, 1, when=is_live)) or 0


def narrow(me, is_kept, has_told, told_by):
    """From now on it uses only its edges within the set. A signal's port shows who sent it."""
    told_by = {*told_by, *(yield from me.introduce(when=is_kept and not has_told))}
    me.ports = sorted(told_by) if is_kept else []
    return is_kept


def iterations_of(max_degree, f):
    return range(math.ceil(round(math.log(max(max_degree, 1), f), 9)))


def sparsify(me, f):
    max_degree, is_active, is_sampled, told_by = (yield Poll("maximum", len(me.ports))), True, False, []
    for i in iterations_of(max_degree, f):
        joins = is_active and me.is_marked(f ** (i + 1) / 4 / max_degree, "sparsify", i)
        told_by += yield from me.introduce(when=joins)
        is_sampled, is_active = is_sampled or joins, is_active and not joins and not told_by
    return (yield from narrow(me, is_sampled or is_active, is_sampled, told_by))


def three_ruling(me):
    yield from scales(me, in_s=(yield from sparsify(me, 2 ** math.log2(me.n) ** (1 / 3))))


def five_ruling(me):
    is_kept = yield from sparsify(me, 2 ** math.sqrt(math.log2(me.n)))
    yield from by_ids(me, (yield from ghaffari(me, is_kept, iterations_per_bit=2)), 4, relays=is_kept)


def degree_split(me):
    is_active = len(me.ports) ** 2 <= me.n or me.is_marked(3 / math.sqrt(me.n), "activate")
    told_by = yield from me.introduce(when=is_active)
    yield from luby(me, (yield from narrow(me, is_active or not told_by, is_active, told_by)))


def hierarchical(me, beta):
    ports, is_live, max_degree = me.ports, True, max(1, (yield Poll("maximum", len(me.ports))))
    beta = min(beta, max_degree.bit_length() + 1)
    for level in range(2, beta + 1):
        degree, left_earlier = max_degree ** (1 - (level - 1) / beta), not is_live
        is_marked = is_live and me.is_marked(1 / degree, "level", level)
        me.ports = yield from me.introduce(when=is_marked)
        is_live &= not is_marked and not me.ports
        yield from beeping(me, is_marked, f"beep {level}")
        me.ports = ports
        if level > 2:
            samples = range(4 if is_live and len(ports) > round(degree, 9) else 0)
            asked = {ports[me.coin("witness", level, i) * len(ports) >> 32] for i in samples}
            is_live &= not (yield Probe(asked, left_earlier))
    yield from beeping(me, (yield from narrow(me, is_live, False, [])))


def machine_greedy(me, turns=None):
    is_live = True
    for machine in range(turns or me.terms["k"]):
        members = yield Turn(machine, is_live and me.rank("turns"))
        me.is_member |= me.label in members
        is_live &= not me.is_member and not any(w in members for w in me.ports)
    return is_live


def two_phase(me, epsilon):
    turns = math.ceil(me.terms["k"] ** epsilon)
    is_live = yield from machine_greedy(me, turns)
    yield from low_message(me, takes_part=is_live and all(me.terms["host"][w] >= turns for w in me.ports))


def by_rank(graph, ranks):
    return reference.sequential_greedy(graph, sorted(graph, key=ranks.get), 1)


def greedy(me, beta, spare_room):
    is_first = beta == 1 or me.coin("order") < 2**32 // 8
    yield from by_prefixes(me, is_first, spare_room)
    if beta > 1:
        yield from by_prefixes(me, not (yield from me.flood(me.is_member, beta, True)), spare_room)


def by_prefixes(me, is_live, spare_room):
    """For prefixes of under 256 vertices. Longer ones are cut by a sample."""
    n, m = (yield Poll("count", 1)), (yield Poll("edges", len(me.ports))) // 2
    room, density, rank = n + spare_room, (m + 1) / n**2, me.rank("order")
    for gathers in itertools.count(1):
        if not (count := (yield Poll("count", is_live))):
            return
        room = min(room, me.terms.get("room", room))
        takes_all = m <= room or density * count**2 <= 0.75 * room
        size = count if takes_all else min(count, max(1, int(math.sqrt(0.75 * room / density))))
        is_in = (size == count or rank <= (yield Select(size, is_live and rank))) and is_live
        edges, joins = yield Gather(room, by_rank, is_in, rank)
        me.is_member |= joins
        if edges <= room and size == count:
            return
        if edges <= room:
            is_live &= not (yield from me.flood(joins, 1, is_live and not is_in)) and not is_in
        density, room = (edges + 1) / size**2, 2 * room if gathers >= 5 else room


def gather_all(me, solve, is_in, value):
    edges, joins = yield Gather(4 * me.n, solve, is_in, value)
    return joins if edges <= 4 * me.n else (yield Gather(edges, solve, is_in, value))[1]


def gathered_mis(me, is_in, purpose):
    joins = (yield Poll("any", is_in)) and (yield from gather_all(me, by_rank, is_in, me.rank(purpose)))
    me.is_member |= joins
    return joins


def bad_ones_first(seed, run, graph, is_good):
    """The leader draws the coins for Luby's algorithm itself."""
    members = set()
    for purpose, among in ("bad", {v for v in graph if not is_good[v]}), ("good", graph.keys()):
        for round_ in itertools.count():
            if not (live := among - reference.distances(graph, members, 1).keys()):
                break
            rank = {v: (reference.coin(v, seed, f"{purpose} {run}", round_), v) for v in live}
            members |= {v for v in live if all(rank[v] < rank[w] for w in graph[v] & live)}
    return members


def constant_round(me, *, reduces_degrees=False, gamma=1):
    """Without the reduction, for a first sample of at most 2n edges."""
    is_residual, n = True, (yield Poll("count", 1))
    if reduces_degrees:
        degree = yield Poll("maximum", (yield from live_neighbours(me, True)))
        for step in itertools.count(1):
            if degree <= n ** (1 / 18) or not (yield Poll("any", is_residual)):
                break
            is_sampled = me.is_marked(1 / (degree := degree**0.75), "reduce degrees", step) and is_residual
            yield from gathered_mis(me, is_sampled, f"reduced {step}")
            is_residual &= not (yield from me.flood(is_sampled, 1, is_residual))
    is_live = is_residual
    for run in 1, 2:
        if not (yield Poll("any", is_live)):
            return
        joins = yield from one_run(me, is_live, run, gamma)
        is_live &= not (yield from me.flood(joins, 2, is_live, relays=is_residual))
    yield from gathered_mis(me, is_live, "last")


def one_run(me, is_live, run, gamma):
    d = (yield from live_neighbours(me, is_live)) * is_live
    yield Poll("maximum", d)
    chance = int(2**32 / math.sqrt(max(d, 1)))
    around = (yield from me.shout("sum", chance, me.id_bits, when=is_live)) or 0
    is_good = is_live and around >= int(2**32 * gamma * round(math.log2(max(d, 1)), 4))
    is_sampled = is_live and me.coin("sample", run) < chance
    joins = yield from gather_all(me, functools.partial(bad_ones_first, me.seed, run), is_sampled, is_good)
    me.is_member |= joins
    is_set_aside, is_bad = not (yield from me.signal(when=is_sampled)) and is_good, is_live and not is_good
    asks = not (yield from me.flood(joins, 2, is_bad, relays=is_live)) and is_bad
    max_degree = yield Poll("maximum", d)
    for level in range(1, max_degree.bit_length()):
        if (crowd := math.ceil(math.sqrt(2**level) * level**5)) > max_degree:
            break
        is_in = is_bad and d.bit_length() - 1 == level
        if (yield Poll("any", asks and is_in)):
            is_hub = (yield from live_neighbours(me, is_in)) >= crowd and is_live
            is_set_aside |= (yield from me.signal(when=is_hub)) and asks and is_in
    return (yield from gathered_mis(me, is_set_aside, f"set aside {run}")) or joins


def sample_and_gather(me, beta):
    """With linear total memory, and a round at a time."""
    is_in, max_degree = True, (yield Poll("maximum", len(me.ports)))
    for level, f in enumerate([max(4, 2 ** math.log2(max_degree) ** (1 - i / beta)) for i in range(1, beta)], 1):
        is_active, is_sampled, told_by = is_in, False, []
        for i in iterations_of(max_degree, f):
            d = (yield from live_neighbours(me, is_active)) if i else len(me.ports)
            highest = max(d, (yield from me.shout("max", d, me.id_bits, when=is_active)) or 0)
            is_lucky = me.is_marked(f ** (i + 1) / 4 / max_degree, f"sparsify {level}", i)
            joins = is_active and is_lucky and highest >= round(max_degree / f ** (i + 1), 9)
            told_by += yield from me.introduce(when=joins)
            is_sampled, is_active = is_sampled or joins, is_active and not joins and not told_by
        is_in = yield from narrow(me, is_sampled or is_active, is_sampled, told_by)
        max_degree = yield Poll("maximum", len(me.ports))
    me.is_member = is_in and not me.ports
    is_live, rank = (yield from shatter(me, bool(me.ports), max_degree)), me.rank("finish")
    while (yield Poll("any", is_live)):
        if "words" in me.terms and (component := (yield from gather_component(me, is_live, rank))):
            me.is_member |= me.label in by_rank(*component)
            return
        is_live = yield from local_minimum(me, rank, is_live)


def shatter(me, is_live, degree):
    first = 0
    while True:
        plays, p, is_last = is_live, 1 / 2, degree < 4
        if not is_last:
            is_high = (yield from live_neighbours(me, is_live)) > int(math.sqrt(degree)) and is_live
            plays = yield from me.flood(is_high, 1, is_live)
        for i in range(iterations := math.ceil(2 * math.log2(degree + 1))):
            if i % 4 == 0 and not (yield Poll("any", is_live and plays)):
                break
            around = (yield from me.shout("sum", p, 5, when=is_live and plays)) or 0
            beeps = is_live and plays and me.coin("shatter", first + i) < p * 2**32
            halves = (yield from me.signal(when=beeps)) or around >= 4
            me.is_member |= (joins := beeps and not halves)
            is_live &= not (yield from me.flood(joins, 1, is_live))
            p = p / 2 if halves else min(2 * p, 1 / 2)
        if is_last:
            return is_live
        first, degree = first + iterations, math.sqrt(degree)


def gather_component(me, is_live, rank):
    """Its graph and ranks, or None if some ball does not fit its machine."""
    heard = yield from me.shout("share", rank, 32 + me.id_bits, when=is_live)
    ranks = heard | {me.label: rank} if is_live else {}
    arcs, has_grown, room = {(me.label, w) for w in heard if is_live}, True, me.terms["words"]
    while True:
        others, words = ranks.keys() - {me.label}, len(arcs) + 2 * len(ranks)
        goes_on, need = yield Poll("maxima", (has_grown, words + len(others)))
        if not goes_on:
            return reference.neighbours_of([*arcs, *zip(ranks, ranks, strict=True)]), ranks
        if need > room:
            return None
        sizes = yield Mail(words, dict.fromkeys(others, (1, words)))
        if (yield Poll("maximum", max(words + sum(sizes.values()), words * len(sizes)))) > room:
            return None
        balls, known = (yield Mail(words, dict.fromkeys(sizes, (words, (arcs, ranks))))), len(arcs)
        for more_arcs, more_ranks in balls.values():
            arcs, ranks = arcs | more_arcs, ranks | more_ranks
        has_grown = len(arcs) > known
