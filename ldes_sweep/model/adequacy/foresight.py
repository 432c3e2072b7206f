"""What a fixed fleet costs with limited foresight, beside its optimum with perfect foresight.

That optimum is cyclic, and meets its hard constraints. What a rolling dispatch lacks of either is
paid for afterwards at the optimum's own prices. So by weak duality it never costs less, and no
decision knows of those prices.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..accounts import cost_rows
from ..arrays import Floats
from ..operation import Operation, share_out
from ..penalties import excesses
from ..problem import Problem
from ..scales import power_unit_mw
from ..solution import Solution
from .measures import PlanPrices
from .rolling import Rolling

_SCARCE = 0.5
"""Stored energy that is worth this share of the penalty stands for demand that goes unserved."""


class Operated(NamedTuple):
    solution: Solution
    """Its duals and its gap are those of perfect foresight."""
    operation: Operation


class LimitedForesight:
    def __init__(self, perfect: Solution, foresight_h: float, prices: PlanPrices) -> None:
        self._perfect, problem = perfect, perfect.problem
        self._rolling = Rolling(
            problem, perfect.pools, foresight_h, dict(_by_step(problem, prices))
        )
        self.has_long_stores = self._rolling.has_long_stores

    def operated(self, fill_level: float, deadline: float) -> Operated:
        perfect, values = self._perfect, self._rolling.dispatch(fill_level, deadline)
        operation = share_out(replace(perfect, hourly=self._rolling.hourly(values)))
        missed = dict(self._missed_usd_yr(operation))
        cost_usd_yr = sum(row["cost_usd_yr"] for row in cost_rows(perfect.problem, operation))
        lacking_mwh_yr = self._lacking_mwh_yr(values)
        prices = (
            perfect.duals["state_of_charge"][:, 0] * perfect.problem.system.timeline.mean_step_h
        )
        refills_usd_yr = np.maximum(lacking_mwh_yr * prices, 0)
        cost_usd_yr += float(refills_usd_yr.sum()) + sum(missed.values())
        caveats = [
            f"with limited foresight it misses the constraint {name!r}, which is paid for at "
            "its shadow price"
            for name in missed
        ]
        is_scarce = np.abs(prices) > _SCARCE * perfect.problem.system.imbalance_cost_per_mwh
        if (scarce_mwh_yr := np.abs(lacking_mwh_yr[is_scarce & (refills_usd_yr > 0)]).sum()) >= 1:
            caveats.append(
                f"stores end {scarce_mwh_yr:,.0f} MWh a year below their start while energy is "
                "scarce, which is paid for but not counted as unserved"
            )
        solution = replace(
            perfect,
            cost_usd_yr=cost_usd_yr,
            lower_bound_usd_yr=cost_usd_yr - perfect.cost_usd_yr + perfect.lower_bound_usd_yr,
            caveats=tuple(caveats),
        )
        return Operated(solution, operation)

    def _lacking_mwh_yr(self, values: Floats) -> Floats:
        """By how much each store's first step misses the cycle. A gain will earn nothing."""
        program, system = self._rolling.program, self._perfect.problem.system
        cyclic = program.activity(0, values[0], lag=0) + program.activity(0, values[-1], lag=1)
        lacking = (program.row_lower[0] - cyclic)[program.rows["state_of_charge"]]
        return np.asarray(power_unit_mw(system) * system.timeline.repeats_a_year * lacking)

    def _missed_usd_yr(self, operation: Operation) -> Iterator[tuple[str, float]]:
        problem, system = self._perfect.problem, self._perfect.problem.system
        for name, constraint in problem.constraints.items():
            sides = {} if constraint.miss else constraint.sides(name)
            amounts = {side: excesses(system, own, operation) for side, own in sides.items()}
            if any(own.any() for own in amounts.values()):
                shares = np.array([period.share for period in constraint.periods])
                prices = self._perfect.period_prices
                total = sum(float(prices[side] * own @ shares) for side, own in amounts.items())
                yield constraint.label, system.timeline.repeats_a_year * total


def _by_step(problem: Problem, prices: PlanPrices) -> Iterator[tuple[str, Floats]]:
    """For each limit, the plan's mean price in its month or year.

    Under a limit of zero all that counts is a miss, so its penalty stands in for that price.
    """
    known: dict[tuple[str, int | None], list[float]] = defaultdict(list)
    for label, month, price in prices:
        known[label, month].append(price)
    for name, constraint in problem.constraints.items():
        periods = constraint.periods
        own = [float(np.mean(known[constraint.label, period.month] or 0)) for period in periods]
        for (side, limit), sign in zip(constraint.sides(name).items(), (1, -1), strict=False):
            steered = np.maximum(sign * np.array(own), 0)
            if limit.penalty and all(np.min(rate) >= 0 for rate in limit.rates.values()):
                steered[limit.limits == 0] = limit.penalty
            yield side, problem.system.timeline.by_step(steered, periods)
