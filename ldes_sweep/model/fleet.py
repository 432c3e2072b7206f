"""What an optimum built and kept, to be dispatched again through other weather."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from .assets import Asset
from .components import Sized
from .components.store import Store
from .constraints import Constraint
from .limits import fuel_zones
from .problem import Problem
from .system import LDES, System

_Rows: TypeAlias = Iterable[Mapping[str, Any]]


@dataclass(frozen=True)
class Fleet:
    sizes: tuple[tuple[str, str, float, float, float], ...]
    """Each unit's name, zone and power, and a store's energy and charging power."""
    lines_built_mw: tuple[tuple[str, float], ...]
    investment_usd_yr: float

    def held(self, problem: Problem) -> Problem:
        """With all of it standing and nothing to decide. The investment is not in that cost."""
        system, asset = problem.system, problem.asset
        sizes = {(name, zone): own for name, zone, *own in self.sizes}
        generators = tuple(
            replace(
                unit,
                status="existing",
                capacity_mw=sizes.get((unit.name, unit.zone), [unit.initial_mw])[0],
            )
            for unit in system.generators
        )
        stores = tuple(
            _named_by_zone(store).standing(*own)
            for store in (*system.stores, *(asset.sites(system) if asset else ()))
            if any(own := sizes.get((store.name, store.zone), [0.0] * 3)) or store.pays_for_spill
        )
        built_mw = dict(self.lines_built_mw)
        lines = tuple(line.widened(built_mw[line.name]) for line in system.lines)
        policy = replace(problem.policy, retire={}, build=frozenset(), own_limits_mw={})
        policy = replace(policy, offered=frozenset(), portfolio=frozenset())
        # These two shape a fleet. What one that is held fails to serve has its penalty.
        policy = replace(policy, unserved_share=None, planning_reserve=None)
        before = {(unit.home, unit.name): unit.initial_mw for unit in system.equipment}
        held: tuple[Sized, ...] = (*generators, *stores, *lines)
        new_mw = {unit: unit.initial_mw - before.get((unit.home, unit.name), 0) for unit in held}
        policy = replace(
            policy,
            constraints=tuple(_settled(policy.constraints, new_mw)),
            held_asset={
                unit.name: mw / unit.initial_mw
                for unit, mw in new_mw.items()
                if mw > 0 and problem.values(unit)
            },
        )
        if clean := policy.clean_share:
            zones = tuple(sorted(fuel_zones(system, problem.policy, clean)))
            policy = replace(policy, fuel_zones=zones)
        return Problem(replace(system, generators=generators, stores=stores, lines=lines), policy)

    def without(self, asset: Asset, system: System) -> "Fleet":
        """With the asset's units and lines as they stood before anything was built."""
        before = (store for store in system.stores if asset.has(store))
        names = {LDES, *(unit.name for unit in system.units if asset.has(unit))}
        lines = {line.name for line in system.lines if asset.has(line)}
        stores = (
            (s.name, s.zone, s.initial_mw, s.size_mwh(_nothing), s.charge_power_mw(_nothing))
            for s in before
        )
        return replace(
            self,
            sizes=(*(size for size in self.sizes if size[0] not in names), *stores),
            lines_built_mw=tuple((n, 0.0 if n in lines else mw) for n, mw in self.lines_built_mw),
        )


def _nothing(family: str, name: str) -> float:
    return 0.0


def fleet_of(capacity: _Rows, lines: _Rows, costs: _Rows) -> Fleet:
    """From a solve's accounts."""
    sizes = ("capacity_mw", "energy_mwh", "charge_power_mw")
    return Fleet(
        tuple((row["unit"], row["zone"], *_floats(*map(row.get, sizes))) for row in capacity),
        tuple((row["line"], float(row["built_mw"])) for row in lines),
        float(sum(row["cost_usd_yr"] for row in costs if row["component"] == "investment")),
    )


def _settled(
    constraints: Iterable[Constraint], new_mw: Mapping[Sized, float]
) -> Iterator[Constraint]:
    """No dispatch can change a sum of sizes. A hard limit on one is met, and a soft one is paid."""
    for constraint in constraints:
        if not constraint.is_of_sizes:
            yield constraint
        elif constraint.penalty is not None:
            value = sum(
                term.times
                * (
                    new_mw[unit]
                    if term.quantity == "new_capacity_mw"
                    else unit.size(term.quantity, _nothing)
                )
                for unit, term in constraint.picked(new_mw)
            )
            nothing = replace(constraint.terms[0], picks=())
            yield replace(constraint, terms=(nothing,), limits=(constraint.limits[0] - value,))


def _floats(power: Any, energy: Any, charge: Any) -> tuple[float, float, float]:
    return max(float(power), 0.0), max(float(energy or 0), 0.0), max(float(charge or 0), 0.0)


def _named_by_zone(store: Store) -> Store:
    is_site = store.name == LDES and store.zone
    return replace(store, name=f"{LDES}:{store.zone}") if is_site else store
