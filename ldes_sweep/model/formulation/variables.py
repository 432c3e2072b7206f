"""Sets, hourly data and hourly variables. Signs are equations (3), (5) and (19)."""

from typing import Any, TypeAlias

import pyomo.core as pyo

from ..pools import Pools
from ..system import Hourly, Problem

# Pyomo builds its attributes at run time, so these names only document.
Model: TypeAlias = Any
Expression: TypeAlias = Any


def declare(m: Model, problem: Problem, pools: Pools, stencil_hours: int | None) -> None:
    system = problem.system
    m.problem = problem
    m.block_named = {block.name: block for block in pools.blocks}
    m.reserve_pool_named = {pool.name: pool for pool in pools.reserves}
    m.ramp_group_named = {group.name: group for group in pools.ramps}
    m.store_named = {pool.name: pool for pool in pools.stores}

    m.hours = pyo.Set(initialize=range(stencil_hours or system.hours))
    m.blocks = pyo.Set(initialize=list(m.block_named))
    m.reserve_pools = pyo.Set(initialize=list(m.reserve_pool_named))
    m.ramp_groups = pyo.Set(initialize=list(m.ramp_group_named))
    m.stores = pyo.Set(initialize=list(m.store_named))

    symbolic = stencil_hours is not None
    m.demand_mw = pyo.Param(
        m.hours, initialize=lambda _, t: float(system.demand_mw[t]), mutable=symbolic
    )
    m.series = pyo.Param(
        list(system.series),
        m.hours,
        initialize=lambda _, name, t: float(system.series[name][t]),
        mutable=symbolic,
    )

    def nonnegative(*sets: object) -> object:
        return pyo.Var(*sets, m.hours, within=pyo.NonNegativeReals)

    m.output_mw = nonnegative(m.blocks)
    m.reserve_mw = nonnegative(m.reserve_pools)
    m.charge_mw = nonnegative(m.stores)
    m.discharge_mw = nonnegative(m.stores)
    m.store_reserve_mw = nonnegative(m.stores)
    m.soc_mwh = nonnegative(m.stores)
    m.unserved_mw = nonnegative()
    m.surplus_mw = nonnegative()
    m.reserve_shortage_mw = nonnegative()


def at_hour(m: Model, quantity: Hourly, t: int) -> Expression:
    return m.series[quantity, t] if isinstance(quantity, str) else quantity
