"""What a job asks of the form of its graph."""

from __future__ import annotations

from typing import NamedTuple

from ..algorithms import ALGORITHMS
from ..algorithms.entry import Algorithm
from ..algorithms.ordering import DEGREE_ORDERS
from ..ground.budget import Budget
from ..models.account import Model
from ..models.streaming import Streaming
from ..steps.bulk import FEW_HOPS


class Needs(NamedTuple):
    adjacency: bool = False
    """Of a graph in memory. A stream makes do with passes."""
    pairs: bool = False
    """Listed one by one, even where buckets or points imply them."""
    census: bool = True
    """To know beforehand which ids are vertices. Without it, those that are none join the set and are taken out."""
    passes: bool = False
    """Even over a graph in memory."""
    everything: bool = False
    """An adjacency even of a stream."""
    allows_streaming: bool = True
    """Whether a stream gives the same answer, so that a file may become one unasked."""
    refusal: str | None = None
    """Why it cannot run on a stream at all."""
    bytes_per_vertex: int = Budget.bytes_per_vertex
    is_read_once: bool = False
    must_know_all: bool = False


TO_BUILD = Needs(adjacency=True, everything=True, allows_streaming=False)


def to_verify(alpha: int, beta: int) -> Needs:
    return Needs(adjacency=_has_long_paths(alpha, beta), must_know_all=True)


def to_solve(
    algorithm: Algorithm,
    alpha: int,
    beta: int,
    order: str = "random",
    has_priority: bool = False,
    model: Model | None = None,
    *,
    is_plain: bool = False,
) -> Needs:
    """On a stream degrees count repeated rows, and beyond α = 2 only a random order is sure to make headway.

    A plain job has no list of labels and no bound on its memory.
    """
    uses_degrees = algorithm.uses_degrees or order in DEGREE_ORDERS
    passes, refusal = algorithm.is_one_pass or isinstance(model, Streaming), _refusal(algorithm, model)
    adjacency = uses_degrees or (not passes and (model is not None or _has_long_paths(alpha, beta)))
    pairs = algorithm.uses_degrees or model is not None or passes
    # Only then does an id that is no vertex change nothing for the others.
    is_by_rank_alone = algorithm.name == "greedy" and (beta == 1 or order == "random") and not has_priority
    return Needs(
        adjacency=adjacency,
        pairs=pairs,
        census=adjacency or pairs or not (is_plain and is_by_rank_alone),
        passes=passes,
        allows_streaming=not (refusal or uses_degrees) and (alpha <= 2 or (order == "random" and not has_priority)),
        refusal=refusal,
        bytes_per_vertex=algorithm.bytes_per_vertex,
        is_read_once=algorithm.is_one_pass,
    )


def _has_long_paths(alpha: int, beta: int) -> bool:
    """A gathered subgraph loses the paths that leave it, and each hop takes a pass."""
    return alpha > 2 or beta > FEW_HOPS


def _refusal(algorithm: Algorithm, model: Model | None) -> str | None:
    if not algorithm.can_stream:
        able = ", ".join(other.name for other in ALGORITHMS.values() if other.can_stream)
        return f"{algorithm.name} needs the whole graph, from as_graph or read; on a stream, these can run: {able}"
    if model is not None and not isinstance(model, Streaming):
        return f"{model!r} needs the whole graph, from as_graph or read; a stream's model is Streaming()"
    return None
