"""What an operation costs, earns and lacks in each step."""

import numpy as np

from .arrays import Floats, Mask
from .limits import CLEAN, CO2, PLANNING_RESERVE, credit_of
from .operation import Operation
from .penalties import penalties_per_h
from .problem import Problem
from .runs import Run
from .solution import Solution
from .system import System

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


def revenue_per_h(solution: Solution, run: Run) -> Floats:
    """Energy, reserve and capacity at the duals, less what it takes and the reserve it needs."""
    system, prices = solution.problem.system, solution.prices["power_balance"]
    revenue = np.zeros(system.steps)
    if reserve := solution.problem.policy.planning_reserve:
        credited_mw = run.capacity_mw * credit_of(system, reserve, run.unit)
        payment_usd_yr = solution.period_prices[PLANNING_RESERVE][0] * credited_mw
        revenue += payment_usd_yr / system.yearly_mwh(np.ones(system.steps))
    for zone, power_mw in run.given_mw():
        revenue += prices[system.node_number(zone)] * power_mw
    for zone, reserve_mw in run.held_mw():
        revenue += solution.reserve_price_usd_per_mwh(zone) * reserve_mw
    return revenue


def target_costs_per_h(solution: Solution, run: Run) -> Floats:
    """Its flows at the shadow prices of a cap and a clean share."""
    system, costs = solution.problem.system, np.zeros(solution.problem.system.steps)
    for name in solution.problem.limits.keys() & {CO2, CLEAN}:
        limit = solution.problem.limits[name]
        prices = system.timeline.by_step(solution.period_prices[name], limit.periods)
        for family, power_mw in run.flows_mw.items():
            costs += prices * limit.rates.get((family, run.unit.name), 0) * power_mw
    return costs


def asset_earnings_per_h(solution: Solution, operation: Operation) -> Floats:
    """Revenue less running costs. Of a unit or line that stood before, the new share counts."""
    problem, earnings = solution.problem, np.zeros(solution.problem.system.steps)
    for run in operation.runs:
        share = problem.policy.held_asset.get(run.unit.name, 0.0)
        if problem.asset and problem.asset.has(run.unit) and run.capacity_mw > 0:
            share = 1 - (run.unit.is_candidate and run.unit.initial_mw) / run.capacity_mw
        if share:
            costs = _running_cost_per_h(problem.system, run) + target_costs_per_h(solution, run)
            earnings += share * (revenue_per_h(solution, run) - costs)
    return earnings


def _running_cost_per_h(system: System, run: Run) -> Floats | float:
    flows_mw = run.flows_mw
    return sum(
        price.factor * system.values(price.per_mwh) * flows_mw[price.family]
        for price in run.unit.running_costs(system.co2_price_per_t)
        if price.per_mwh
    )
