"""The algorithms: one file each, written in bulk steps, and one entry each in the table here."""

from __future__ import annotations

from functools import partial

from ..ground.arguments import known_name, number_between, whole_number
from ..models import Beeping, Congest, CongestedClique, KMachine, LinearMPC, LowMemoryMPC, Streaming
from ..models.k_machine import MOST_MACHINES
from ..models.mpc import LONGEST_BATCH, TOTALS
from .entry import Algorithm, Check
from .own import OwnAlgorithm


def _batch(name: str, value: object) -> object:
    return known_name(name, value, ["auto"]) if isinstance(value, str) else whole_number(name, value, 1, LONGEST_BATCH)


MACHINES: dict[str, Check] = {"k": partial(whole_number, least=2, most=MOST_MACHINES)}
PAI, KONRAD = "Pai et al. 2017", "Konrad et al. 2019"
MIS, ANY_BETA = "a maximal independent set", "any (2, beta)-ruling set"
TWO_RULING, FROM_TWO = "a (2, 2)-ruling set", "any (2, beta)-ruling set, beta >= 2"
ASSADI = "Assadi and Dudeja 2021"
CONGEST_AND_ITS_SIMULATORS = Congest, KMachine, CongestedClique, LinearMPC, LowMemoryMPC, Streaming
reading_once = partial(Algorithm, models=(Streaming,), uses_degrees=False, least_beta=2)
seeking_size = partial(Algorithm, models=(), options={"effort": partial(whole_number, least=1)}, takes_constants=False)

ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in [
        Algorithm(
            "greedy",
            "greedy",
            "any (alpha, beta) with beta >= alpha-1",
            "the sequential loop",
            (CongestedClique, LinearMPC, Streaming),
            takes=("alpha", "beta", "ranks", "include"),
            takes_constants=False,
            uses_degrees=False,
        ),
        Algorithm(
            "luby",
            "luby",
            "any (alpha, alpha-1)",
            "Luby 1986",
            CONGEST_AND_ITS_SIMULATORS,
            takes=("alpha",),
            takes_constants=False,
            bytes_per_vertex=72,
            uses_degrees=False,
        ),
        Algorithm(
            "constant_round",
            "constant_round",
            TWO_RULING,
            "Cambus et al. 2023",
            (CongestedClique, LinearMPC, Streaming),
            bytes_per_vertex=112,
            least_beta=2,
        ),
        Algorithm("ghaffari", "ghaffari", MIS, "Ghaffari 2016", (Congest, KMachine)),
        Algorithm(
            "beeping",
            "beeping",
            MIS,
            "Jeavons et al. 2016",
            (Beeping, Congest, KMachine),
            uses_degrees=False,
        ),
        Algorithm(
            "machine_greedy",
            "machine_greedy",
            MIS,
            KONRAD,
            (KMachine,),
            takes=("n",),
            options=MACHINES,
        ),
        Algorithm(
            "scales",
            "scales",
            TWO_RULING,
            PAI,
            (Congest,),
            takes=("n",),
            least_beta=2,
            options={"epsilon": partial(number_between, low=0, high=1)},
        ),
        Algorithm(
            "local_greedy",
            "local_greedy",
            ANY_BETA,
            PAI,
            (Congest,),
            takes=("beta",),
            options={"ids": partial(known_name, known=("label", "random"))},
        ),
        Algorithm(
            "three_ruling",
            "three_ruling",
            "a (2, 3)-ruling set",
            PAI,
            (Congest,),
            takes=("n",),
            least_beta=3,
        ),
        Algorithm(
            "five_ruling",
            "five_ruling",
            "a (2, 5)-ruling set",
            PAI,
            (Congest,),
            takes=("n",),
            least_beta=5,
        ),
        Algorithm("low_message", "low_message", TWO_RULING, PAI, (Congest, KMachine), least_beta=2),
        Algorithm(
            "degree_split",
            "degree_split",
            TWO_RULING,
            PAI,
            (Congest,),
            takes=("n",),
            least_beta=2,
        ),
        Algorithm(
            "hierarchical",
            "hierarchical",
            ANY_BETA,
            KONRAD,
            (KMachine,),
            takes=("n", "beta"),
        ),
        Algorithm(
            "two_phase",
            "two_phase",
            TWO_RULING,
            KONRAD,
            (KMachine,),
            takes=("n",),
            least_beta=2,
            options=MACHINES | {"epsilon": partial(number_between, low=0, high=1, ends_allowed=True)},
        ),
        Algorithm(
            "sample_and_gather",
            "sample_and_gather",
            ANY_BETA,
            "Kothapalli et al. 2020",
            (LowMemoryMPC, Congest),
            takes=("n", "beta", "memory"),
            options={"total": partial(known_name, known=TOTALS), "batch": _batch},
        ),
        reading_once("one_pass", "one_pass.levels", FROM_TWO, ASSADI, takes=("n", "beta")),
        reading_once("one_pass_levels", "one_pass.levels", ANY_BETA, KONRAD, takes=("n", "beta"), least_beta=1),
        reading_once(
            "one_pass_dynamic",
            "one_pass.dynamic",
            ANY_BETA,
            KONRAD,
            takes=("n", "beta", "memory"),
            least_beta=1,
            options={"sketch_size": partial(whole_number, least=1, most=2**31)},
        ),
        reading_once("random_order", "one_pass.random_order", TWO_RULING, ASSADI, takes=("n",)),
        reading_once(
            "one_pass_spanner",
            "one_pass.spanner",
            "any (alpha, t(alpha-1)), t odd",
            "the greedy spanner",
            takes=("n", "alpha", "beta"),
            least_beta=0,
            bytes_per_vertex=72,
        ),
        Algorithm(
            "deterministic",
            "deterministic",
            ANY_BETA,
            "Awerbuch et al. 1989",
            CONGEST_AND_ITS_SIMULATORS,
            takes=("n", "beta"),
            bytes_per_vertex=72,
        ),
        seeking_size(
            "largest",
            "largest",
            "a large (2, beta)-ruling set",
            "reductions, annealing",
            takes=("include", "weight", "advance"),
            why_no_more=" (it swaps along edges, and the pairs that are a few hops apart can be quadratically many)",
        ),
        seeking_size(
            "smallest",
            "smallest",
            "a small (alpha, beta)-ruling set",
            "covering, local search",
            takes=("alpha", "beta", "include", "advance"),
        ),
    ]
}
WITH_MODELS = {name: algorithm for name, algorithm in ALGORITHMS.items() if algorithm.models}
"""Those whose cost can be counted."""


def algorithm_for(given: object) -> Algorithm:
    """From a name, or from a user's function of the steps."""
    return OwnAlgorithm.of(given) if callable(given) else ALGORITHMS[known_name("algorithm", given, ALGORITHMS)]
