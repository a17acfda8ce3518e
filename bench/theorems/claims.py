"""What each paper claims, and the sweep that puts it to the test."""

from __future__ import annotations

from collections.abc import Sequence
from math import log2 as log
from math import sqrt
from typing import Any, NamedTuple

from gpuruling.models import Beeping, Congest, CongestedClique, KMachine, LinearMPC, LowMemoryMPC, Streaming

from .sweeps import Claim, Curve, Point, Sweep

LARGE, SMALL = [2**10, 2**12, 2**14, 2**16, 2**18], [256, 512, 1024, 2048, 4096]
MACHINES, DEGREES = [4, 8, 16, 32, 64], [4, 16, 64, 256]


def sparse(model: Any, degree: int = 16) -> Sweep:
    return Sweep(
        "n", LARGE, f"urand of degree {degree}, {model}", lambda n: Point("urand", n, degree, {"model": model})
    )


def dense(model: Any, sizes: Sequence[int] = SMALL) -> Sweep:
    return Sweep("n", sizes, f"G(n, ¼), {model}", lambda n: Point("gnp", n, n / 4, {"model": model}))


def hard(kind: str, model: Any, sizes: Sequence[int] = SMALL) -> Sweep:
    return Sweep("n", sizes, f"{kind} graphs, {model}", lambda n: Point(kind, n, None, {"model": model}))


def by_degree(model: Any) -> Sweep:
    return Sweep(
        "Δ", DEGREES, f"urand of 16,384 vertices, {model}", lambda d: Point("urand", 2**14, d, {"model": model})
    )


def by_option(variable: str, values: Sequence[float], n: int, degree: int, where: str, options: Any) -> Sweep:
    return Sweep(
        variable,
        values,
        f"urand of {n:,} vertices and degree {degree}, {where}",
        lambda x: Point("urand", n, degree, options(x)),
    )


BY_K = by_option("k", MACHINES, 2**16, 16, "KMachine(k)", lambda k: {"model": KMachine(k)})
BY_LEVELS = by_option("β", [2, 3, 4, 5], 2**14, 256, "KMachine(16)", lambda beta: {"model": KMachine(16), "beta": beta})
BY_PASS_LEVELS = by_option(
    "β", [2, 3, 4, 5], 2**14, 256, "Streaming()", lambda beta: {"model": Streaming(), "beta": beta}
)
BY_TURNS = by_option(
    "ε", [0.25, 0.5, 0.75, 1], 2**16, 16, "KMachine(16)", lambda e: {"model": KMachine(16), "epsilon": e}
)
BY_MACHINE_SIZE = by_option(
    "ε", [0.2, 0.4, 0.6, 0.8], 2**14, 16, "LowMemoryMPC(ε)", lambda e: {"model": LowMemoryMPC(e)}
)


def one(_: float) -> float:
    return 1


def power(exponent: float) -> Curve:
    return lambda x: float(x**exponent)


def logs(x: float) -> float:
    return log(x) ** 2


