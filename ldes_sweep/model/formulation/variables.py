"""Sets, hourly data and hourly variables. Signs are equations (3), (5) and (19)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pyomo.core as pyo

from ..arrays import Floats
from ..components import Hourly
from ..dimensions import HOURLY_VARIABLES, index_sets
from ..linear_constraint import Flow
from ..pools import Pools
from .ceilings import widest_angles_mw
from .derived import derived_series

# Pyomo builds its attributes at run time, so these names only document.
Model: TypeAlias = Any
Expression: TypeAlias = Any


@dataclass(frozen=True)
class _Values:
    """Hourly data as plain numbers, indexed as the symbolic parameter is."""

    series: Mapping[str, Floats]

    def __getitem__(self, at: tuple[str, int]) -> float:
        return float(self.series[at[0]][at[1]])


def declare(m: Model, pools: Pools, written_hours: Sequence[Any]) -> None:
    """The sets, the hourly data, and the variables, whose signs are equations (3), (5), (19)."""
    system, is_symbolic = m.problem.system, bool(written_hours)
    near = {t + ahead: None for t in written_hours for ahead in (-1, 1)}
    hours = [*dict.fromkeys(written_hours) | near] or range(system.steps)
    m.block_named = {block.name: block for block in pools.blocks}
    m.reserve_pool_named = {pool.name: pool for pool in pools.reserves}
    m.group_named = {group.name: group for group in pools.groups}
    m.store_named = {pool.name: pool for pool in pools.stores}
    m.zone_named = {zone.name: zone for zone in system.zones}
    m.line_named = {line.name: line for line in system.lines}
    m.arc_named = {arc.name: arc for arc in m.problem.reserve_arcs}
    m.widest_angles_mw = widest_angles_mw(m.problem)
    m.loop_numbered = dict(enumerate(m.problem.loops))
    stores = {pool.name: pool.like for pool in pools.stores}
    m.likes = {  # For each variable with a price or a rate, a component that it stands for.
        "output_mw": {block.name: block.like for block in pools.blocks},
        "reserve_mw": {pool.name: pool.like for pool in pools.reserves},
        "discharge_mw": stores,
        "charge_mw": stores,
        "spill_mw": {name: like for name, like in stores.items() if like.inflow},
        "flow_mw": m.line_named,
        "reverse_flow_mw": {line.name: line for line in system.lines if not line.one_way},
    }
    m.ports_at = defaultdict(list)
    for block in pools.blocks:
        for zone, efficiency in block.like.ports:
            m.ports_at[zone if system.zones else ""].append((block.name, efficiency))
    m.index_of = defaultdict(list)
    for family, members in m.likes.items():
        for index, like in members.items():
            m.index_of[family, like.name].append(index)
    for name, members in {"hours": hours, **index_sets(m.problem, pools)}.items():
        m.add_component(name, pyo.Set(initialize=list(members)))

    derived = derived_series(m.problem, pools)
    m.series_named = {**system.series, **derived}
    m.constant_named = {name: float(own[0]) for name, own in derived.items() if not np.ptp(own)}
    if is_symbolic:  # Only the entries that a rule asks for come to exist.
        m.demand_mw = pyo.Param(m.hours, default=1.0, mutable=True)
        m.series = pyo.Param(list(m.series_named), m.hours, default=1.0, mutable=True)
    else:
        m.demand_mw = pyo.Param(m.hours, initialize=lambda _, t: float(system.demand_mw[t]))
        m.series = _Values(m.series_named)
    for name, (index, _) in HOURLY_VARIABLES.items():
        family = pyo.Var(*hourly_sets(m, index), within=pyo.NonNegativeReals, dense=not is_symbolic)
        m.add_component(name, family)


def hourly_sets(m: Model, index: str | None) -> tuple[Any, ...]:
    """On one node, what would be indexed by zone has the hour alone."""
    if index is None or (index == "zones" and not m.zone_named):
        return (m.hours,)
    return m.component(index), m.hours


def at_hour(m: Model, quantity: Hourly, t: int) -> Expression:
    if not isinstance(quantity, str):
        return quantity
    return m.constant_named[quantity] if quantity in m.constant_named else m.series[quantity, t]


def pooled_mw(m: Model, flow: Flow, t: int) -> Expression:
    """Of a pool, only the unit that stands for it has one. The others have the same rates."""
    return sum(m.component(flow[0])[index, t] for index in m.index_of.get(flow, ()))
