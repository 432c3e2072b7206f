"""What every solution method returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Floats
from .compiled.layout import Decision, Layout
from .constraints import EQUAL_TO
from .limits import RELIABILITY
from .pools import Pools
from .problem import Problem

PRICED_ROWS = ("power_balance", "reserve_requirement", "reserve_balance", "running_total")


def priced_families(problem: Problem) -> tuple[str, ...]:
    """A fixed fleet also has the worth of stored energy, which limited foresight settles at."""
    policy = problem.policy
    is_fixed = not (problem.asset or policy.build or policy.offered or policy.retire)
    return PRICED_ROWS + ("state_of_charge",) * is_fixed


@dataclass(frozen=True, eq=False)
class Solution:
    """An optimum, in the pooled variables of the formulation."""

    problem: Problem
    pools: Pools
    cost_usd_yr: float
    lower_bound_usd_yr: float
    slope_usd_per_mw_yr: float
    """With the lower bound, a line that the cost stays above at every other power of the asset."""
    size_prices: Mapping[str, float]
    """For each limit on sizes, what one more unit of it would save."""
    decisions: Mapping[Decision, float]
    hourly: Mapping[str, Floats]
    """Each hourly variable, as an array of items by hours."""
    duals: Mapping[str, Floats]
    """Of each of the priced families of rows, likewise."""
    method: str
    caveats: tuple[str, ...] = ()
    """What a reader of this optimum should know."""

    def decided(self, family: str, name: str) -> float:
        """A decision with no room to move is no variable: nothing built, or a forced retirement."""
        forced_mw = self._forced_mw.get(name, 0.0) if family == "retired_mw" else 0.0
        return self.decisions.get((family, name), forced_mw)

    @property
    def unproven_usd_yr(self) -> float:
        """The gap, and rounding."""
        return abs(self.cost_usd_yr - self.lower_bound_usd_yr) + 1e-9 * abs(self.cost_usd_yr)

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
        """By zone and hour. More demand can always be shed, so the price of that is the most."""
        problem, of_standard = self.problem, self.period_prices.get(RELIABILITY, 0)
        most = np.where(problem.is_penalised, problem.system.imbalance_cost_per_mwh, of_standard)
        return np.minimum(self.prices["power_balance"], most[:, None])

    def reserve_price_usd_per_mwh(self, zone: str = "") -> Floats:
        """In a zone of another carrier, it is what reserve is worth behind the zone's lines."""
        if not self.problem.system.reserve_area(zone):
            return self.prices["reserve_requirement"].ravel()
        prices = dict(zip(self.problem.reserve_zones, self.prices["reserve_balance"], strict=True))
        return np.asarray(prices.get(zone, np.zeros(self.problem.system.steps)))

    @cached_property
    def period_prices(self) -> dict[str, Floats]:
        """For each limit and period, what one more unit of it would save; 0 where it is slack."""
        problem, system, prices = self.problem, self.problem.system, {}
        credits = iter(self.hourly["yearly_credit"])
        families = problem.limits.items(), self.duals["running_total"], self.hourly["yearly_total"]
        for (name, limit), duals, totals in zip(*families, strict=True):
            starts, stops, shares = np.array([period[:3] for period in limit.periods]).T
            sums = (
                totals[stops.astype(int) - 1]
                - limit.depth
                - limit.most_removed(system, self.decided)
            )
            if limit.only_falls:
                sums -= np.add.reduceat(next(credits), starts.astype(int))
            own = [limit.price_from(duals[period.steps]) for period in limit.periods]
            is_slack = limit.is_slack(sums / shares)
            is_slack |= limit.only_falls & (limit.bounds >= 0)
            prices[name] = np.where(is_slack, 0, own) * system.timeline.mean_step_h
        if RELIABILITY in prices:  # Where it allows nothing, any higher price would fit too.
            dearest = self.prices["power_balance"][~problem.is_penalised].max(initial=0)
            prices[RELIABILITY] = np.minimum(prices[RELIABILITY], dearest)
        for name, limit in problem.size_limits.items():
            value = np.array([limit.sum_of_sizes(self.decided)])
            is_slack = limit.is_slack(value)
            price = self.size_prices[name]
            prices[name] = np.where(
                is_slack, 0, price if limit.sense == EQUAL_TO else max(price, 0)
            )
        return prices

    def net_prices(self, name: str) -> Floats:
        """Of a constraint in each period. An equality's is the difference between its sides'."""
        sides = self.problem.constraints[name].sides(name)
        first, *below = (self.period_prices[side] for side in sides)
        return np.asarray(first - sum(below))

    @cached_property
    def shadow_prices(self) -> dict[str, float]:
        """For each soft limit, what it would save to ease it by one unit in every period."""
        return {
            name: float(
                np.average(self.period_prices[name], weights=[p.share for p in limit.periods])
            )
            for name, limit in self.problem.soft_limits.items()
        }

    @property
    def highest_prices(self) -> dict[str, float]:
        """For each soft limit, that of its dearest period."""
        return {name: float(self.period_prices[name].max()) for name in self.problem.soft_limits}


def named_values(layout: Layout, values: Floats) -> tuple[dict[Decision, float], dict[str, Floats]]:
    decisions, hourly = np.split(values, [len(layout.decisions)])
    return dict(zip(layout.decisions, decisions.tolist(), strict=True)), layout.by_family(hourly)


def decision_prices(
    problem: Problem, layout: Layout, reduced_costs: Floats
) -> tuple[float, dict[str, float]]:
    """How cost changes with the asset's power, and the price of each limit on sizes."""
    own = dict(zip(layout.decisions, reduced_costs[: len(layout.decisions)].tolist(), strict=True))
    direction = problem.asset.direction if problem.asset else {}
    prices = {
        name: (limit.penalty or 0) - own["size_excess", name] / limit.size_scale
        for name, limit in problem.size_limits.items()
    }
    return float(sum(own[name, None] * per_mw for name, per_mw in direction.items())), prices
