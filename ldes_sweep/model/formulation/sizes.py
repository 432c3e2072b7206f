"""Decisions beyond the paper's: a store's three sizes, new lines, and limits on sizes."""

import math

import pyomo.core as pyo

from ..constraints import EQUAL_TO
from .capacity import decide, decided
from .variables import Model


def chosen_energy(m: Model) -> None:
    """New energy lies between the least and the most duration times the new power."""
    units = [unit for unit in m.problem.system.stores if unit.chooses_energy]
    buildable = {unit for unit in units if m.problem.policy.build_limit_mw(unit) > 0}
    decide(m, "store_built_mwh", {u.name: (0, math.inf if u in buildable else 0) for u in units})
    counted = {size.unit for own in m.problem.size_limits.values() for size in own.sizes}
    m.duration_range = pyo.ConstraintList()
    for unit in filter(buildable.__contains__, units):
        power_mw, energy_mwh = m.store_built_mw[unit.name], m.store_built_mwh[unit.name]
        m.duration_range.add(energy_mwh - unit.duration_h * power_mw >= 0)
        if unit.max_duration_h < math.inf:
            m.duration_range.add(energy_mwh - unit.max_duration_h * power_mw <= 0)
        elif unit.has_free_energy and unit.has_plain_cycle and unit not in counted:
            # It can use no more than it discharges in all steps, and an hour's reserve. Without
            # this row, rounding in the duals times an endless size would ruin the lower bound.
            useful_h = max(m.problem.system.hours + 1, unit.duration_h)
            m.duration_range.add(energy_mwh - useful_h * (unit.initial_mw + power_mw) <= 0)


def chosen_charge_power(m: Model) -> None:
    """Any charging power may be added to a candidate that has a price for it."""
    policy = m.problem.policy
    units = [unit for unit in m.problem.system.stores if unit.chooses_charge_power]
    limits_mw = {u.name: (0, math.inf if policy.build_limit_mw(u) > 0 else 0) for u in units}
    decide(m, "store_built_charge_mw", limits_mw)


def line_investment(m: Model) -> None:
    """A line grows up to its limit, in both directions at once."""
    lines, policy = m.problem.system.lines, m.problem.policy
    decide(m, "line_built_mw", {line.name: (0, policy.build_limit_mw(line)) for line in lines})


def size_limit(m: Model) -> None:
    """A sum of sizes is within its limit, but for a penalised excess.

    A hard one has that variable too, held at 0, since its reduced cost gives the shadow price.
    """
    limits = m.problem.size_limits
    m.size_excess = pyo.Var(
        list(limits), bounds=lambda _, c: (0, 0 if limits[c].penalty is None else math.inf)
    )
    m.size_limit = pyo.Constraint(list(limits))
    for c, limit in limits.items():
        beyond = (limit.sum_of_sizes(decided(m)) - float(limit.limits[0])) / limit.size_scale
        beyond -= m.size_excess[c]
        m.size_limit[c] = beyond == 0 if limit.sense == EQUAL_TO else beyond <= 0
