"""The objective, in dollars a year."""

from .capacity import built_energy_mwh, generator_capacity_mw, store_power_mw
from .variables import Expression, Model, at_hour


def system_cost(m: Model) -> Expression:
    """Equation (1): investment, operation and fixed O&M. The LDES investment is left out."""
    operation = sum(_operating_cost(m, t) for t in m.hours)
    return _investment(m) + m.problem.system.hour_weight * operation + _fixed_om(m)


def _investment(m: Model) -> Expression:
    system = m.problem.system
    return sum(
        unit.invest_cost_per_mw_yr * m.built_mw[unit.name]
        for unit in system.generators
        if unit.status == "candidate"
    ) + sum(
        unit.power_cost_per_mw_yr * m.store_built_mw[unit.name]
        + unit.energy_cost_per_mwh_yr * built_energy_mwh(m, unit)
        for unit in system.stores
        if unit.status == "candidate"
    )


def _operating_cost(m: Model, t: int) -> Expression:
    system = m.problem.system
    energy = sum(
        at_hour(m, block.variable_cost_per_mwh, t) * m.output_mw[b, t]
        for b, block in m.block_named.items()
    )
    reserve = sum(
        at_hour(m, pool.reserve_cost_per_mwh, t) * m.reserve_mw[k, t]
        for k, pool in m.reserve_pool_named.items()
    )
    imbalance = system.imbalance_cost_per_mwh * (m.unserved_mw[t] + m.surplus_mw[t])
    shortage = system.reserve_shortage_cost_per_mwh * m.reserve_shortage_mw[t]
    return energy + reserve + imbalance + shortage


def _fixed_om(m: Model) -> Expression:
    system, ldes = m.problem.system, m.problem.ldes
    generators = sum(u.fixed_om_per_mw_yr * generator_capacity_mw(m, u) for u in system.generators)
    stores = sum(u.fixed_om_per_mw_yr * store_power_mw(m, u) for u in system.stores)
    return generators + stores + (ldes.fixed_om_per_mw_yr * m.ldes_power_mw if ldes else 0)
