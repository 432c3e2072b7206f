"""Keep penalties no higher than they need be, since huge ones slow and upset the simplex.

Lower penalties give lower costs, so their cuts hold for the true problem. An answer is always
costed at the true penalties.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..compiled.stages import Stages
from ..system import Floats

_LEAST_LIMIT = 1e4
_LEAST_YEARLY_LIMIT = 100
_ABOVE_PRICES = 1.5
_YEARLY_RAISE = 3


@dataclass(frozen=True)
class Limits:
    """The most that a unit of slack may cost, whatever the length of a step."""

    overall: float = 0
    yearly: float = math.inf
    """Kept close to the price of a yearly sum, since a swing in that moves every hour."""


class Penalties:
    """Lowers them in `stages.cost` itself."""

    def __init__(self, stages: Stages) -> None:
        self._cost, self._step_h = stages.cost, stages.step_h
        self.columns = np.flatnonzero(stages.marked(lambda hints: hints.is_penalty))
        self._is_yearly = stages.marked(lambda hints: hints.has_yearly_price)[self.columns]
        self._true = stages.cost[self.columns]
        dearest_other = np.abs(np.delete(stages.cost, self.columns)).max(initial=0)
        self._least = max(_LEAST_LIMIT, _ABOVE_PRICES * dearest_other)
        self._limits, self._highest_overall = Limits(), 0.0
        self.set_limits(self._limits)

    def set_limits(self, limits: Limits) -> bool:
        """Returns whether any cost has changed."""
        overall = min(max(limits.overall, self._least), self._true.max())
        self._limits = Limits(overall, max(limits.yearly, _LEAST_YEARLY_LIMIT))
        self._highest_overall = max(self._highest_overall, overall)
        before, cost = self._cost[self.columns], np.minimum(self._true, overall)
        np.minimum(cost, self._limits.yearly / self._step_h, out=cost, where=self._is_yearly)
        self._cost[self.columns] = cost
        return bool((cost != before).any())

    def raised_limits(self, values: Floats) -> Limits:
        """The yearly one if slack is used at it, or else the overall one, by ever larger steps."""
        limits = self._limits
        at_yearly = self._cost[self.columns] < np.minimum(self._true, limits.overall)
        if (values[self.columns[at_yearly]] > 0).any():
            return replace(limits, yearly=_YEARLY_RAISE * limits.yearly)
        return replace(limits, overall=limits.overall * max(8, limits.overall / self._least))

    def limits_for_finer_problem(self) -> Limits:
        """Its worst hours are worse, while its yearly price is about the same."""
        return replace(self._limits, overall=self._highest_overall)

    def paid_and_waived(self, values: Floats) -> tuple[float, float]:
        used, cost = np.maximum(values[self.columns], 0), self._cost[self.columns]
        return float(used @ (cost * (cost < self._true))), float(used @ (self._true - cost))


def limits_above(highest_price: float, yearly_price: float) -> Limits:
    overall = 2 ** math.ceil(math.log2(max(_ABOVE_PRICES * highest_price, 1)))
    return Limits(float(overall), _ABOVE_PRICES * yearly_price)
