"""The algorithms: one file each, written in bulk steps, and one line each in the table here."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from ..arguments import known_name
from ..backend import VertexSet
from ..errors import InputError
from .constant_round import CONSTANTS, constant_round
from .greedy import greedy
from .luby import luby


@dataclass(frozen=True)
class Algorithm:
    name: str
    run: Callable[..., VertexSet]
    """Takes the steps, then as keywords its options and the arguments that `takes` names."""
    gives: str
    source: str
    takes: tuple[str, ...] = ()
    """Any of alpha, beta, ranks and include. Without alpha it serves only α = 2."""
    least_beta: int = 0
    uses_degrees: bool = False
    options: Mapping[str, Collection[str]] = field(default_factory=dict)

    def can_give(self, alpha: int, beta: int) -> bool:
        return ("alpha" in self.takes or alpha == 2) and beta >= self.least_beta

    def check(self, alpha: int, beta: int, rank_options: list[str], options: Mapping[str, object]) -> None:
        """Raises for whatever this algorithm cannot honour."""
        if not self.can_give(alpha, beta):
            able = ", ".join(name for name, other in ALGORITHMS.items() if other.can_give(alpha, beta))
            raise InputError(
                f"{self.name} gives {self.gives}, not alpha={alpha}, beta={beta}; these can: {able}"
            )
        if rank_options and "ranks" not in self.takes:
            raise InputError(f"{self.name} cannot honour {rank_options[0]}; use greedy")
        for option, value in options.items():
            if option not in self.options:
                known = (
                    f"its options are {', '.join(self.options)}" if self.options else "it has none of its own"
                )
                raise InputError(f"unknown option {option!r} for {self.name}; {known}")
            known_name(option, value, self.options[option])


ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in [
        Algorithm(
            "greedy",
            greedy,
            gives="any (alpha, beta) with beta >= alpha-1",
            source="the sequential greedy loop, by sample and gather",
            takes=("alpha", "beta", "ranks", "include"),
        ),
        Algorithm("luby", luby, gives="any (alpha, alpha-1)", source="Luby 1986", takes=("alpha",)),
        Algorithm(
            "constant_round",
            constant_round,
            gives="a (2, 2)-ruling set",
            source="Cambus, Kuhn, Pai and Uitto 2023",
            least_beta=2,
            uses_degrees=True,
            options={"constants": CONSTANTS},
        ),
    ]
}
