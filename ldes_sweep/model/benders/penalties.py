"""Keep penalties no higher than they need be, since huge ones slow and upset the simplex.

Lower penalties give lower costs, so their cuts hold for the true problem. An answer is always
costed at the true penalties.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from ..compiled.two_stage import TwoStageLP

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
    """The costs of the dispatch, with the penalties held under caps."""

    def __init__(self, lp: TwoStageLP, caps: PenaltyCaps) -> None:
        self._lp, by_item = lp, lp.layout.by_item
        is_penalty = by_item(lp.marked(lambda hints: hints.is_penalty))[:, 0]
        is_yearly = by_item(lp.marked(lambda hints: hints.has_yearly_price))[:, 0]
        self.columns = lp.layout.columns_of(np.flatnonzero(is_penalty).tolist()).ravel()
        self._true = lp.cost[self.columns]
        highest, lowest = by_item(lp.cost).max(axis=1), by_item(lp.cost).min(axis=1)
        dearest_other = np.maximum(highest, -lowest)[~is_penalty].max(initial=0)
        self._least = max(_LEAST_CAP, _ABOVE_PRICES * dearest_other)
        overall = min(max(caps.overall, self._least), self._true.max())
        self.caps = PenaltyCaps(overall, max(caps.yearly, _LEAST_YEARLY_CAP))
        self._item_caps = np.where(is_penalty, overall, np.inf)
        self._item_caps[is_yearly] = min(overall, self.caps.yearly / lp.step_h)
        self.capped = self.cost_of(self.columns)
        self.highest_cost = float(np.minimum(highest, self._item_caps).max())

    def cost_of(self, columns: Ints) -> Floats:
        caps = self._item_caps[self._lp.layout.item_of(columns)]
        return np.minimum(self._lp.cost[columns], caps)

    def all_costs(self) -> Floats:
        cost = self._lp.cost.copy()
        cost[self.columns] = self.capped
        return cost

    def reduced_costs(self, duals: Floats) -> Floats:
        reduced_costs: Floats = self._lp.transposed @ -duals
        of_slacks = reduced_costs[self.columns] + self.capped
        reduced_costs += self._lp.cost
        reduced_costs[self.columns] = of_slacks
        return reduced_costs

    def total_cost(self, values: Floats) -> float:
        waived = values[self.columns] @ (self._true - self.capped)
        return float(self._lp.cost @ values - waived)

    def raised_caps(self, values: Floats) -> PenaltyCaps:
        """The yearly one if slack is used at it, or else the overall one, by ever larger steps."""
        caps = self.caps
        at_yearly = self.capped < np.minimum(self._true, caps.overall)
        if (values[self.columns[at_yearly]] > 0).any():
            return replace(caps, yearly=_YEARLY_RAISE * caps.yearly)
        return replace(caps, overall=caps.overall * max(8, caps.overall / self._least))

    def paid_and_waived(self, values: Floats) -> tuple[float, float]:
        used, cost = np.maximum(values[self.columns], 0), self.capped
        return float(used @ (cost * (cost < self._true))), float(used @ (self._true - cost))


def caps_above(highest_price: float, yearly_price: float) -> PenaltyCaps:
    overall = 2 ** math.ceil(math.log2(max(_ABOVE_PRICES * highest_price, 1)))
    return PenaltyCaps(float(overall), _ABOVE_PRICES * yearly_price)
