"""Let one generator of a run stand in for the others when the price leaps past many at once.

All of them in the restricted LP would swamp the simplex, and a few at a time take many solves.
"""

import numpy as np

from ...arrays import Floats, Ints
from ...compiled.two_stage import TwoStageLP
from .restricted_lp import RestrictedLP


class Scouts:
    """For one solve, each scout may also move by the range of its followers, which rest."""

    def __init__(
        self, lp: TwoStageLP, restricted: RestrictedLP, followers: Ints, scouts: Ints
    ) -> None:
        self._lp, self._restricted = lp, restricted
        follows = restricted.has_column[scouts] & ~restricted.has_column[followers]
        self._followers = followers = followers[follows]
        self._scouts = np.unique(scouts[follows])
        self._whose = np.searchsorted(self._scouts, scouts[follows]).astype(np.int32)
        self._moves = restricted.upper[followers] - lp.lower[followers]
        self._moves *= restricted.free_direction[followers]
        self._falls = np.bincount(self._whose, np.minimum(self._moves, 0)).astype(float)
        self._rises = np.bincount(self._whose, np.maximum(self._moves, 0)).astype(float)
        restricted.send_bounds(self._scouts, self._falls, self._rises)

    def settle(self, values: Floats) -> Ints:
        """Hand on what lies beyond a scout's own bounds. Returns followers left between theirs."""
        lp, scouts, followers = self._lp, self._scouts, self._followers
        own = np.clip(values[scouts], lp.lower[scouts], self._restricted.upper[scouts])
        share = (values[scouts] - own)[self._whose]
        share /= np.where(self._moves > 0, self._rises[self._whose], self._falls[self._whose])
        np.clip(share, 0, 1, out=share)
        values[scouts] = own
        values[followers] += share * self._moves
        self._restricted.rest(followers, values[followers])
        self.recall()
        return followers[(share > 0) & (share < 1 - 1e-12)]

    def recall(self) -> None:
        self._restricted.send_bounds(self._scouts)
