"""Sets, hourly data and hourly variables. Signs are equations (3), (5) and (19)."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import pyomo.core as pyo

from ..pools import Pools
from ..system import Hourly, Problem

# Pyomo builds its attributes at run time, so these names only document.
Model: TypeAlias = Any
Expression: TypeAlias = Any


@dataclass(frozen=True)
class Steering:
    """Hints to the fast method about a family of variables. They change its speed alone."""

    tie_break: float = 0.0
    """A tiny cost that chooses among equal optima."""
    tie_break_every: int = 1
    in_merit_order: bool = False
    """Most of its columns are far from the margin in most hours."""
    starts: Literal["idle", "full", "basic", "following"] = "idle"
    """Of the `following` items, the largest that costs nothing is basic, or else the last."""


HOURLY_VARIABLES = {
    "output_mw": ("blocks", Steering(in_merit_order=True, starts="following")),
    "reserve_mw": ("reserve_pools", Steering()),
    "charge_mw": ("stores", Steering(tie_break=1e-3, starts="basic")),
    "discharge_mw": ("stores", Steering()),
    "store_reserve_mw": ("stores", Steering()),
    # A reward in every hour would give the simplex's ratio test too many distinct steps.
    "soc_mwh": ("stores", Steering(tie_break=-1e-6, tie_break_every=6, starts="full")),
    "unserved_mw": (None, Steering(starts="following")),
    "surplus_mw": (None, Steering()),
    "reserve_shortage_mw": (None, Steering()),
}
"""Each family, with the set that indexes it besides the hours."""


def declare(m: Model, problem: Problem, pools: Pools, stencil_hours: int | None) -> None:
    system = problem.system
    m.problem = problem
    m.block_named = {block.name: block for block in pools.blocks}
    m.reserve_pool_named = {pool.name: pool for pool in pools.reserves}
    m.ramp_group_named = {group.name: group for group in pools.ramps}
    m.store_named = {pool.name: pool for pool in pools.stores}

    m.hours = pyo.Set(initialize=range(stencil_hours or system.steps))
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

    for name, (index, _) in HOURLY_VARIABLES.items():
        m.add_component(name, pyo.Var(*hourly_sets(m, index), within=pyo.NonNegativeReals))


def hourly_sets(m: Model, index: str | None) -> tuple[Any, ...]:
    return (m.hours,) if index is None else (m.component(index), m.hours)


def at_hour(m: Model, quantity: Hourly, t: int) -> Expression:
    return m.series[quantity, t] if isinstance(quantity, str) else quantity
