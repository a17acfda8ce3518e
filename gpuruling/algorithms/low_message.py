"""A 2-ruling set from O(n log² n) messages, in O(Δ log n) rounds.

An undecided vertex marks itself with a chance of 1/(2·degree). Before it speaks to all its neighbours, it asks a
few random ones whether they are next to a member; if so it is ruled, and never speaks. Otherwise it joins unless
a marked neighbour of at least its degree speaks too. Few vertices are marked at a time, so this works on lists.

Pai, Pandurangan, Pemmaraju, Riaz and Robinson 2017, Algorithm 4 and Theorem 12, with two repairs: announcements
are read before the next marking, and a vertex at two hops still notes that it has come next to a member.
"""

from __future__ import annotations

import numpy as np

from ..ground.devices import extremes
from ..ground.layouts import VertexSet
from ..ground.randomness import COIN_VALUES
from ..steps import BulkSteps
from ..steps.marking import Marking
from .constants import Constant, Constants

# The neighbours that are asked, for each bit of the degree.
CONSTANTS = {"probes": Constant(1, 4, most=1000)}


def low_message(steps: BulkSteps, constants: Constants) -> VertexSet:
    # By degree. Each vertex could compute its own, so Δ is not charged for.
    degrees = np.arange(extremes(steps.degrees)[1] + 1)
    samples = np.ceil(np.round(constants["probes"] * np.log2(degrees.clip(1)), 6)).astype(np.int64)
    marking = Marking(steps, COIN_VALUES // (2 * degrees).clip(1), samples)
    for phase in marking.phases():
        marking.ask_around(phase)  # lines 6 to 9
        marking.contend(phase)  # lines 14 to 17, and line 4 of the next phase
    return marking.members
