"""The objective, in dollars a year."""

from collections.abc import Iterable

from ..components.generator import Generator
from .capacity import built_energy_mwh, generator_capacity_mw, store_power_mw
from .lines import transport_cost
from .variables import Expression, Model, at_hour


def system_cost(m: Model, hours: Iterable[int]) -> Expression:
    """Equation (1): investment, operation and fixed O&M. The asset's investment is left out."""
    operation = sum(_operating_cost(m, t) for t in hours)
    return yearly_cost(m) + m.problem.system.hour_weight * operation


def yearly_cost(m: Model) -> Expression:
    """The part that follows from the decisions alone."""
    return _investment(m) + _fixed_om(m)


def _investment(m: Model) -> Expression:
    system = m.problem.system
    generators = sum(
        unit.invest_cost_per_mw_yr * m.built_mw[unit.name]
        for unit in system.generators
        if unit.status == "candidate"
    )
    stores = sum(
        unit.power_cost_per_mw_yr * m.store_built_mw[unit.name]
        + unit.energy_cost_per_mwh_yr * built_energy_mwh(m, unit)
        for unit in system.stores
        if unit.status == "candidate"
    )
    chargers = sum(
        unit.charge_power_cost_per_mw_yr * m.store_built_charge_mw[unit.name]
        for unit in system.stores
        if unit.chooses_charge_power
    )
    lines = sum(line.invest_cost_per_mw_yr * m.line_built_mw[line.name] for line in system.lines)
    return generators + stores + chargers + lines


def _operating_cost(m: Model, t: int) -> Expression:
    energy = sum(
        _output_cost(m, block.like, t) * m.output_mw[b, t] for b, block in m.block_named.items()
    )
    reserve = sum(
        at_hour(m, pool.like.reserve_cost_per_mwh, t) * m.reserve_mw[k, t]
        for k, pool in m.reserve_pool_named.items()
    )
    storage = sum(
        at_hour(m, pool.like.variable_cost_per_mwh, t) * m.discharge_mw[h, t]
        + at_hour(m, pool.like.charge_variable_cost_per_mwh, t) * m.charge_mw[h, t]
        for h, pool in m.store_named.items()
    )
    transport = sum(transport_cost(m, n, t) for n in m.lines)
    return energy + reserve + storage + transport + _penalties(m, t)


def _output_cost(m: Model, unit: Generator, t: int) -> Expression:
    co2_cost = m.problem.system.co2_price_per_t * unit.co2_t_per_mwh
    return unit.sign * at_hour(m, unit.variable_cost_per_mwh, t) + co2_cost


def _penalties(m: Model, t: int) -> Expression:
    system = m.problem.system
    places: list[object] = [(zone, t) for zone in m.zones] or [t]
    imbalance_mw = sum(m.unserved_mw[at] + m.surplus_mw[at] for at in places)
    excess = sum(m.problem.limits[c].excess_cost * m.yearly_excess[c, t] for c in m.soft_limits)
    return (
        system.imbalance_cost_per_mwh * imbalance_mw
        + system.reserve_shortage_cost_per_mwh * m.reserve_shortage_mw[t]
        + excess / system.step_h
    )


def _fixed_om(m: Model) -> Expression:
    system, ldes = m.problem.system, m.problem.ldes
    generators = sum(u.fixed_om_per_mw_yr * generator_capacity_mw(m, u) for u in system.generators)
    stores = sum(u.fixed_om_per_mw_yr * store_power_mw(m, u) for u in system.stores)
    return generators + stores + (ldes.fixed_om_per_mw_yr * m.ldes_power_mw if ldes else 0)
