"""Decisions beyond the paper's: a store's three sizes, new lines, and where the LDES stands."""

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


def ldes_siting(m: Model) -> None:
    """The LDES is shared among zones, as given or at least cost, each part with its duration."""
    system, ldes = m.problem.system, m.problem.ldes
    if ldes is None or not system.zones:
        return
    zones = [site.zone for site in ldes.sites(system)]
    m.site_power_mw = pyo.Var(zones, within=pyo.NonNegativeReals)
    m.site_energy_mwh = pyo.Var(zones, within=pyo.NonNegativeReals)
    m.siting = pyo.ConstraintList()
    for zone in zones:
        m.siting.add(m.site_energy_mwh[zone] - ldes.duration_h * m.site_power_mw[zone] == 0)
    for zone, share in zip(zones, ldes.shares, strict=False):
        m.siting.add(m.site_power_mw[zone] - share * m.ldes_power_mw == 0)
    if not ldes.shares:
        m.siting.add(sum(m.site_power_mw.values()) - m.ldes_power_mw == 0)
