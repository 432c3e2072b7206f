"""Keep penalties no higher than they need be, since huge ones slow and upset the simplex.

Lower penalties give lower costs, so their cuts hold for the true problem. An answer is always
costed at the true penalties.
"""

import math

import numpy as np

from ..system import Floats
from .stages import Stages

_LEAST_LIMIT = 1e4
_ABOVE_PRICES = 1.5


class Penalties:
    """Lowers them in `stages.cost` itself."""

    def __init__(self, stages: Stages) -> None:
        self._cost = stages.cost
        self._columns = np.flatnonzero(stages.marked(lambda hints: hints.is_penalty))
        self._true = stages.cost[self._columns]
        dearest_other = np.abs(np.delete(stages.cost, self._columns)).max(initial=0)
        self._least = max(_LEAST_LIMIT, _ABOVE_PRICES * dearest_other)
        self.limit = self.highest_limit = 0.0
        self.set_limit(0)

    def set_limit(self, limit: float) -> bool:
        """Returns whether any cost has changed."""
        before, self.limit = self.limit, min(max(limit, self._least), self._true.max())
        self._cost[self._columns] = np.minimum(self._true, self.limit)
        self.highest_limit = max(self.highest_limit, self.limit)
        return self.limit != before

    def raised_limit(self) -> float:
        """By ever larger steps."""
        return self.limit * max(8, self.limit / self._least)

    def limit_above(self, price: float) -> float:
        return float(2 ** math.ceil(math.log2(max(_ABOVE_PRICES * price, 1))))

    def paid_and_waived(self, values: Floats) -> tuple[float, float]:
        used, cost = np.maximum(values[self._columns], 0), self._cost[self._columns]
        return float(used @ (cost * (cost < self._true))), float(used @ (self._true - cost))
