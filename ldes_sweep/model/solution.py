"""What every solution method returns."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .compiled.layout import Decision, Layout
from .pools import Pools
from .problem import Problem
from .system import Floats

PRICED_ROWS = ("power_balance", "reserve_requirement", "running_total")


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

    @property
    def energy_price_usd_per_mwh(self) -> Floats:
        """By zone and hour. More demand can always be shed, so the penalty is the most."""
        return np.minimum(self.duals["power_balance"], self.problem.system.imbalance_cost_per_mwh)

    @property
    def reserve_price_usd_per_mwh(self) -> Floats:
        return self.duals["reserve_requirement"].ravel()

    @property
    def shadow_prices(self) -> dict[str, float]:
        """For each soft limit, what one more unit of it would save."""
        problem = self.problem
        return {
            name: float(np.abs(duals).max()) * problem.system.step_h
            for name, duals in zip(problem.limits, self.duals["running_total"], strict=True)
            if name in problem.soft_limits
        }


def named_values(layout: Layout, values: Floats) -> tuple[dict[Decision, float], dict[str, Floats]]:
    decisions, hourly = np.split(values, [len(layout.decisions)])
    return dict(zip(layout.decisions, decisions.tolist(), strict=True)), layout.by_family(hourly)


def asset_slope(problem: Problem, layout: Layout, reduced_costs: Floats) -> float:
    """How cost changes with the asset's power, as all its given sizes grow in step."""
    direction = problem.asset.direction if problem.asset else {}
    places = [layout.decisions.index((name, None)) for name in direction]
    return float(reduced_costs[places] @ list(direction.values()))
