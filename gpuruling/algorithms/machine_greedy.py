"""An MIS in Õ(n/k) rounds on k machines, which take turns.

A machine extends the set greedily over its own live vertices, and tells all the others the new members.

C. Konrad, S. V. Pemmaraju, T. Riaz and P. Robinson, "The complexity of symmetry breaking in massive graphs", 2019,
mention the bound in footnote 3; the turns are those of their Algorithm 3.
"""

from __future__ import annotations

from ..ground.layouts import VertexSet
from ..steps import BulkSteps
from ..steps.machines import MachineSteps


def default_machines(n: int) -> int:
    return max(2, round(n ** (1 / 3)))


def machine_greedy(steps: BulkSteps, n: int, k: int | None = None) -> VertexSet:
    k = k or default_machines(n)
    return take_turns(steps, MachineSteps(steps, k), k)[0]


def take_turns(steps: BulkSteps, machines: MachineSteps, turns: int) -> tuple[VertexSet, VertexSet]:
    """The members, and the vertices that are still live."""
    members, live, ranks = steps.no_vertices(), steps.vertices.copy(), steps.random_ranks("turns")
    for machine in range(turns):
        joined = machines.greedy_on(machine, ranks, among=live)
        members |= joined
        live &= ~(joined | machines.publish(machine, joined, among=live))
        steps.still_live(live)
    return members, live
