"""A 2-ruling set from O(n log² n) messages, in O(Δ log n) rounds.

An undecided vertex marks itself with a chance of 1/(2·degree). Before it speaks to all its neighbours, it asks a
few random ones whether they are next to a member; if so it is ruled, and never speaks. Otherwise it joins unless
a marked neighbour of at least its degree speaks too. Few vertices are marked at a time, so this works on lists.

Pai, Pandurangan, Pemmaraju, Riaz and Robinson 2017, Algorithm 4 and Theorem 12, with two repairs: announcements
are read before the next marking, and a vertex at two hops still notes that it has come next to a member.
"""

from __future__ import annotations

import numpy as np

from ..ground.layouts import VertexSet
from ..ground.randomness import COIN_VALUES
from ..steps import BulkSteps
from ..steps.listed import ListedSteps
from .constants import Constant, Constants

# The neighbours that are asked, for each bit of the degree.
CONSTANTS = {"probes": Constant(1, 4, most=1000)}


def low_message(steps: BulkSteps, constants: Constants) -> VertexSet:
    xp, listed, degrees = steps.xp, ListedSteps(steps), steps.degrees
    # By degree. Each vertex could compute its own, so Δ is not charged for.
    table = np.arange(int(degrees.max()) + 1 if len(degrees) else 1)
    samples = xp.asarray(np.ceil(np.round(constants["probes"] * np.log2(table.clip(1)), 6)).astype(np.int64))
    limits = xp.asarray(COIN_VALUES // (2 * table).clip(1))

    members, next_to_a_member, is_decided = steps.no_vertices(), steps.no_vertices(), steps.no_vertices()
    undecided, phase = xp.flatnonzero(steps.vertices), 0
    while listed.any(undecided):
        marking_phase, marked = listed.next_marks(undecided, limits[degrees[undecided]], "mark", phase)  # line 6
        listed.pass_time(marking_phase - phase, [1, 1, steps.ledger.id_bits, 1])  # question, answer, degree, status
        is_ruled = listed.probe(marked, samples[degrees[marked]], next_to_a_member, "check", marking_phase)  # 8, 9
        speakers = marked[~is_ruled]
        joins = ~listed.is_matched(speakers, degrees[speakers], bits=steps.ledger.id_bits)  # lines 14 to 16
        told = listed.tell(speakers, joins)  # line 17
        members[speakers] = joins
        next_to_a_member[told] = steps.vertices[told]  # line 4
        is_decided[marked] = is_ruled | members[marked]
        is_decided[told] = True
        is_done = is_decided[undecided]
        steps.decided(undecided[is_done])
        undecided, phase = undecided[~is_done], marking_phase + 1
    return members
