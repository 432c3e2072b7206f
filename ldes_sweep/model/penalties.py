"""What an operation misses of demand, reserve and the yearly targets, and the penalty for each."""

from itertools import compress

import numpy as np

from .arrays import Floats
from .constraints import AT_LEAST, AT_MOST
from .limits import CLEAN, UNSERVED
from .linear_constraint import LinearConstraint
from .operation import Operation
from .problem import Problem
from .system import System
from .timeline import HOURS_PER_YEAR
from .verdict import Miss


def penalties(problem: Problem, operation: Operation) -> list[Miss]:
    """One for each penalty that the problem has, be it paid or not."""
    system = problem.system

    def of_energy(component: str, amount_mwh_yr: float, cost_per_mwh: float) -> Miss:
        return Miss(component, amount_mwh_yr, system.sheddable_mwh_yr, cost_per_mwh * amount_mwh_yr)

    unserved = Miss(
        "unserved",
        system.yearly_mwh(operation.unserved_mw[problem.is_penalised]),
        system.sheddable_mwh_yr,
        system.yearly_mwh(_unserved_penalty_per_h(problem, operation)),
    )
    surplus_mwh_yr = system.yearly_mwh(operation.surplus_mw)
    shortage_mwh_yr = system.yearly_mwh(operation.reserve_shortage_mw)
    others = [
        of_energy("surplus", surplus_mwh_yr, system.imbalance_cost_per_mwh),
        of_energy("reserve_shortage", shortage_mwh_yr, system.reserve_shortage_cost_per_mwh),
    ]
    for name, constraint in problem.constraints.items():
        if constraint.miss and name != UNSERVED:
            amount_yr = _a_year(system, constraint, excesses(system, constraint, operation))
            scale_yr = _a_year(system, constraint, np.abs(constraint.limits))
            scale_yr = system.sheddable_mwh_yr if name == CLEAN else scale_yr
            cost_usd_yr = (constraint.penalty or 0) * amount_yr
            others.append(Miss(constraint.miss, amount_yr, scale_yr, cost_usd_yr))
    return [unserved, *others]


def counted_per_h(system: System, constraint: LinearConstraint, operation: Operation) -> Floats:
    """All that counts towards a limit on flows, in each step."""
    own = (rate * operation.flows_mw[flow] for flow, rate in constraint.rates.items())
    return np.asarray(sum(own, np.zeros(system.steps)))


def period_sums(system: System, constraint: LinearConstraint, operation: Operation) -> Floats:
    """Its sum in each period, scaled up to a whole one."""
    if constraint.sizes is not None:
        return np.array([constraint.sum_of_sizes(operation.decided)], float)
    return system.timeline.sums(counted_per_h(system, constraint, operation), constraint.periods)


def excesses(system: System, constraint: LinearConstraint, operation: Operation) -> Floats:
    """By how much it is missed in each period. Rounding in every step is no excess."""
    above = period_sums(system, constraint, operation) - constraint.limits
    missed = {AT_MOST: above, AT_LEAST: -above}.get(constraint.sense, np.abs(above))
    usual = system.size_mw * (
        HOURS_PER_YEAR if constraint.sizes is None else 10 * constraint.size_scale
    )
    return np.where(missed > 1e-9 * (np.abs(constraint.limits) + usual), missed, 0.0)


def penalties_per_h(problem: Problem, operation: Operation) -> Floats:
    """All but those on sizes. One on a total is spread over its period."""
    system = problem.system
    per_h = _unserved_penalty_per_h(problem, operation)
    per_h += system.imbalance_cost_per_mwh * operation.surplus_mw.sum(axis=0)
    per_h += system.reserve_shortage_cost_per_mwh * operation.reserve_shortage_mw
    for name, constraint in problem.constraints.items():
        if constraint.miss and constraint.sizes is None and name != UNSERVED:
            per_h += _spread_penalty_per_h(system, constraint, operation)
    return per_h


def _spread_penalty_per_h(
    system: System, constraint: LinearConstraint, operation: Operation
) -> Floats:
    timeline, periods = system.timeline, constraint.periods
    per_h = excesses(system, constraint, operation) / timeline.sums(np.ones(system.steps), periods)
    return (constraint.penalty or 0) * timeline.by_step(per_h, periods)


def _a_year(system: System, constraint: LinearConstraint, amounts: Floats) -> float:
    """Of an amount in each whole period."""
    total = float(amounts @ [period.share for period in constraint.periods])
    return total * system.timeline.repeats_a_year if constraint.sizes is None else total


def _unserved_penalty_per_h(problem: Problem, operation: Operation) -> Floats:
    """Shedding units have prices of their own."""
    system, shedding = problem.system, operation.shedding
    nodes = compress(operation.nodes, problem.is_penalised)
    rest_mw = sum((operation.flows_mw["unserved_mw", n] for n in nodes), np.zeros(system.steps))
    per_h: Floats = system.imbalance_cost_per_mwh * np.maximum(rest_mw, 0)
    per_h += sum(system.values(run.unit.variable_cost_per_mwh) * run.output_mw for run in shedding)
    if limit := problem.limits.get(UNSERVED):
        per_h += _spread_penalty_per_h(system, limit, operation)
    return per_h
