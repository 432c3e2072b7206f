"""How units are grouped into variables: one by one, or by the exact reductions.

The formulation is written over these groups, so the reductions are data and the equations stand
once. docs/method.md shows why none of them changes the optimum.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from .system import LDES, Generator, Hourly, Problem, Store

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Part:
    """A share of one generator's available capacity."""

    unit: Generator
    share: float


@dataclass(frozen=True)
class Block:
    """Parts with one variable cost, and so one output variable."""

    name: str
    parts: tuple[Part, ...]

    @property
    def variable_cost_per_mwh(self) -> Hourly:
        return self.parts[0].unit.variable_cost_per_mwh


@dataclass(frozen=True)
class ReservePool:
    """Blocks whose spare capacity backs one reserve variable."""

    name: str
    blocks: tuple[Block, ...]

    @property
    def parts(self) -> tuple[Part, ...]:
        return tuple(part for block in self.blocks for part in block.parts)

    @property
    def reserve_cost_per_mwh(self) -> Hourly:
        return self.blocks[0].parts[0].unit.reserve_cost_per_mwh


@dataclass(frozen=True)
class RampGroup:
    """Firm units, alike but for their size, whose blocks ramp together."""

    name: str
    blocks: tuple[Block, ...]
    units: tuple[Generator, ...]


@dataclass(frozen=True)
class StorePool:
    """Stores that are run as one. The LDES is a pool with no units."""

    name: str
    efficiency: float
    units: tuple[Store, ...] = ()

    @property
    def min_soc_mwh(self) -> float:
        return sum(unit.min_soc_mwh for unit in self.units)


@dataclass(frozen=True)
class Pools:
    blocks: tuple[Block, ...]
    reserves: tuple[ReservePool, ...]
    ramps: tuple[RampGroup, ...]
    stores: tuple[StorePool, ...]


def unit_by_unit(problem: Problem) -> Pools:
    """The paper's model: every unit is a pool of its own."""
    units = problem.system.generators
    blocks = tuple(Block(unit.name, (Part(unit, 1.0),)) for unit in units)
    pairs = list(zip(units, blocks, strict=True))
    return Pools(
        blocks,
        tuple(ReservePool(u.name, (block,)) for u, block in pairs if u.reserve_factor > 0),
        tuple(RampGroup(u.name, (block,), (u,)) for u, block in pairs if u.kind == "firm"),
        _store_pools(problem, [(store,) for store in problem.system.stores]),
    )


def reduced(problem: Problem) -> Pools:
    """The fewest variables and rows that keep the optimum."""
    system, policy = problem.system, problem.policy
    blocks: list[Block] = []
    flexible: list[Block] = []
    ramps: list[RampGroup] = []

    def add_blocks(parts: Iterable[Part], key: Callable[[Part], Hashable]) -> list[Block]:
        groups = _grouped((part for part in parts if part.share > 0), key)
        added = [Block(f"block-{len(blocks) + n}", group) for n, group in enumerate(groups)]
        blocks.extend(added)
        return added

    def energy_cost(part: Part) -> Hashable:
        return part.unit.variable_cost_per_mwh

    def both_costs(part: Part) -> Hashable:
        return part.unit.variable_cost_per_mwh, part.unit.reserve_cost_per_mwh

    split = _generators_must_hold_reserve(problem)
    present = [unit for unit in system.generators if policy.largest_mw(unit) > 0]
    for units in _grouped(present, _ramp_key):
        first = len(blocks)
        if split:
            add_blocks((Part(unit, 1 - unit.reserve_factor) for unit in units), energy_cost)
            flexible += add_blocks((Part(unit, unit.reserve_factor) for unit in units), both_costs)
        else:
            whole = add_blocks((Part(unit, 1.0) for unit in units), both_costs)
            flexible += [b for b in whole if any(part.unit.reserve_factor for part in b.parts)]
        if units[0].has_ramp_limit:
            ramps.append(RampGroup(units[0].name, tuple(blocks[first:]), units))

    by_cost = _grouped(
        flexible, lambda b: b.parts[0].unit.reserve_cost_per_mwh if split else b.name
    )
    stores = [store for store in system.stores if policy.largest_mw(store) > 0]
    return Pools(
        tuple(blocks),
        tuple(ReservePool(f"reserve-{n}", group) for n, group in enumerate(by_cost)),
        tuple(ramps),
        _store_pools(problem, _grouped(stores, _store_key)),
    )


def _generators_must_hold_reserve(problem: Problem) -> bool:
    """Then splitting units in two pays: it doubles their columns to spare most reserve rows.

    Both forms are exact, so this only chooses the faster.
    """
    system = problem.system
    return (
        sum(store.initial_mw for store in system.stores) < system.reserve_fraction * system.size_mw
    )


def _ramp_key(unit: Generator) -> Hashable:
    """None where ramps cannot bind; otherwise all that two units must share to ramp as one."""
    if not unit.has_ramp_limit:
        return None
    return (
        unit.ramp_up,
        unit.ramp_down,
        unit.profile,
        unit.reserve_factor,
        unit.variable_cost_per_mwh,
        unit.reserve_cost_per_mwh,
    )


def _store_key(store: Store) -> Hashable:
    if store.min_soc_mwh == 0:
        return store.duration_h, store.efficiency, 0.0
    if store.status == "candidate":
        return store.name  # Its minimum share of charge depends on how much is built.
    return store.duration_h, store.efficiency, store.min_soc_mwh / store.power_mw


def _store_pools(problem: Problem, groups: Iterable[tuple[Store, ...]]) -> tuple[StorePool, ...]:
    pools = [StorePool(group[0].name, group[0].efficiency, group) for group in groups]
    if problem.ldes is not None:
        pools.append(StorePool(LDES, problem.ldes.efficiency))
    return tuple(pools)


def _grouped(items: Iterable[_Item], key: Callable[[_Item], Hashable]) -> list[tuple[_Item, ...]]:
    groups: dict[Hashable, list[_Item]] = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return [tuple(group) for group in groups.values()]
