"""Let one generator of a run stand in for the others when the price leaps past many at once.

All of them in the working set would swamp the simplex, and a few at a time would take many solves.
"""

import numpy as np

from ..system import Floats, Ints
from .stages import Stages
from .working_set import WorkingSet


class Scouts:
    """For one solve, each scout may also move by the range of its followers, which rest."""

    def __init__(self, stages: Stages, working: WorkingSet, followers: Ints, scouts: Ints) -> None:
        self._stages, self._working = stages, working
        follows = working.has_column[scouts] & ~working.has_column[followers]
        self._followers = followers = followers[follows]
        self._scouts, self._whose = np.unique(scouts[follows], return_inverse=True)
        self._moves = working.upper[followers] - stages.lower[followers]
        self._moves *= working.free_direction[followers]
        falls = np.bincount(self._whose, np.minimum(self._moves, 0)).astype(float)
        rises = np.bincount(self._whose, np.maximum(self._moves, 0)).astype(float)
        self._joint_moves = np.where(self._moves > 0, rises[self._whose], falls[self._whose])
        working.send_bounds(self._scouts, falls, rises)

    def settle(self, values: Floats) -> Ints:
        """Hand on what lies beyond a scout's own bounds. Returns followers left between theirs."""
        stages, scouts, followers = self._stages, self._scouts, self._followers
        own = np.clip(values[scouts], stages.lower[scouts], self._working.upper[scouts])
        share = np.clip((values[scouts] - own)[self._whose] / self._joint_moves, 0, 1)
        values[scouts] = own
        values[followers] += share * self._moves
        self._working.rest(followers, values[followers])
        self.recall()
        return followers[(share > 0) & (share < 1 - 1e-12)]

    def recall(self) -> None:
        self._working.send_bounds(self._scouts)
