"""What each paper claims, the sweep that puts it to the test, and the control that must fail there."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from math import log2 as log
from math import sqrt
from typing import Any

import gpuruling as gr
from gpuruling.ground.layouts import VertexSet
from gpuruling.models import Beeping, Congest, CongestedClique, KMachine, LinearMPC, LowMemoryMPC, Streaming
from gpuruling.models.account import Model

from .sweeps import MOST_DECIDED, SMALLEST_MACHINE, Axis, Contender, Point
from .verdicts import Claim, Curve


def powers(first: int, last: int, step: int = 2) -> list[int]:
    return [2**exponent for exponent in range(first, last + 1, step)]


LARGE, SMALL = powers(10, 20), powers(8, 13, 1)


def sparse(model: Model, sizes: Sequence[int] = LARGE) -> Axis:
    return Axis("n", sizes, f"urand of degree 16, {model}", lambda n: Point("urand", n, 16, model))


def dense(model: Model, sizes: Sequence[int] = SMALL) -> Axis:
    return Axis("n", sizes, f"G(n, ¼), {model}", lambda n: Point("gnp", n, n / 4, model))


def hard(kind: str, model: Model, sizes: Sequence[int] = SMALL) -> Axis:
    return Axis("n", sizes, f"{kind} graphs, {model}", lambda n: Point(kind, n, None, model))


def by_degree(model: Model, degrees: Sequence[int]) -> Axis:
    return Axis("Δ", degrees, f"urand of 16,384 vertices, {model}", lambda d: Point("urand", 2**14, d, model))


def growing(setting: str, sizes: Sequence[int], degree: Curve, model: Callable[[int], Model]) -> Axis:
    return Axis("n", sizes, f"urand of degree {setting}", lambda n: Point("urand", n, degree(n), model(n)))


def power(exponent: float, logarithms: int = 0) -> Curve:
    """Every Õ gets one logarithm of n."""
    return lambda n: float(n**exponent * log(n) ** logarithms)


def run(algorithm: str, title: str = "", **options: Any) -> Contender:
    return Contender(f"`{algorithm}`{title and ' '}{title}", {"algorithm": algorithm, **options})


def beeping_by_the_clock(steps: gr.Steps) -> VertexSet:
    """`beeping` without its feedback: all vertices go through the chances ½, ¼, …, and each time one further."""
    members, live = steps.no_vertices(), steps.vertices
    for round_, exponent in enumerate(e for last in itertools.count(1) for e in range(1, last + 1)):
        if not steps.any(live):
            break
        beepers = live & steps.marks(2**-exponent, "beep", round_)
        joined = beepers & ~steps.neighbours_of(beepers, among=live)
        members |= joined
        live &= ~steps.cover(joined, hops=1, among=live)
    return members


LUBY, BY_LABEL = run("luby"), run("local_greedy", "on the labels", beta=1)
# On a single level no vertex retires.
EVERYTHING = Contender("storing everything", {"algorithm": "one_pass_levels", "beta": 1, "model": Streaming()})
UNSAMPLED = {"oversampling": 10**6}
STREAM, PATHS = dense(Streaming()), hard("path", Congest(), powers(8, 14))
MANY_MACHINES = growing("4, KMachine(√n/4)", powers(10, 20), lambda _: 4, lambda n: KMachine(round(sqrt(n) / 4)))
HIGH_DEGREES = growing("√n, KMachine(√n/2)", powers(8, 16), sqrt, lambda n: KMachine(round(sqrt(n) / 2)))
BY_TURNS = Axis(
    "ε",
    [1, 0.75, 0.5, 0.25],
    "urand of 1,048,576 vertices and degree 16, KMachine(16)",
    lambda _: Point("urand", 2**20, 16, KMachine(16)),
)

CLAIMS = [
    Claim(
        run("greedy", beta=1),
        "few passes, taken as O(log log n)",
        "passes",
        sparse(Streaming(), powers(14, 20)),  # smaller ones fit a single gather
        lambda n: log(log(n)),
        LUBY,
    ),
    Claim(run("greedy", beta=1), "O(n) words", "words", STREAM, power(1), EVERYTHING),
    Claim(LUBY, "O(log n) rounds", "rounds", PATHS, log, BY_LABEL),
    Claim(run("ghaffari"), "O(log Δ) rounds to shatter", MOST_DECIDED, by_degree(Congest(), powers(2, 10)), log, LUBY),
    Claim(
        run("beeping"),
        "O(log n) slots",
        "rounds",
        hard("clique", Beeping(), powers(6, 18)),
        log,
        Contender("the same without feedback", {"algorithm": beeping_by_the_clock}),
        note="A clique graph has d cliques of each size up to d, where d is about (2n)^(1/3).",
    ),
    Claim(run("beeping"), "Õ(m/k²) rounds", "rounds", MANY_MACHINES, log, run("machine_greedy")),
    Claim(run("machine_greedy"), "Õ(n/k) rounds", "rounds", HIGH_DEGREES, power(0.5, 1), LUBY),
    Claim(
        run("scales"),
        "O(log Δ · log^0.65 n + log n / log log n) rounds",
        "rounds",
        sparse(Congest()),
        lambda n: log(n) ** 0.65,
        LUBY,
    ),
    Claim(
        run("local_greedy", "on random ids", beta=1, ids="random"),
        "rounds in proportion to the longest chain of ids: O(log n)",
        "rounds",
        PATHS,
        log,
        BY_LABEL,
    ),
    Claim(
        run("three_ruling", beta=3),
        "O(log n / log log n) rounds",
        "rounds",
        sparse(Congest()),
        lambda n: log(n) / log(log(n)),
        LUBY,
    ),
    Claim(run("five_ruling", beta=5), "O(√log n) rounds", "rounds", sparse(Congest()), lambda n: sqrt(log(n)), LUBY),
    Claim(run("low_message"), "O(n log² n) messages", "messages", dense(Congest()), power(1, 2), LUBY),
    Claim(run("low_message"), "O(Δ log n) rounds", "rounds", hard("tight", Congest()), power(1, 1), LUBY),
    Claim(run("degree_split"), "O(n^1.5 log n) messages", "messages", dense(Congest()), power(1.5, 1), LUBY),
    Claim(run("degree_split"), "O(log n) rounds", "rounds", dense(Congest()), log, run("low_message")),
    Claim(
        run("hierarchical", "at β = 2"),
        "Õ(nΔ^(1/2)/k²) rounds",
        "rounds",
        HIGH_DEGREES,
        power(1 / 4, 1),
        run("hierarchical", "at β = 1", beta=1),
    ),
    Claim(
        run("hierarchical", "at β = 4", beta=4),
        "Õ(nΔ^(1/4)/k²) rounds",
        "rounds",
        HIGH_DEGREES,
        power(1 / 8, 1),
        run("hierarchical", "at β = 1", beta=1),
    ),
    Claim(
        run("two_phase"),
        "Õ(n/k^(2−ε) + k^(1−ε)) rounds at the best ε",
        "rounds",
        MANY_MACHINES,
        power(1 / 4, 1),
        run("machine_greedy"),
    ),
    Claim(
        run("two_phase")._replace(swept="epsilon"),
        "the same, as ε falls",
        "rounds",
        BY_TURNS,
        lambda e: 2**20 / 16 ** (2 - e) + 16 ** (1 - e),
        run("machine_greedy"),
        note=(
            "The second phase waits through the O(Δ log n) phases of `low_message`, and each takes rounds however "
            "many machines there are. A smaller ε leaves it more vertices."
        ),
    ),
    Claim(run("constant_round"), "O(1) rounds", "rounds", sparse(CongestedClique()), power(0), LUBY),
    Claim(
        run("constant_round"),
        "O(n) words a machine",
        SMALLEST_MACHINE,
        dense(LinearMPC(), powers(7, 11, 1)),
        power(1),
        run("constant_round", "sampling all", constants=UNSAMPLED | {"sample_edges": 10**6}),
    ),
    Claim(
        run("sample_and_gather", "in automatic batches", batch="auto", memory="500MB"),
        "Õ(log^(1/4) Δ) rounds at β = 2",
        "rounds",
        by_degree(LowMemoryMPC(), powers(3, 9)),  # longer rows are split over trees, which triples a round
        lambda d: log(d) ** 0.25,
        run("sample_and_gather", "without batches", batch=1),
    ),
    Claim(
        run("sample_and_gather", "in batches of 2", batch=2),
        "O(√n) words a machine",
        SMALLEST_MACHINE,
        growing(
            "n^(1/3), LowMemoryMPC(total='superlinear')",
            powers(7, 13),
            power(1 / 3),
            lambda _: LowMemoryMPC(total="superlinear"),
        ),
        power(0.5),
        run("sample_and_gather", "sampling all", batch=2, constants=UNSAMPLED),
        note=(
            "The paper's own batch length is below 2 at these sizes, so the second row tests its idea and not its "
            "theorem. Without batches any machine will do. Automatic batches are not charged for their trials."
        ),
    ),
    Claim(run("one_pass", "at β = 2"), "Õ(n^(4/3)) words", "words", STREAM, power(4 / 3, 1), EVERYTHING),
    Claim(
        run("one_pass", "at β = 3", beta=3),
        "Õ(n^(8/7)) words",
        "words",
        growing("n^(1/3)/2, Streaming()", powers(10, 18), lambda n: n ** (1 / 3) / 2, lambda _: Streaming()),
        power(8 / 7, 1),
        run("one_pass", "at β = 2"),
        note="A degree near n^(1/3) is the worst case at β = 2: most vertices just fail to meet a witness.",
    ),
    Claim(run("one_pass_levels"), "Õ(n^1.5) words at β = 2", "words", STREAM, power(1.5, 1), EVERYTHING),
    Claim(run("one_pass_dynamic", "at β = 2"), "Õ(n^1.5) words", "words", STREAM, power(1.5, 1), EVERYTHING),
    Claim(
        run("one_pass_dynamic", "at β = 3", beta=3),
        "Õ(n^1.25) words",
        "words",
        STREAM,
        power(1.25, 1),
        EVERYTHING,
        note="Until a vertex has had enough updates to fill a table it logs them, so each edge is held at both ends.",
    ),
    Claim(run("random_order"), "Õ(n) words", "words", STREAM, power(1, 1), EVERYTHING),
    Claim(run("one_pass_spanner", alpha=3, beta=6), "O(n^1.5) edges at t = 3", "words", STREAM, power(1.5), EVERYTHING),
    Claim(
        run("deterministic", beta=4),
        "O(n^(1/4)) rounds at β = 4",
        "rounds",
        PATHS,
        power(1 / 4),
        run("local_greedy", "on the labels", beta=4),
    ),
    # On the papers' own hard instances. A control has an easier problem, and should escape the bound.
    Claim(
        run("low_message"),
        "Ω(n) messages for a 2-ruling set",
        "messages",
        hard("cycle", Congest()),
        power(1),
        run("five_ruling", beta=5),
        is_lower=True,
    ),
    Claim(
        run("luby", beta=1),
        "Ω(n²) messages for an MIS",
        "messages",
        hard("bridge", Congest()),
        power(2),
        run("low_message", "at β = 2"),
        is_lower=True,
    ),
    Claim(
        run("beeping", beta=1),
        "Ω̃(n/k²) rounds for an MIS",
        "rounds",
        hard("gadget", KMachine(8), powers(14, 20)),
        power(1, -1),
        run("hierarchical", "at β = 2"),
        is_lower=True,
    ),
    Claim(
        run("one_pass_spanner", alpha=4, beta=3),
        "Ω(n²/α²) words for a (4, 3)-ruling set in one pass",
        "words",
        hard("rule", Streaming(), powers(7, 11, 1)),
        power(2),
        run("one_pass_spanner", "at β = 9", alpha=4, beta=9),
        is_lower=True,
    ),
]
