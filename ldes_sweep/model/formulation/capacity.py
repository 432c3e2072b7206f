"""What is built and retired, and the capacity that results."""

from collections.abc import Mapping

import pyomo.core as pyo

from ..components.component import Decided
from ..pools import StorePool
from .variables import Expression, Model

STORE_SIZES = ("store_built_mw", "store_built_mwh", "store_built_charge_mw")
"""The decisions that together size one store."""


def generator_investment(m: Model) -> None:
    """Equation (30): a candidate is built up to its limit."""
    units = [unit for unit in m.problem.system.generators if unit.status == "candidate"]
    decide(m, "built_mw", {u.name: (0, m.problem.policy.build_limit_mw(u)) for u in units})


def generator_retirement(m: Model) -> None:
    """Equation (36): an existing firm unit retires between a least and a most share."""
    units = [unit for unit in m.problem.system.generators if unit.can_retire]
    decide(m, "retired_mw", {u.name: m.problem.policy.retire_limits_mw(u) for u in units})


def storage_investment(m: Model) -> None:
    """Equation (17): a candidate store is built up to its limit; by (16) that is also (18)."""
    units = [unit for unit in m.problem.system.stores if unit.status == "candidate"]
    decide(m, "store_built_mw", {u.name: (0, m.problem.policy.build_limit_mw(u)) for u in units})


def decided(m: Model) -> Decided:
    """The model's decisions, for the sizes and costs that each component works out from them."""
    return lambda family, name: m.component(family)[name]


def pool_power_mw(m: Model, pool: StorePool) -> Expression:
    if pool.units:
        return sum(unit.size_mw(decided(m)) for unit in pool.units)
    return m.site_power_mw[pool.like.zone] if pool.like.zone else m.ldes_power_mw


def pool_energy_mwh(m: Model, pool: StorePool) -> Expression:
    if pool.units:
        return sum(unit.size_mwh(decided(m)) for unit in pool.units)
    return m.site_energy_mwh[pool.like.zone] if pool.like.zone else m.ldes_energy_mwh


def pool_charge_power_mw(m: Model, pool: StorePool) -> Expression:
    if pool.units:
        return sum(unit.charge_power_mw(decided(m)) for unit in pool.units)
    return pool.like.charge_ratio * pool_power_mw(m, pool)


def decide(m: Model, name: str, limits_mw: Mapping[str, tuple[float, float]]) -> None:
    """Add a decision for each unit; one with no room to move is a constant."""
    variable = pyo.Var(list(limits_mw), bounds=lambda _, unit: limits_mw[unit])
    m.add_component(name, variable)
    for unit, (least_mw, most_mw) in limits_mw.items():
        if least_mw == most_mw:
            variable[unit].fix(least_mw)
