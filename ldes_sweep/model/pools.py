"""How units are grouped into variables: one by one, or by the exact reductions.

The formulation is written over these groups, so the reductions are data and the equations stand
once. docs/method.md shows why none of them changes the optimum.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from .components.generator import Generator
from .components.store import Store
from .grouping import grouped
from .problem import Problem
from .system import LDES, System

_MANY_RESERVE_ROWS = 100


@dataclass(frozen=True)
class Part:
    """A share of one generator's available capacity."""

    unit: Generator
    share: float


@dataclass(frozen=True)
class Block:
    """Parts whose output is worth the same, and so one output variable."""

    name: str
    parts: tuple[Part, ...]

    @property
    def like(self) -> Generator:
        return self.parts[0].unit


@dataclass(frozen=True)
class ReservePool:
    """Blocks whose spare capacity backs one reserve variable."""

    name: str
    blocks: tuple[Block, ...]

    @property
    def parts(self) -> tuple[Part, ...]:
        return tuple(part for block in self.blocks for part in block.parts)

    @property
    def like(self) -> Generator:
        """All its units have this one's cost of reserve and reserve area."""
        return self.blocks[0].like


@dataclass(frozen=True)
class Group:
    """Units alike but for their size, whose blocks share one ramp limit or minimum."""

    name: str
    blocks: tuple[Block, ...]
    units: tuple[Generator, ...]


@dataclass(frozen=True)
class StorePool:
    """Stores that are run as one. Each site of the LDES is a pool with no units."""

    name: str
    like: Store
    units: tuple[Store, ...] = ()

    @property
    def min_soc_mwh(self) -> float:
        return sum(unit.min_soc_mwh for unit in self.units)

    @property
    def shares(self) -> list[tuple[Store, float]]:
        """Of stores that stand, by their power."""
        total_mw = sum(unit.power_mw for unit in self.units)
        return [(unit, unit.power_mw / total_mw) for unit in self.units]


@dataclass(frozen=True)
class Pools:
    blocks: tuple[Block, ...]
    reserves: tuple[ReservePool, ...]
    groups: tuple[Group, ...]
    stores: tuple[StorePool, ...]


def unit_by_unit(problem: Problem) -> Pools:
    """The paper's model: every unit is a pool of its own."""
    units = problem.system.generators
    blocks = tuple(Block(unit.name, (Part(unit, 1.0),)) for unit in units)
    pairs = list(zip(units, blocks, strict=True))
    return Pools(
        blocks,
        tuple(ReservePool(u.name, (block,)) for u, block in pairs if u.reserve_factor > 0),
        tuple(Group(u.name, (block,), (u,)) for u, block in pairs),
        _store_pools(problem, [(store,) for store in problem.system.stores]),
    )


def reduced(problem: Problem) -> Pools:
    """The fewest variables and rows that keep the optimum."""
    system, policy = problem.system, problem.policy
    blocks: list[Block] = []
    flexible: dict[Hashable, list[Block]] = defaultdict(list)
    groups: list[Group] = []

    def add_blocks(parts: Iterable[Part], with_reserve: bool) -> list[Block]:
        def key(part: Part) -> Hashable:
            return output_key(problem, part.unit), with_reserve and part.unit.reserve_cost_per_mwh

        alike = grouped((part for part in parts if part.share > 0), key)
        added = [Block(f"block-{len(blocks) + n}", parts) for n, parts in enumerate(alike)]
        blocks.extend(added)
        return added

    present = [
        unit
        for unit in system.generators
        if policy.largest_mw(unit) > 0
        and (unit.kind != "shedding" or system.demands_mw[system.node_of(unit)].any())
    ]
    split = _splitting_pays(problem, present)
    for units in grouped(present, lambda unit: _group_key(problem, unit)):
        first = len(blocks)
        if split and not units[0].min_output:  # On one block, a minimum is a plain bound.
            add_blocks((Part(unit, 1 - unit.reserve_factor) for unit in units), False)
            for block in add_blocks((Part(unit, unit.reserve_factor) for unit in units), True):
                area = system.reserve_area(block.like.zone)
                flexible[area, block.like.reserve_cost_per_mwh].append(block)
        else:
            for block in add_blocks((Part(unit, 1.0) for unit in units), True):
                if any(part.unit.reserve_factor for part in block.parts):
                    flexible[block].append(block)
        if units[0].has_own_limits:
            groups.append(Group(units[0].name, tuple(blocks[first:]), units))

    stores = [
        store for store in system.stores if policy.largest_mw(store) > 0 or store.pays_for_spill
    ]
    return Pools(
        tuple(blocks),
        tuple(ReservePool(f"reserve-{n}", tuple(b)) for n, b in enumerate(flexible.values())),
        tuple(groups),
        _store_pools(
            problem,
            grouped(
                stores, lambda store: (_store_key(system, store), problem.limited_rates[store.name])
            ),
        ),
    )


