"""Net out power that is bought and sold in one step at one price. The cost stays as it is."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from .arrays import Floats
from .components.generator import Generator
from .problem import Problem
from .runs import GeneratorRun, LineRun
from .system import System

_Route: TypeAlias = tuple[Floats, ...]
"""The flows by which power gets from one node to another."""
_ROUNDING = 1e-12


def net_out_trade(
    problem: Problem, generators: Sequence[GeneratorRun], lines: Sequence[LineRun]
) -> None:
    """In place. An export and its supply both fall, where that costs just what the export earns."""
    system = problem.system
    generators = [r for r in generators if ("output_mw", r.unit.name) not in problem.constrained]
    for export in (run for run in generators if run.kind == "export" and run.output_mw.any()):
        routes = dict(_free_routes(problem, system.node_of(export.unit), lines))
        supplies = [run for run in generators if system.node_of(run.unit) in routes]
        for supply in sorted(supplies, key=lambda run: not run.unit.is_import):
            if (is_even := even_trade_steps(system, supply.unit, export.unit)).any():
                _net_out(system, supply, export, routes[system.node_of(supply.unit)], is_even)


def even_trade_steps(system: System, supply: Generator, export: Generator) -> Floats:
    """1 where selling the unit's output gains nothing, and otherwise 0."""
    if not supply.is_plant or supply.co2_t_per_mwh < 0:  # A cap may rest on what it removes.
        return np.zeros(system.steps)
    cost = system.values(supply.variable_cost_per_mwh)
    cost = cost + system.co2_price_per_t * supply.co2_t_per_mwh
    return np.isclose(cost, system.values(export.variable_cost_per_mwh), _ROUNDING, 0) * 1.0


def _net_out(
    system: System, supply: GeneratorRun, export: GeneratorRun, route: _Route, is_even: Floats
) -> None:
    runs = supply, export
    above_least_mw = [r.output_mw - r.capacity_mw * system.least_share(r.unit) for r in runs]
    fall_mw = is_even * np.maximum(np.min([*above_least_mw, *route], axis=0), 0)
    if supply.unit.has_ramp_limit:
        lowest_mw = system.within_ramps(supply.unit, supply.output_mw - fall_mw, supply.capacity_mw)
        fall_mw = np.clip(supply.output_mw - lowest_mw, 0, fall_mw)
    for power_mw in (supply.output_mw, export.output_mw, *route):
        power_mw -= fall_mw


def _free_routes(
    problem: Problem, end: str, lines: Sequence[LineRun]
) -> Iterator[tuple[str, _Route]]:
    """From each node that reaches this one with no loss or cost, by lines that can be steered."""
    system, meshed = problem.system, {line for loop in problem.loops for line in loop}
    steps = [
        (start, stop, run.sent_mw(is_forward))
        for run in lines
        for is_forward, start, stop, cost in (
            (True, run.unit.from_zone, run.unit.to_zone, run.unit.costs_per_mwh[0]),
            (False, run.unit.to_zone, run.unit.from_zone, run.unit.costs_per_mwh[1]),
        )
        if not (run.unit.loss or system.values(cost).any() or run.unit in meshed)
        if ("flow_mw", run.unit.name) not in problem.constrained
    ]
    routes: dict[str, _Route] = {end: ()}
    for node in (queue := [end]):
        yield node, routes[node]
        for start, stop, flow_mw in steps:
            if stop == node and start not in routes and flow_mw.any():
                routes[start] = (flow_mw, *routes[node])
                queue.append(start)
