"""Scale the duals slightly towards zero, so that rounding cannot ruin their lower bound.

The bound minimises a plane over the decisions. Rounding can leave a decision's slope just below
zero, and if its upper limit is big M, that takes much off the bound. Smaller duals move each slope
towards its value at zero duals, which as a rule is the decision's cost, and positive. Where it is
negative, as for a line that is paid to run backwards, the method aims for a positive slope that
makes up for it.
"""

import numpy as np

from ..arrays import Floats
from .dual_bound import lagrangian_plane
from .stepwise import StepProgram

_MOST_SHARE = 1e-5


class Shrinking:
    """How far the duals of one program are scaled down."""

    def __init__(self, program: StepProgram, decisions: int) -> None:
        self._least_cost, slopes = lagrangian_plane(program, decisions, {})
        self._falls: Floats = 2 * np.maximum(-slopes, 0)
        self.share = 0.0
        """The duals are multiplied by one minus this."""

    def allow(self, loss: float, cost: float, decisions: Floats) -> None:
        """Set the share so that the bound falls by about `loss`, at an iterate of this cost.

        The loss is in proportion to the cost before revenues, which may far exceed the net cost.
        """
        gross = cost - self._least_cost + float(self._falls @ decisions)
        self.share = loss / max(gross, abs(cost), loss / _MOST_SHARE)

    @property
    def aimed_slopes(self) -> Floats:
        """The slope that each decision needs before shrinking, so as not to be negative after."""
        return self.share * self._falls