def _splitting_pays(problem: Problem, units: list[Generator]) -> bool:
    """It doubles units' columns to spare most reserve rows, if those are many or often bind.

    Both forms are exact, so this only chooses the faster.
    """
    system = problem.system
    holders = {output_key(problem, unit) for unit in units if unit.reserve_factor}
    stored_mw = sum(store.initial_mw for store in system.stores)
    return len(holders) > _MANY_RESERVE_ROWS or stored_mw < max(
        system.reserve_fraction * system.size_mw, system.given_reserve_mw.max()
    )


# The next three keys name what may differ, so that a new field keeps units apart by itself.
_BOOKKEEPING: dict[str, Any] = {"name": "", "technology": "", "status": "", "fixed_om_per_mw_yr": 0}
_NOT_OF_OUTPUT = {
    *(*_BOOKKEEPING, "zone", "kind", "capacity_mw", "invest_cost_per_mw_yr", "profile"),
    *(
        "reserve_cost_per_mwh",
        "reserve_factor",
        "ramp_up",
        "ramp_down",
        "min_output",
        "reserve_need",
    ),
}


def output_key(problem: Problem, unit: Generator) -> Hashable:
    """Output can move between units that share this, within their own limits, for nothing."""
    values = (value for name, value in vars(unit).items() if name not in _NOT_OF_OUTPUT)
    if unit.joins_zones:
        return unit.name  # It has arcs of its own.
    role = unit.is_plant or unit.kind
    return problem.system.node_of(unit), role, *values, problem.limited_rates[unit.name]


def _group_key(problem: Problem, unit: Generator) -> Hashable:
    """None without limits of its own; otherwise all that units must share to run in proportion."""
    if not unit.has_own_limits:
        return None
    if unit.joins_zones:
        return unit.name
    node = problem.system.node_of(unit)
    alike = replace(unit, zone=node, capacity_mw=0, invest_cost_per_mw_yr=0, **_BOOKKEEPING)
    return alike, problem.limited_rates[unit.name]


def _store_key(system: System, store: Store) -> Hashable:
    has_fixed_shape = not (store.chooses_energy or store.chooses_charge_power or store.inflow)
    if (
        not has_fixed_shape
        or store.initial_soc_mwh
        or (store.min_soc_mwh and store.status == "candidate")
    ):
        return store.name  # Its proportions depend on how much is built.
    return replace(
        store,
        zone=system.node_of(store),
        min_soc_mwh=store.min_soc_mwh and store.min_soc_mwh / store.power_mw,
        power_mw=0,
        initial_power_mw=0,
        power_cost_per_mw_yr=0,
        energy_cost_per_mwh_yr=0,
        **_BOOKKEEPING,
    )


def _store_pools(problem: Problem, groups: Iterable[tuple[Store, ...]]) -> tuple[StorePool, ...]:
    sites = problem.asset.sites(problem.system) if problem.asset else ()
    return (
        *(StorePool(group[0].name, group[0], group) for group in groups),
        *(StorePool(f"{LDES}:{site.zone}" if site.zone else LDES, site) for site in sites),
    )
