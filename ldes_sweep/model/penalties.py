"""What an operation misses of demand, reserve and the yearly targets, and the penalty for each."""

import numpy as np

from .limits import CLEAN, CO2, UNSERVED, YearlyLimit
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
        system.yearly_mwh(operation.unserved_mw),
        system.sheddable_mwh_yr,
        _unserved_penalty_usd_yr(problem, operation),
    )
    surplus_mwh_yr = system.yearly_mwh(operation.surplus_mw)
    shortage_mwh_yr = system.yearly_mwh(operation.reserve_shortage_mw)
    others = [
        of_energy("surplus", surplus_mwh_yr, system.imbalance_cost_per_mwh),
        of_energy("reserve_shortage", shortage_mwh_yr, system.reserve_shortage_cost_per_mwh),
    ]
    if cap := problem.limits.get(CO2):
        excess_t_yr = _excess_yr(system, cap, counted_yr(system, cap, operation))
        cost_usd_yr = (cap.excess_cost or 0) * excess_t_yr
        others.append(Miss(cap.excess_name, excess_t_yr, cap.most_yr, cost_usd_yr))
    if clean := problem.limits.get(CLEAN):
        shortfall_mwh_yr = _excess_yr(system, clean, counted_yr(system, clean, operation))
        others.append(of_energy(clean.excess_name, shortfall_mwh_yr, clean.excess_cost or 0))
    return [unserved, *others]


def counted_yr(system: System, limit: YearlyLimit, operation: Operation) -> float:
    """All that counts towards a limit."""
    by_node = dict(zip(system.demands_mw, operation.unserved_mw, strict=True))
    hourly = []
    for run in operation.shedding:
        node = system.node_of(run.unit)
        by_node[node] = by_node[node] - run.output_mw
        hourly.append(limit.rates_per_mwh.get(run.unit.name, 0) * run.output_mw)
    hourly += (rate * by_node[node] for node, rate in limit.unserved_rates_per_mwh.items())
    lines = {run.unit: run for run in operation.lines}
    hourly += (
        rate * lines[arc.line].sent_mw(arc.is_forward)
        for arc, rate in limit.flow_rates_per_mwh.items()
    )
    hourly += (
        limit.rates_per_mwh[run.unit.name] * run.output_mw
        for run in operation.generators
        if run.unit.name in limit.rates_per_mwh
    )
    return sum(map(system.yearly_mwh, hourly))


def _unserved_penalty_usd_yr(problem: Problem, operation: Operation) -> float:
    """Shedding units have prices of their own."""
    system, shedding = problem.system, operation.shedding
    rest_mw = operation.unserved_mw.sum(axis=0) - sum(run.output_mw for run in shedding)
    own = sum(system.yearly_cost(run.unit.variable_cost_per_mwh, run.output_mw) for run in shedding)
    if limit := problem.limits.get(UNSERVED):
        excess_mwh_yr = _excess_yr(system, limit, counted_yr(system, limit, operation))
        own += (limit.excess_cost or 0) * excess_mwh_yr
    return own + system.yearly_cost(system.imbalance_cost_per_mwh, np.maximum(rest_mw, 0))


def _excess_yr(system: System, limit: YearlyLimit, total_yr: float) -> float:
    """The running total may be missed by rounding in every step, and that is no excess."""
    excess = total_yr - limit.most_yr
    return excess if excess > 1e-9 * (limit.most_yr + system.size_mw * HOURS_PER_YEAR) else 0.0
