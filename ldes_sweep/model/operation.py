"""Share a pooled optimum back out to the original units, by the rules in docs/tables.md.

Every step keeps the dispatch feasible and its cost unchanged.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .arrays import Floats
from .components import Sized
from .components.component import Decided
from .grouping import grouped
from .linear_constraint import Flow
from .pools import Block, output_key
from .problem import Problem
from .reserves import reserve_areas
from .runs import GeneratorRun, LineRun, Passed, Run, StoreRun, fill, fraction
from .shortfalls import served_first_mwh
from .solution import Solution
from .system import System
from .trade import net_out_trade


@dataclass(frozen=True, eq=False)
class Operation:
    generators: list[GeneratorRun]
    stores: list[StoreRun]
    lines: list[LineRun]
    shedding: list[GeneratorRun]
    """Their output is part of what is unserved, but at their own price."""
    unserved_mw: Floats
    """By zone and hour, as is the next."""
    surplus_mw: Floats
    reserve_shortage_mw: Floats
    decided: Decided
    nodes: tuple[str, ...]

    @property
    def units(self) -> list[GeneratorRun | StoreRun]:
        return [*self.generators, *self.stores]

    @property
    def runs(self) -> list[Run]:
        return [*self.units, *self.lines]

    @cached_property
    def flows_mw(self) -> dict[Flow, Floats]:
        """All that a total may count. What shedding units give is their own flow here."""
        flows = {
            (family, run.unit.name): mw
            for run in (*self.runs, *self.shedding)
            for family, mw in run.flows_mw.items()
        }
        for node, unserved_mw in zip(self.nodes, self.unserved_mw, strict=True):
            shed = (run.output_mw for run in self.shedding if node in ("", run.unit.zone))
            flows["unserved_mw", node] = unserved_mw - sum(shed)
        return flows


def share_out(solution: Solution) -> Operation:
    system = solution.problem.system
    generators, stores = _generator_runs(solution), _store_runs(solution)
    lines = _line_runs(solution)
    net_out_trade(solution.problem, generators, lines)
    areas = reserve_areas(solution, generators, stores)
    for area in areas:
        area.leave_to_stores()
    _share_output_equally(solution.problem, generators)
    missing_reserve_mw, *_ = [area.share_by_room() for area in areas]

    noise_mw, lacking_mw = 1e-9 * system.size_mw, np.maximum(solution.hourly["unserved_mw"], 0)
    shedding, shed_mw = [run for run in generators if run.kind == "shedding"], 0 * lacking_mw
    for run in shedding:
        run.output_mw[run.output_mw <= noise_mw] = 0
        shed_mw[system.node_number(run.unit.zone)] += run.output_mw
    if lacking_mw.max() > noise_mw:
        free = [
            r for r in stores if ("discharge_mw", r.unit.name) not in solution.problem.constrained
        ]
        _put_off_shortfalls(system, free, lacking_mw, shed_mw)
    unserved_mw, surplus_mw, shortage_mw = (
        np.where(values > noise_mw, values, 0.0)
        for values in (
            lacking_mw,
            solution.hourly["surplus_mw"],
            missing_reserve_mw,
        )
    )
    unserved_mw += shed_mw
    plants = [run for run in generators if run.kind != "shedding"]
    return Operation(
        plants,
        stores,
        lines,
        shedding,
        unserved_mw,
        surplus_mw,
        shortage_mw,
        solution.decided,
        tuple(system.demands_mw),
    )


def _put_off_shortfalls(
    system: System, stores: list[StoreRun], unserved_mw: Floats, shed_mw: Floats
) -> None:
    """In place. A store that leaks, or whose cost varies, has its own best time to discharge."""
    demands_mw = np.array(list(system.demands_mw.values())) - shed_mw
    length_h, years = system.timeline.length_h, system.timeline.periods("year")
    for run in () if system.step_weight else stores:
        unit, node = run.unit, system.node_number(run.unit.zone)
        if unit.self_discharge_per_h or isinstance(unit.variable_cost_per_mwh, str):
            continue
        rooms = (
            length_h * unserved_mw[node],
            length_h * (run.capacity_mw - run.output_mw - run.reserve_mw),
            run.soc_mwh - run.least_mwh - run.reserve_mw,
            length_h * np.minimum(run.output_mw, demands_mw[node] - unserved_mw[node]),
        )
        rooms_mwh = np.maximum(rooms, 0)
        change_mwh = np.concatenate([served_first_mwh(*rooms_mwh[:, year.steps]) for year in years])
        run.output_mw[:] = np.maximum(run.output_mw + change_mwh / length_h, 0)
        run.soc_mwh[:] = np.maximum(run.soc_mwh - np.cumsum(change_mwh), 0)
        unserved_mw[node] -= change_mwh / length_h


def _generator_runs(solution: Solution) -> list[GeneratorRun]:
    system, runs = solution.problem.system, {}
    for unit in system.generators:
        capacity_mw = unit.size_mw(solution.decided)
        given_mw, reserve_mw = np.zeros((2, system.steps))
        runs[unit.name] = GeneratorRun(
            unit, capacity_mw, system, given_mw, reserve_mw, _passed_mw(solution, unit)
        )

    def rooms_mw(block: Block) -> list[Floats]:
        return [part.share * runs[part.unit.name].available_mw for part in block.parts]

    pools, hourly = solution.pools, solution.hourly
    output_mw = dict(zip((block.name for block in pools.blocks), hourly["output_mw"], strict=True))
    for pool, held_mw in zip(pools.reserves, hourly["reserve_mw"], strict=True):
        # Reserve goes first, to where it is allowed and leaves room for each block's output.
        allowed_mw = []
        for block in pool.blocks:
            own_mw = [
                min(part.share, part.unit.reserve_factor) * runs[part.unit.name].available_mw
                for part in block.parts
            ]
            spare = fraction(sum(rooms_mw(block)) - output_mw[block.name], sum(own_mw))
            allowed_mw += [spare * mw for mw in own_mw]
        fill([runs[part.unit.name].reserve_mw for part in pool.parts], allowed_mw, held_mw)
    backing = {block.name for pool in pools.reserves for block in pool.blocks}
    for block in pools.blocks:
        members, left_mw = [runs[part.unit.name] for part in block.parts], rooms_mw(block)
        if block.name in backing:
            left_mw = [mw - run.reserve_mw for run, mw in zip(members, left_mw, strict=True)]
        loading = fraction(output_mw[block.name], sum(left_mw))
        for run, room_mw in zip(members, left_mw, strict=True):
            run.output_mw[:] += loading * room_mw
    return list(runs.values())


def _store_runs(solution: Solution) -> list[StoreRun]:
    system, asset, hourly = solution.problem.system, solution.problem.asset, solution.hourly
    sites = asset.sites(system) if asset else ()  # The pools may be of another point or draw.
    sited = (
        replace(site, power_mw=solution.decisions.get(("site_power_mw", site.zone), site.power_mw))
        for site in sites
    )
    runs = {
        (unit.name, unit.zone): StoreRun(
            unit,
            unit.size_mw(solution.decided),
            unit.size_mwh(solution.decided),
            unit.charge_power_mw(solution.decided),
            system.least_charge_mwh(unit, unit.size_mwh(solution.decided)),
            system.values(unit.inflow or 0.0).copy(),
            *np.zeros((4, system.steps)),
        )
        for unit in (*system.stores, *sited)
    }
    spills_mw, next_sites = iter(hourly["spill_mw"]), iter(sites)
    for n, pool in enumerate(solution.pools.stores):
        members = [runs[unit.name, unit.zone] for unit in pool.units or (next(next_sites),)]
        pool_mw = sum(run.capacity_mw for run in members)
        for run in members:
            share = run.capacity_mw / pool_mw if pool_mw > 0 else 1 / len(members)
            run.charge_mw[:] = share * np.maximum(hourly["charge_mw"][n], 0)
            run.output_mw[:] = share * np.maximum(hourly["discharge_mw"][n], 0)
            run.soc_mwh[:] = share * np.maximum(hourly["soc_mwh"][n], 0)
        if pool.like.inflow:
            members[0].spill_mw[:] = np.maximum(next(spills_mw), 0)
    return list(runs.values())


def _line_runs(solution: Solution) -> list[LineRun]:
    system, runs, backs_mw = solution.problem.system, [], iter(solution.hourly["reverse_flow_mw"])
    for line, flow_mw in zip(system.lines, solution.hourly["flow_mw"], strict=True):
        flows_mw = np.maximum([flow_mw, 0 * flow_mw if line.one_way else next(backs_mw)], 0)
        there_per_mwh, back_per_mwh = map(system.values, line.costs_per_mwh)
        is_counted = ("flow_mw", line.name) in solution.problem.constrained
        if not (line.loss or is_counted or (there_per_mwh + back_per_mwh).any()):
            flows_mw -= flows_mw.min(axis=0)  # Going there and back changes nothing.
        runs.append(
            LineRun(
                line,
                line.new_mw(solution.decided),
                flows_mw[0],
                flows_mw[1],
                _passed_mw(solution, line),
            )
        )
    return runs


def _passed_mw(solution: Solution, branch: Sized) -> Passed:
    problem, passed = solution.problem, list[tuple[str, Floats]]()
    for arc, mw in zip(problem.reserve_arcs, solution.hourly["line_reserve_mw"], strict=True):
        if arc.branch is branch:
            passed += [(arc.start, -mw), (arc.end, problem.system.values(arc.kept_share) * mw)]
    return tuple(passed)


def _share_output_equally(problem: Problem, runs: list[GeneratorRun]) -> None:
    """Units whose output is interchangeable all run at one share of what they could give."""
    free = [run for run in runs if run.capacity_mw > 0 and not run.unit.has_own_limits]
    for group in grouped(free, lambda run: output_key(problem, run.unit)):
        if len(group) > 1:
            outputs_mw = [run.output_mw for run in group]
            rooms_mw = [run.available_mw - run.reserve_mw for run in group]
            fill(outputs_mw, rooms_mw, sum(outputs_mw))
