"""Keep penalties no higher than they need be, since huge ones slow and upset the simplex.

Lower penalties give lower costs, so their cuts hold for the true problem. An answer is always
costed at the true penalties.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..compiled.stages import Stages
from ..system import Floats

_LEAST_CAP = 1e4
_LEAST_YEARLY_CAP = 100
_ABOVE_PRICES = 1.5
_YEARLY_RAISE = 3


@dataclass(frozen=True)
class PenaltyCaps:
    """The most that a unit of slack may cost, whatever the length of a step."""

    overall: float = 0
    yearly: float = math.inf
    """Kept close to the price of a yearly sum, since a swing in that moves every hour."""


class Penalties:
    """Lowers them in `stages.cost` itself."""

    def __init__(self, stages: Stages) -> None:
        self._cost, self._step_h = stages.cost, stages.step_h
        self.columns = np.flatnonzero(stages.marked(lambda steering: steering.is_penalty))
        self._is_yearly = stages.marked(lambda steering: steering.has_yearly_price)[self.columns]
        self._true = stages.cost[self.columns]
        dearest_other = np.abs(np.delete(stages.cost, self.columns)).max(initial=0)
        self._least = max(_LEAST_CAP, _ABOVE_PRICES * dearest_other)
        self._caps, self._highest_overall = PenaltyCaps(), 0.0
        self.set_caps(self._caps)

    def set_caps(self, caps: PenaltyCaps) -> bool:
        """Returns whether any cost has changed."""
        overall = min(max(caps.overall, self._least), self._true.max())
        self._caps = PenaltyCaps(overall, max(caps.yearly, _LEAST_YEARLY_CAP))
        self._highest_overall = max(self._highest_overall, overall)
        before, cost = self._cost[self.columns], np.minimum(self._true, overall)
        np.minimum(cost, self._caps.yearly / self._step_h, out=cost, where=self._is_yearly)
        self._cost[self.columns] = cost
        return bool((cost != before).any())

    def raised_caps(self, values: Floats) -> PenaltyCaps:
        """The yearly one if slack is used at it, or else the overall one, by ever larger steps."""
        caps = self._caps
        at_yearly = self._cost[self.columns] < np.minimum(self._true, caps.overall)
        if (values[self.columns[at_yearly]] > 0).any():
            return replace(caps, yearly=_YEARLY_RAISE * caps.yearly)
        return replace(caps, overall=caps.overall * max(8, caps.overall / self._least))

    def caps_for_finer_problem(self) -> PenaltyCaps:
        """Its worst hours are worse, while its yearly price is about the same."""
        return replace(self._caps, overall=self._highest_overall)

    def paid_and_waived(self, values: Floats) -> tuple[float, float]:
        used, cost = np.maximum(values[self.columns], 0), self._cost[self.columns]
        return float(used @ (cost * (cost < self._true))), float(used @ (self._true - cost))


def caps_above(highest_price: float, yearly_price: float) -> PenaltyCaps:
    overall = 2 ** math.ceil(math.log2(max(_ABOVE_PRICES * highest_price, 1)))
    return PenaltyCaps(float(overall), _ABOVE_PRICES * yearly_price)
