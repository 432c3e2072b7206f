"""What every solution method returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Floats
from .compiled.layout import Decision, Layout
from .pools import Pools
from .problem import Problem

PRICED_ROWS = ("power_balance", "reserve_requirement", "reserve_balance", "running_total")
_SLACK = 1e-3
"""The share of a limit that must be left over for it to count as slack. An optimum within the gap
may build a hair too much, and so stay a little below a limit that binds."""


@dataclass(frozen=True, eq=False)
class Solution:
    """An optimum, in the pooled variables of the formulation."""

    problem: Problem
    pools: Pools
    cost_usd_yr: float
    lower_bound_usd_yr: float
    slope_usd_per_mw_yr: float
    """With the lower bound, a line that the cost stays above at every other power of the asset."""
    decisions: Mapping[Decision, float]
    hourly: Mapping[str, Floats]
    """Each hourly variable, as an array of items by hours."""
    duals: Mapping[str, Floats]
    """Of each of the PRICED_ROWS, likewise."""
    method: str
    caveats: tuple[str, ...] = ()
    """What a reader of this optimum should know."""

    def decided(self, family: str, name: str) -> float:
        """A decision with no room to move is no variable: nothing built, or a forced retirement."""
        forced_mw = self._forced_mw.get(name, 0.0) if family == "retired_mw" else 0.0
        return self.decisions.get((family, name), forced_mw)

    @cached_property
    def _forced_mw(self) -> dict[str, float]:
        system, policy = self.problem.system, self.problem.policy
        return {unit.name: policy.retire_limits_mw(unit)[0] for unit in system.generators}

    @cached_property
    def prices(self) -> dict[str, Floats]:
        """The duals for each MWh, however much its step counts."""
        timeline = self.problem.system.timeline
        return {n: d / timeline.stretch if timeline.is_uneven else d for n, d in self.duals.items()}

    @property
    def energy_price_usd_per_mwh(self) -> Floats:
        """By zone and hour. More demand can always be shed, so the penalty is the most."""
        return np.minimum(self.prices["power_balance"], self.problem.system.imbalance_cost_per_mwh)

    def reserve_price_usd_per_mwh(self, zone: str = "") -> Floats:
        """In a zone of another carrier, it is what reserve is worth behind the zone's lines."""
        if not self.problem.system.reserve_area(zone):
            return self.prices["reserve_requirement"].ravel()
        prices = dict(zip(self.problem.reserve_zones, self.prices["reserve_balance"], strict=True))
        return np.asarray(prices.get(zone, np.zeros(self.problem.system.steps)))

    @cached_property
    def shadow_prices(self) -> dict[str, float]:
        """For each soft limit, what one more unit of it would save. That is 0 where it is slack."""
        problem, prices = self.problem, {}
        families = problem.limits, self.duals["running_total"], self.hourly["yearly_total"]
        for name, duals, totals in zip(*families, strict=True):
            if limit := problem.soft_limits.get(name):
                counted = totals[-1] - problem.most_removed(limit)
                is_slack = (
                    counted * problem.system.timeline.repeats_a_year
                    < limit.most_yr - _SLACK * max(limit.most_yr, problem.system.size_mw)
                )
                prices[name] = (
                    0.0 if is_slack else yearly_price(duals) * problem.system.timeline.mean_step_h
                )
        return prices


def yearly_price(duals: Floats) -> float:
    """The price of a limit, from the duals of its running total, which are the price's negative.

    While the total still rests on zero, a dual may lie anywhere above that. It is then no price.
    """
    return max(0.0, -float(duals.min()))


def named_values(layout: Layout, values: Floats) -> tuple[dict[Decision, float], dict[str, Floats]]:
    decisions, hourly = np.split(values, [len(layout.decisions)])
    return dict(zip(layout.decisions, decisions.tolist(), strict=True)), layout.by_family(hourly)


def asset_slope(problem: Problem, layout: Layout, reduced_costs: Floats) -> float:
    """How cost changes with the asset's power, as all its given sizes grow in step."""
    direction = problem.asset.direction if problem.asset else {}
    places = [layout.decisions.index((name, None)) for name in direction]
    return float(reduced_costs[places] @ list(direction.values()))