N, SQUARE = power(1), power(2)
CLAIMS = [
    Claim(
        "greedy",
        "few passes, taken as O(log log n)",
        "passes",
        dense(Streaming(), [1024, 2048, 4096, 8192]),  # smaller ones fit a single gather
        lambda n: log(log(n)),
        N,
        options={"beta": 1},
    ),
    Claim("greedy", "O(n) words", "words", sparse(Streaming()), N, options={"beta": 1}),
    Claim("luby", "O(log n) rounds", "rounds", sparse(Congest()), log, sqrt),
    Claim("ghaffari", "O(log Δ) rounds to shatter", "rounds to decide 99%", by_degree(Congest()), log, N),
    Claim("beeping", "O(log n) slots", "rounds", sparse(Beeping()), log, sqrt),
    Claim("beeping", "Õ(m/k²) rounds", "rounds", BY_K, power(-2), power(-1), logs),
    Claim("machine_greedy", "Õ(n/k) rounds", "rounds", BY_K, power(-1), one, logs),
    Claim(
        "scales",
        "O(log Δ · log^0.65 n + log n / log log n) rounds",
        "rounds",
        sparse(Congest()),
        lambda n: log(n) ** 0.65,
        log,
    ),
    Claim("local_greedy", "rounds in proportion to the longest chain of ids", "rounds", hard("path", Congest()), N),
    Claim(
        "three_ruling",
        "O(log n / log log n) rounds",
        "rounds",
        sparse(Congest()),
        lambda n: log(n) / log(log(n)),
        log,
        options={"beta": 3},
    ),
    Claim(
        "five_ruling", "O(√log n) rounds", "rounds", sparse(Congest()), lambda n: sqrt(log(n)), log, options={"beta": 5}
    ),
    Claim("low_message", "O(n log² n) messages", "messages", dense(Congest()), lambda n: n * logs(n), SQUARE),
    Claim("low_message", "O(Δ log n) rounds", "rounds", hard("tight", Congest()), lambda n: n * log(n)),
    Claim("degree_split", "O(n^1.5 log n) messages", "messages", dense(Congest()), lambda n: n**1.5 * log(n), SQUARE),
    Claim("degree_split", "O(log n) rounds", "rounds", sparse(Congest()), log, sqrt),
    Claim("hierarchical", "Õ(βnΔ^(1/β)/k²) rounds, in k", "rounds", BY_K, power(-2), power(-1), logs),
    Claim("hierarchical", "the same, in β", "rounds", BY_LEVELS, lambda beta: beta * 256 ** (1 / beta), N),
    Claim(
        "two_phase",
        "Õ(n/k^(2−ε) + k^(1−ε)) rounds at the best ε, in k",
        "rounds",
        BY_K,
        lambda k: max(2**16 / k**2, sqrt(2**16 / k)),
        power(-1),
        logs,
        note=(
            "The second phase waits through the O(Δ log n) phases of `low_message`, each of which takes some rounds "
            "however many machines there are. Õ hides that floor as logarithms of n, and at this n it is most of the "
            "cost. A larger ε leaves the second phase fewer vertices, so here it is quicker than the theorem's best."
        ),
    ),
    Claim("two_phase", "the same, in ε", "rounds", BY_TURNS, lambda e: 2**16 / 16 ** (2 - e) + 16 ** (1 - e)),
    Claim("constant_round", "O(1) rounds", "rounds", sparse(CongestedClique(), 48), one, log),
    Claim("constant_round", "O(n) words", "words", dense(LinearMPC()), N, SQUARE),
    Claim(
        "sample_and_gather",
        "Õ(log^(1/4) Δ) rounds at β = 2",
        "rounds",
        by_degree(LowMemoryMPC()),
        lambda d: log(d) ** 0.25,
        log,
        lambda d: log(log(d) + 1),
    ),
    Claim("sample_and_gather", "O(n^ε) words a machine, in n", "words", sparse(LowMemoryMPC()), sqrt, N),
    Claim("sample_and_gather", "the same, in ε", "words", BY_MACHINE_SIZE, lambda e: float(2 ** (14 * e))),
    Claim("one_pass", "Õ(n^(4/3)) words at β = 2", "words", dense(Streaming()), power(4 / 3), SQUARE, logs),
    Claim(
        "one_pass",
        "Õ(βn^(1+1/(2^β−1))) words, in β",
        "words",
        BY_PASS_LEVELS,
        lambda beta: beta * 2 ** (14 / (2**beta - 1)),
        N,
        note=(
            "In β the words fall more slowly than the bound because they start far below it, and soon reach the floor "
            "of two a vertex. The bound with the constant 1 is 51 a vertex at β = 2, and 6.8 at β = 5."
        ),
    ),
    Claim("one_pass_levels", "Õ(n^1.5) words at β = 2", "words", dense(Streaming()), power(1.5), SQUARE, logs),
    Claim(
        "one_pass_dynamic",
        "Õ(n^1.5) words at β = 2",
        "words",
        dense(Streaming(), [128, 256, 512, 1024, 2048]),
        power(1.5),
        SQUARE,
        logs,
    ),
    Claim("random_order", "Õ(n) words", "words", dense(Streaming()), N, SQUARE, logs),
    Claim(
        "one_pass_spanner",
        "O(n^1.5) edges at t = 3",
        "words",
        dense(Streaming()),
        power(1.5),
        SQUARE,
        options={"alpha": 3, "beta": 6},
    ),
]


class LowerBound(NamedTuple):
    claimed: str
    measure: str
    sweep: Sweep
    bound: Curve
    runs: list[dict[str, Any]]


def each(*algorithms: str, **options: Any) -> list[dict[str, Any]]:
    return [{"algorithm": algorithm, **options} for algorithm in algorithms]


LOWER_BOUNDS = [
    LowerBound(
        "Ω(n) messages for a 2-ruling set", "messages", hard("cycle", Congest()), N, each("low_message", "luby")
    ),
    LowerBound(
        "Ω(n²) messages for an MIS", "messages", hard("bridge", Congest()), SQUARE, each("luby", "beeping", beta=1)
    ),
    LowerBound(
        "Ω̃(n/k²) rounds for an MIS",
        "rounds",
        hard("gadget", KMachine(8), LARGE),
        lambda n: n / 64,
        each("luby", "beeping", "machine_greedy", beta=1),
    ),
    LowerBound(
        "Ω(n²/α²) words for a (4, 3)-ruling set in one pass",
        "words",
        hard("rule", Streaming(), [64, 128, 256, 512, 1024]),
        lambda n: n**2 / 16,
        each("one_pass_spanner", alpha=4, beta=3),
    ),
]
