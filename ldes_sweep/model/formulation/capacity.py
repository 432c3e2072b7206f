"""What is built and retired, and the capacity that results."""

from collections.abc import Mapping

import pyomo.core as pyo

from ..components.generator import Generator
from ..components.store import Store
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


def generator_capacity_mw(m: Model, unit: Generator) -> Expression:
    """Equation (35): what remains of an existing unit, or what is built of a candidate."""
    if unit.status == "candidate":
        return m.built_mw[unit.name]
    return unit.capacity_mw - m.retired_mw[unit.name] if unit.can_retire else unit.capacity_mw


def built_energy_mwh(m: Model, unit: Store) -> Expression:
    """Equation (16): new energy is new power times the duration, unless it is chosen apart."""
    if unit.chooses_energy:
        return m.store_built_mwh[unit.name]
    return unit.duration_h * m.store_built_mw[unit.name]


def store_power_mw(m: Model, unit: Store) -> Expression:
    return unit.initial_mw + (m.store_built_mw[unit.name] if unit.status == "candidate" else 0)


def store_energy_mwh(m: Model, unit: Store) -> Expression:
    built_mwh = built_energy_mwh(m, unit) if unit.status == "candidate" else 0
    return unit.duration_h * unit.initial_mw + built_mwh


def store_charge_power_mw(m: Model, unit: Store) -> Expression:
    if unit.chooses_charge_power:
        return unit.charge_ratio * unit.initial_mw + m.store_built_charge_mw[unit.name]
    return unit.charge_ratio * store_power_mw(m, unit)


def pool_power_mw(m: Model, pool: StorePool) -> Expression:
    if pool.units:
        return sum(store_power_mw(m, unit) for unit in pool.units)
    return m.site_power_mw[pool.like.zone] if pool.like.zone else m.ldes_power_mw


def pool_energy_mwh(m: Model, pool: StorePool) -> Expression:
    if pool.units:
        return sum(store_energy_mwh(m, unit) for unit in pool.units)
    return m.site_energy_mwh[pool.like.zone] if pool.like.zone else m.ldes_energy_mwh


def pool_charge_power_mw(m: Model, pool: StorePool) -> Expression:
    if pool.units:
        return sum(store_charge_power_mw(m, unit) for unit in pool.units)
    return pool.like.charge_ratio * pool_power_mw(m, pool)


def decide(m: Model, name: str, limits_mw: Mapping[str, tuple[float, float]]) -> None:
    """Add a decision for each unit; one with no room to move is a constant."""
    variable = pyo.Var(list(limits_mw), bounds=lambda _, unit: limits_mw[unit])
    m.add_component(name, variable)
    for unit, (least_mw, most_mw) in limits_mw.items():
        if least_mw == most_mw:
            variable[unit].fix(least_mw)
