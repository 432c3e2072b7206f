"""Decisions beyond the paper's: a store's three sizes, and new lines."""

import math

import pyomo.core as pyo

from .capacity import decide
from .variables import Model


def chosen_energy(m: Model) -> None:
    """New energy lies between the least and the most duration times the new power."""
    units = [unit for unit in m.problem.system.stores if unit.chooses_energy]
    buildable = {unit for unit in units if m.problem.policy.build_limit_mw(unit) > 0}
    decide(m, "store_built_mwh", {u.name: (0, math.inf if u in buildable else 0) for u in units})
    m.duration_range = pyo.ConstraintList()
    for unit in filter(buildable.__contains__, units):
        power_mw, energy_mwh = m.store_built_mw[unit.name], m.store_built_mwh[unit.name]
        m.duration_range.add(energy_mwh - unit.duration_h * power_mw >= 0)
        if unit.max_duration_h < math.inf:
            m.duration_range.add(energy_mwh - unit.max_duration_h * power_mw <= 0)
        elif unit.has_free_energy and unit.has_plain_cycle:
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
