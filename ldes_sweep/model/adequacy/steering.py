"""What steers a window in place of the limits on totals, which span more than it can see.

Each enters at the plan's shadow price. At exactly that price some plant ties with another, and
rounding would decide the whole year. So the price is a little lower while the total is within its
share for the time gone by, and a little higher beyond that.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..compiled.by_step import StepProgram
from ..limits import CLEAN
from ..linear_constraint import LinearConstraint
from ..pools import Pools
from ..problem import Problem
from ..scales import money_unit, power_unit_mw
from ..system import System

_NUDGE = 0.02
_RUNNING_TOTAL = ("yearly_total", "yearly_excess", "yearly_credit")


@dataclass(frozen=True, eq=False)
class Steering:
    program: StepProgram
    """With the prices in its costs. Of the limits, only hard budgets are left in its bounds."""
    path: Floats
    """By step and limit, the running total that is on course."""
    beyond_cost: Floats
    """Of a unit above that."""


def steering(
    problem: Problem, pools: Pools, program: StepProgram, prices: Mapping[str, Floats]
) -> Steering:
    """`prices` are by the limit's name, for each step."""
    system, columns, unit_mw = problem.system, program.columns, power_unit_mw(problem.system)
    added, upper = np.zeros(program.cost.shape), program.upper.copy()
    path, beyond_cost = np.zeros((2, system.steps, len(problem.limits)))
    is_flow = ~np.isin(program.entry_column, np.concatenate([columns[f] for f in _RUNNING_TOTAL]))
    for n, (name, limit) in enumerate(problem.limits.items()):
        own = is_flow & (program.entry_row == program.rows["running_total"][n])
        price = prices.get(name, np.zeros(1)) / (money_unit(system) * system.timeline.mean_step_h)
        added[:, program.entry_column[own]] += (
            (1 - _NUDGE) * price[:, None] * program.entry_value[:, own]
        )
        beyond_cost[:, n], most = 2 * _NUDGE * price, upper[:, columns["yearly_total"][n]]
        pace = np.maximum(system.demand_mw, 1e-9) if name == CLEAN else np.ones(system.steps)
        for period, bound in zip(limit.periods, limit.bounds / unit_mw, strict=True):
            gone = np.cumsum((pace * system.timeline.counted_h)[period.steps])
            path[period.steps, n] = most[period.stop - 1] - bound * (1 - gone / gone[-1])
        most[:] -= _kept_back(system, limit) / unit_mw if limit.penalty is None else -np.inf
    upper[:, columns["yearly_excess"]] = 0
    # However high a price is, it must not make shedding the cheap way.
    is_shed = [block.like.kind == "shedding" for block in pools.blocks]
    for shed in (columns["unserved_mw"], columns["output_mw"][is_shed]):
        added[:, shed] = (1 + 3 * _NUDGE) * added.max(axis=1, keepdims=True)
    return Steering(replace(program, cost=program.cost + added, upper=upper), path, beyond_cost)


def _kept_back(system: System, limit: LinearConstraint) -> Floats:
    """After each step, the part of a budget that least outputs will need in the rest of its period.

    Later availability is not known, so they count whole, as far as the budget has room for that.
    """
    owed, given, kept = np.zeros((3, system.steps))
    for unit in (unit for unit in system.generators if unit.must_run):
        counted = np.maximum(limit.rates.get(("output_mw", unit.name), 0), 0) * unit.capacity_mw
        owed += counted * system.timeline.counted_h * system.values(unit.min_output)
        given += counted * system.timeline.counted_h * system.least_share(unit)
    for period, bound in zip(limit.periods, limit.bounds, strict=True):
        later = owed[period.steps].sum() - np.cumsum(owed[period.steps])
        kept[period.steps] = np.clip(
            bound - np.cumsum(given[period.steps]), 0, np.maximum(later, 0)
        )
    return kept
