"""Duals prove a bound best when they are slightly too low.

Rounding can leave a decision a slope just below zero, and over the way to big M that ruins
the bound. Lower duals move each slope towards what it is without any: as a rule, the decision's
cost. Where that is itself below zero, as for a line that is paid to run backwards, the path aims
for a slope that makes up for it.
"""

import numpy as np

from ..system import Floats
from .dual_bound import lagrangian_plane
from .stepwise import StepProgram

_MOST_SHARE = 1e-5


class Shrinking:
    def __init__(self, program: StepProgram, decisions: int) -> None:
        self._least_cost, slopes = lagrangian_plane(program, decisions, {})
        self._falls: Floats = 2 * np.maximum(-slopes, 0)
        self.share = 0.0
        """By which the duals are to be lowered."""

    def allow(self, loss: float, cost: float, decisions: Floats) -> None:
        """Choose the share that takes about so much from the bound. Earnings may hide its base."""
        gross = cost - self._least_cost + float(self._falls @ decisions)
        self.share = loss / max(gross, abs(cost), loss / _MOST_SHARE)

    @property
    def aimed_slopes(self) -> Floats:
        return self.share * self._falls
