"""Share a pooled optimum back out to the original units, by the rules in docs/results.md.

Every step keeps the dispatch feasible and its cost unchanged.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from .solution import Solution
from .system import LDES, Floats, Generator, Hourly, Store


@dataclass(frozen=True, eq=False)
class GeneratorRun:
    unit: Generator
    capacity_mw: float
    available_mw: Floats
    output_mw: Floats
    reserve_mw: Floats

    def reserve_room_mw(self) -> Floats:
        spare_mw = np.maximum(self.available_mw - self.output_mw, 0)
        return np.minimum(spare_mw, self.unit.reserve_factor * self.available_mw)


@dataclass(frozen=True, eq=False)
class StoreRun:
    unit: Store
    capacity_mw: float
    charge_mw: Floats
    output_mw: Floats
    soc_mwh: Floats
    reserve_mw: Floats

    def reserve_room_mw(self) -> Floats:
        usable_mwh = self.soc_mwh - self.unit.min_soc_mwh
        return np.maximum(np.minimum(self.capacity_mw - self.output_mw, usable_mwh), 0)


@dataclass(frozen=True, eq=False)
class Operation:
    generators: list[GeneratorRun]
    stores: list[StoreRun]
    unserved_mw: Floats
    surplus_mw: Floats
    reserve_shortage_mw: Floats


def share_out(solution: Solution) -> Operation:
    system = solution.problem.system
    generators, stores = _generator_runs(solution), _store_runs(solution)
    required_mw = system.reserve_fraction * system.demand_mw

    # Take back the free reserve that stores can hold instead, so that it does not shape output.
    free = [run for run in generators if _holds_free_reserve(run.unit)]
    paid = [run for run in generators if not _holds_free_reserve(run.unit)]
    wanted_mw = np.maximum(required_mw - sum(run.reserve_mw for run in paid), 0)
    beyond_stores_mw = wanted_mw - sum(run.reserve_room_mw() for run in stores)
    _fill([run.reserve_mw for run in free], [run.reserve_mw for run in free], beyond_stores_mw)
    _share_output_equally(generators)
    holders: list[GeneratorRun | StoreRun] = [*free, *stores]
    held_mw = _fill(
        [run.reserve_mw for run in holders], [run.reserve_room_mw() for run in holders], wanted_mw
    )
    noise_mw = 1e-9 * system.size_mw
    unserved_mw, surplus_mw, shortage_mw = (
        np.where(values > noise_mw, values, 0.0)
        for values in (
            solution.hourly["unserved_mw"][0],
            solution.hourly["surplus_mw"][0],
            wanted_mw - held_mw,
        )
    )
    return Operation(generators, stores, unserved_mw, surplus_mw, shortage_mw)


def _holds_free_reserve(unit: Generator) -> bool:
    return unit.reserve_factor > 0 and unit.reserve_cost_per_mwh == 0


def _generator_runs(solution: Solution) -> list[GeneratorRun]:
    system, decisions, runs = solution.problem.system, solution.decisions, {}
    for unit in system.generators:
        forced_mw = solution.problem.policy.retire_limits_mw(unit)[0]
        capacity_mw = unit.initial_mw + decisions.get(("built_mw", unit.name), 0)
        capacity_mw -= decisions.get(("retired_mw", unit.name), forced_mw)
        available_mw = capacity_mw * system.values(unit.availability)
        zeros = np.zeros((2, system.steps))
        runs[unit.name] = GeneratorRun(unit, capacity_mw, available_mw, zeros[0], zeros[1])

    spare_mw: dict[str, list[Floats]] = {}
    for block, output_mw in zip(solution.pools.blocks, solution.hourly["output_mw"], strict=True):
        sizes_mw = [part.share * runs[part.unit.name].available_mw for part in block.parts]
        loading = _fraction(output_mw, sum(sizes_mw))
        spare_mw[block.name] = [size_mw * (1 - loading) for size_mw in sizes_mw]
        for part, size_mw in zip(block.parts, sizes_mw, strict=True):
            runs[part.unit.name].output_mw[:] += loading * size_mw
    for pool, held_mw in zip(solution.pools.reserves, solution.hourly["reserve_mw"], strict=True):
        rooms_mw = [room_mw for block in pool.blocks for room_mw in spare_mw[block.name]]
        _fill([runs[part.unit.name].reserve_mw for part in pool.parts], rooms_mw, held_mw)
    return list(runs.values())


def _store_runs(solution: Solution) -> list[StoreRun]:
    problem, hourly = solution.problem, solution.hourly
    units = list(problem.system.stores)
    if ldes := problem.ldes:
        units.append(
            Store(
                *(LDES, LDES, "existing", ldes.power_mw, ldes.duration_h, ldes.efficiency),
                fixed_om_per_mw_yr=ldes.fixed_om_per_mw_yr,
            )
        )
    runs = {}
    for unit in units:
        power_mw = unit.initial_mw + solution.decisions.get(("store_built_mw", unit.name), 0)
        runs[unit.name] = StoreRun(unit, power_mw, *np.zeros((4, problem.system.steps)))
    for n, pool in enumerate(solution.pools.stores):
        members = [runs[unit.name] for unit in pool.units] or [runs[LDES]]
        pool_mw = sum(run.capacity_mw for run in members)
        charge_mw, output_mw = hourly["charge_mw"][n], hourly["discharge_mw"][n]
        for run in members if pool_mw > 0 else []:
            share = run.capacity_mw / pool_mw
            run.charge_mw[:] = share * np.maximum(charge_mw, 0)
            run.output_mw[:] = share * np.maximum(output_mw, 0)
            run.soc_mwh[:] = share * np.maximum(hourly["soc_mwh"][n], 0)
    return list(runs.values())


def _share_output_equally(runs: list[GeneratorRun]) -> None:
    """Units with one cost and no ramp limit all run at one share of what they could give."""
    by_cost: dict[Hourly, list[GeneratorRun]] = defaultdict(list)
    for run in runs:
        if run.capacity_mw > 0 and not run.unit.has_ramp_limit:
            by_cost[run.unit.variable_cost_per_mwh].append(run)
    for group in by_cost.values():
        if len(group) > 1:
            outputs_mw = [run.output_mw for run in group]
            rooms_mw = [run.available_mw - run.reserve_mw for run in group]
            _fill(outputs_mw, rooms_mw, sum(outputs_mw))


def _fill(targets: list[Floats], rooms: list[Floats], total: Floats | float) -> Floats:
    """Write into each target the same share of its room. Returns how much of the total fitted."""
    all_room = sum(rooms)
    share = _fraction(total, all_room)
    for target, room in zip(targets, rooms, strict=True):
        target[:] = share * room
    return share * all_room


def _fraction(part: Floats | float, whole: Floats | float) -> Floats:
    return np.clip(part / np.where(np.greater(whole, 0), whole, np.inf), 0, 1)
