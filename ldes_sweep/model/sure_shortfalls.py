"""What a problem surely fails to serve, hold or absorb, known without solving it."""

from collections.abc import Iterator

import numpy as np

from .arrays import Floats
from .components.generator import Generator
from .network import arcs, delivered_shares, reachable
from .problem import Problem
from .system import System

_UNLIMITED_MW = 1e30
"""Infinity times an availability of 0 is no number."""


def least_unserved_mwh_yr(problem: Problem) -> float:
    """With free lines and lossless stores, which are either always full or of unlimited power."""
    system, policy, zones = problem.system, problem.policy, _feeding_the_grid(problem)
    if _may_gain(problem, zones):
        return 0.0
    stores = [store for store in system.stores if system.node_of(store) in zones]
    stores += problem.asset.sites(system)[:1] if problem.asset else ()  # Each has all its power.
    lack_mw = system.demand_mw.copy()
    for unit in system.generators:
        if unit.is_plant and system.node_of(unit) in zones:
            lack_mw -= min(policy.largest_mw(unit), _UNLIMITED_MW) * system.values(
                unit.availability
            )
    by_power_mw = np.maximum(lack_mw - sum(map(policy.largest_mw, stores)), 0)
    lack_mw -= sum(system.values(store.inflow or 0.0) for store in stores)
    lack_mw -= sum(store.initial_soc_mwh or 0 for store in stores) / system.hours
    # A store may move energy to the steps that count most.
    by_energy_mwh_yr = 0 if system.step_weight else system.yearly_mwh(lack_mw)
    return max(system.yearly_mwh(by_power_mw), by_energy_mwh_yr)


def least_missing_reserve_mwh_yr(problem: Problem) -> float:
    system = problem.system
    if not (system.needs_reserve and system.reserve_shortage_cost_per_mwh):
        return 0.0
    retired_mw = problem.policy.retire_limits_mw
    required_mw = system.required_reserve_mw(lambda unit: unit.initial_mw - retired_mw(unit)[1])
    return system.yearly_mwh(np.maximum(required_mw - most_reserve_mw(problem), 0))


def most_reserve_mw(problem: Problem) -> Floats:
    """If nothing gave any power, and every store were full."""
    system, policy, zones = problem.system, problem.policy, _feeding_the_grid(problem)
    if _may_gain(problem, zones):
        return np.full(system.steps, np.inf)
    stores = (s for s in system.stores if s.reserve_factor and system.node_of(s) in zones)
    stored_mw = sum(store.reserve_factor * policy.largest_mw(store) for store in stores)
    held_mw = np.full(system.steps, float(stored_mw))
    for unit in system.generators:
        if unit.reserve_factor and system.node_of(unit) in zones:
            largest_mw = min(policy.largest_mw(unit), _UNLIMITED_MW)
            held_mw += unit.reserve_factor * largest_mw * system.values(unit.availability)
    return held_mw


def _feeding_the_grid(problem: Problem) -> set[str]:
    """The electric nodes, and those of other carriers from which a line can lead to one."""
    others, ways = set(problem.system.other_carriers), arcs(problem.system, problem.policy)
    return set(problem.system.demands_mw) - {z for z in others if reachable([z], ways) <= others}


def _may_gain(problem: Problem, zones: set[str]) -> bool:
    """Whether a converter can give those zones more than it takes in, which breaks every bound."""
    system = problem.system
    return any(
        sum(
            system.values(share).max()
            for zone, share in unit.ports[1:]
            if zone in zones and system.values(share).max() > 0
        )
        > 1
        for unit in system.generators
    )


def absorbed_mw(system: System, plants: list[Generator]) -> Iterator[float]:
    """For each plant, the size at which its least output alone meets all demand within reach."""
    takes_mw = {node: demand_mw.mean() for node, demand_mw in system.demands_mw.items()}
    for unit in system.generators:
        if unit.kind == "export":
            takes_mw[system.node_of(unit)] += (
                unit.capacity_mw * system.values(unit.availability).mean()
            )
    has_converters = any(
        unit.joins_zones for unit in system.generators
    )  # They can take any amount.
    for unit in plants:
        shares = delivered_shares(system, system.node_of(unit), arcs(system))
        least = float(system.least_share(unit).mean())
        taken_mw = sum(takes_mw[zone] / share for zone, share in shares.items())
        yield taken_mw / least if least and not has_converters else float("inf")
