"""Checking that a set is an (α, β)-ruling set, in linear time for any α and β."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

from ..ground.arguments import whole_number
from ..ground.device_memory import explains_device_memory
from ..ground.errors import UnknownLabelError
from ..ground.layouts import VertexSet
from ..inputs.given import GivenLabels, input_of, listing_of
from ..labels.indexed import IndexedGraph
from ..plan.needs import to_verify
from ..plan.plan import Plan, plan_for
from ..steps import BulkSteps, Ranks
from .lists import Lists
from .result import RulingSet


@dataclass(frozen=True)
class Verdict:
    """What `verify` returns. It is true if the set is valid, and prints as its reason.

    Attributes
    ----------
    valid : bool
    reason : str
    pair : tuple or None
        The labels of two members that are too close.
    vertex : label or None
        A vertex that no member rules, or a member that is not a vertex.
    """

    valid: bool
    reason: str
    pair: tuple[Hashable, Hashable] | None = None
    vertex: Hashable = None

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        return self.reason


class ClosePair(NamedTuple):
    one: Hashable
    other: Hashable

    def describe(self, alpha: int) -> str:
        how = "adjacent" if alpha == 2 else f"fewer than {alpha} hops apart"
        return f"{self.one!r} and {self.other!r} are {how}"


@explains_device_memory
def verify(
    graph: object,
    vertices: GivenLabels,
    beta: int = 2,
    *,
    alpha: int = 2,
    exclude: GivenLabels | None = None,
    backend: str = "auto",
    threads: int | None = None,
    memory: int | str | None = None,
    items: GivenLabels | str | None = None,
    unknown_labels: str = "error",
) -> Verdict:
    """Check that `vertices` are at least `alpha` hops apart and that every vertex is within `beta` of one.

    Parameters
    ----------
    graph, exclude, backend, threads, memory, items, unknown_labels
        As for `ruling_set`.
    vertices : iterable of labels, or a RulingSet
    beta, alpha : int
        Use ``beta=1`` for a maximal independent set.

    Examples
    --------
    >>> import gpuruling as gr
    >>> path = [("a", "b"), ("b", "c")]
    >>> bool(gr.verify(path, ["a"], beta=2))
    True
    >>> print(gr.verify(path, ["a"], beta=1))
    vertex 'c' has no member within 1 hop
    """
    alpha, beta = whole_number("alpha", alpha, 1), whole_number("beta", beta, 0)
    plan = plan_for(given := input_of(graph), to_verify(alpha, beta), backend, threads, memory)
    lists = Lists(plan, unknown_labels)
    read = lists.with_items(plan.read(given), items)
    members = vertices if isinstance(vertices, RulingSet) else listing_of(vertices, "vertices")

    def check(plan: Plan, read: IndexedGraph) -> Verdict:
        indexed = plan.shaped(read)
        steps = lists.without_excluded(plan.steps(indexed), indexed, exclude)
        verdict = judge(indexed, steps, members, alpha, beta, lists)
        steps.backend.confirm()
        return verdict

    return plan.run(read, check)


def judge(
    indexed: IndexedGraph, steps: BulkSteps, vertices: GivenLabels, alpha: int, beta: int, lists: Lists
) -> Verdict:
    if isinstance(vertices, RulingSet) and vertices._steps.labels is indexed.labels:
        members = steps.backend.asarray(vertices._members)
    else:
        listing = listing_of(vertices.vertices if isinstance(vertices, RulingSet) else vertices, "vertices")
        try:
            members = lists.as_set(listing, "vertices", indexed, steps.backend)
        except UnknownLabelError as error:
            if listing.names_the_others:
                raise
            return Verdict(False, f"member {error.args[1]!r} is not a vertex of the graph", vertex=error.args[1])
        members = steps.vertices & ~members if listing.names_the_others else members
    if steps.any(excluded := members & ~steps.vertices):
        label = indexed.first_label(excluded)
        return Verdict(False, f"member {label!r} is excluded", vertex=label)

    if pair := close_pair(steps, members, alpha):
        return Verdict(False, f"members {pair.describe(alpha)}", pair=(pair.one, pair.other))
    if steps.any(unruled := steps.vertices & ~steps.cover(members, beta, among=steps.vertices)):
        label = indexed.first_label(unruled)
        return Verdict(False, f"vertex {label!r} has no member within {beta} hop{'s' * (beta != 1)}", vertex=label)
    return Verdict(True, f"a valid ({alpha}, {beta})-ruling set of size {steps.count(members):,}")


def close_pair(steps: BulkSteps, members: VertexSet, alpha: int) -> ClosePair | None:
    """Two members fewer than `alpha` hops apart, if there are any.

    Give each vertex to its nearest member. A shortest path between two such members has an edge whose ends
    belong to different members, no farther from them than the two halves of α − 2; and any such edge shows
    a pair. So one search to half the distance is enough, whatever α is.
    """
    if alpha == 1:
        return None
    if alpha == 2:
        clashing, first = steps.neighbours_of(members, among=members), steps.no_vertices()
        if not steps.any(clashing):
            return None
        first[one := int(clashing.argmax())] = True
        return ClosePair(steps.labels.at(one), steps.labels.at(int(steps.neighbours_of(first, clashing).argmax())))
    alpha = min(alpha, steps.source.n + 1)
    owners, hops = steps.nearest(Ranks(), members, (alpha - 1) // 2)
    reached = hops >= 0
    inner = reached & (hops <= (alpha - 2) // 2)
    lowest, highest = (steps.reduce(how, owners, inner, reached) for how in ("min", "max"))
    on_a_border = reached & ((lowest < owners) | (highest > owners))
    if not steps.any(on_a_border):
        return None
    v = int(on_a_border.argmax())
    pair = (int(lowest[v]), int(owners[v])) if lowest[v] < owners[v] else (int(owners[v]), int(highest[v]))
    return ClosePair(*(steps.labels.at(index) for index in pair))
