"""What an operation costs, earns and lacks in each step."""

import math
from collections.abc import Iterator

import numpy as np

from .arrays import Floats, Mask
from .limits import CLEAN, CO2, PLANNING_RESERVE, credit_of
from .operation import Operation
from .penalties import penalties_per_h
from .problem import Problem
from .runs import Run
from .solution import Solution
from .system import System

EARNINGS = tuple(
    f"{source}earnings_usd_yr" for source in ("", "energy_", "reserve_", "capacity_", "capped_")
)
_SHORT_FROM = 1e-6
"""Of peak demand. Less than this in a step is the solver's trace, and no hour of shortfall."""


def electric_unserved_mw(system: System, operation: Operation) -> Floats:
    is_electric = [node not in system.other_carriers for node in system.demands_mw]
    return np.asarray(operation.unserved_mw[is_electric].sum(axis=0))


def is_short(system: System, unserved_mw: Floats) -> Mask:
    return unserved_mw > _SHORT_FROM * system.size_mw


def operating_cost_per_h(problem: Problem, operation: Operation) -> Floats:
    """All that does not follow from the sizes alone, with its penalties."""
    own = (_running_cost_per_h(problem.system, run) for run in operation.runs)
    return np.asarray(sum(own, penalties_per_h(problem, operation)))


def revenues_per_h(solution: Solution, run: Run, cap_per_mwh: float = math.inf) -> Floats:
    """For energy, reserve and capacity at the duals, less what it takes and the reserve it needs.

    The cap cuts the prices of electricity and of reserve.
    """
    system, prices = solution.problem.system, solution.prices["power_balance"]
    energy, reserve, capacity = revenues = np.zeros((3, system.steps))
    for zone, power_mw in run.given_mw():
        most = math.inf if zone in system.other_carriers else cap_per_mwh
        energy += np.minimum(prices[system.node_number(zone)], most) * power_mw
    for zone, reserve_mw in run.held_mw():
        reserve += np.minimum(solution.reserve_price_usd_per_mwh(zone), cap_per_mwh) * reserve_mw
    if margin := solution.problem.policy.planning_reserve:
        credited_mw = run.capacity_mw * credit_of(system, margin, run.unit)
        payment_usd_yr = solution.period_prices[PLANNING_RESERVE][0] * credited_mw
        capacity += payment_usd_yr / system.yearly_mwh(np.ones(system.steps))
    return revenues


def target_costs_per_h(solution: Solution, run: Run) -> Floats:
    """Its flows at the shadow prices of a cap and a clean share."""
    system, costs = solution.problem.system, np.zeros(solution.problem.system.steps)
    for name in solution.problem.limits.keys() & {CO2, CLEAN}:
        limit = solution.problem.limits[name]
        prices = system.timeline.by_step(solution.period_prices[name], limit.periods)
        for family, power_mw in run.flows_mw.items():
            costs += prices * limit.rates.get((family, run.unit.name), 0) * power_mw
    return costs


def asset_earnings_per_h(solution: Solution, operation: Operation) -> dict[str, Floats]:
    """Revenue less running costs, by the names of EARNINGS. The last needs a price cap."""
    problem, cap_per_mwh = solution.problem, solution.problem.policy.price_cap_per_mwh
    by_source, capped = np.zeros((3, problem.system.steps)), np.zeros(problem.system.steps)
    for run, share in asset_shares(problem, operation):
        costs = _running_cost_per_h(problem.system, run) + target_costs_per_h(solution, run)
        by_source += share * revenues_per_h(solution, run)
        by_source[0] -= share * costs
        if cap_per_mwh is not None:
            capped += share * (revenues_per_h(solution, run, cap_per_mwh).sum(axis=0) - costs)
    columns = by_source.sum(axis=0), *by_source, *[capped] * (cap_per_mwh is not None)
    return dict(zip(EARNINGS, columns, strict=False))


def asset_shares(problem: Problem, operation: Operation) -> Iterator[tuple[Run, float]]:
    """What is valued. Of a unit or line that stood before, the new share counts."""
    for run in operation.runs:
        share = problem.policy.held_asset.get(run.unit.name, 0.0)
        if problem.values(run.unit) and run.capacity_mw > 0:
            share = 1 - (run.unit.is_candidate and run.unit.initial_mw) / run.capacity_mw
        if share:
            yield run, share


def _running_cost_per_h(system: System, run: Run) -> Floats | float:
    flows_mw = run.flows_mw
    return sum(
        price.factor * system.values(price.per_mwh) * flows_mw[price.family]
        for price in run.unit.running_costs(system.co2_price_per_t)
        if price.per_mwh
    )
