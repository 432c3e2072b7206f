"""Warn of a baseline that surely pays penalties, which would pass for the asset's value."""

import numpy as np

from ....model.network import arcs, reachable
from ....model.problem import Problem
from ....model.system import Floats
from ...findings import listed
from ..reading.entry import Entry
from .variant import Variant

_UNLIMITED_MW = 1e30
"""Infinity times an availability of 0 is no number."""


def warn_of_short_baselines(entry: Entry, variants: list[Variant]) -> None:
    problems = {v: Problem(v.system, v.asset.limited(v.baseline_policy, 0)) for v in variants}

    def warn(kind: str, shortfalls: dict[Variant, float], what: str, advice: str) -> None:
        if short := {variant: mwh_yr for variant, mwh_yr in shortfalls.items() if mwh_yr >= 1}:
            whose = f" in {listed(variant.name for variant in short)}" if variants[1:] else ""
            least_mwh_yr = min(short.values())
            words = what.format(whose=whose, least=f"at least {least_mwh_yr:,.0f} MWh a year")
            advice = advice or _what_to_build(next(iter(short)))
            words += f", and to avoid that penalty is no saving{advice}"
            entry.findings.warn(kind, entry.where, words, least_mwh_yr=least_mwh_yr)

    warn(
        "short_baseline",
        {variant: _least_unserved_mwh_yr(problem) for variant, problem in problems.items()},
        "cannot serve its demand{whose}: {least} go unserved",
        "",
    )
    has_holders = any(_most_reserve_mw(problem).any() for problem in problems.values())
    warn(
        "short_reserve",
        {variant: _least_missing_reserve_mwh_yr(problem) for variant, problem in problems.items()},
        f"has {'too little' if has_holders else 'nothing'} that can hold the reserve"
        "{whose}: {least} are missing",
        "; give plants a reserve_factor, or lower reserve_fraction",
    )


def _what_to_build(variant: Variant) -> str:
    units, allowed = variant.system.units, variant.baseline_policy.build
    kinds = {getattr(u, "kind", "storage") for u in units if variant.policy.build_limit_mw(u)}
    if kinds <= allowed:
        return ""
    build = ", ".join(sorted(kinds | allowed))
    return f"; to let it build what the points may, add `baseline: {{build: [{build}]}}`"


def _least_unserved_mwh_yr(problem: Problem) -> float:
    """With free lines and lossless stores, which are either always full or of unlimited power."""
    system, policy, zones = problem.system, problem.policy, _feeding_the_grid(problem)
    stores = [store for store in system.stores if system.node_of(store) in zones]
    lack_mw = system.demand_mw.copy()
    for unit in system.generators:
        if unit.is_plant and system.node_of(unit) in zones:
            lack_mw -= min(policy.largest_mw(unit), _UNLIMITED_MW) * system.values(
                unit.availability
            )
    by_power = np.maximum(lack_mw - sum(map(policy.largest_mw, stores)), 0).sum()
    by_energy = lack_mw.sum() - sum(system.values(store.inflow or 0.0).sum() for store in stores)
    return system.yearly_mwh(max(by_power, by_energy))


def _least_missing_reserve_mwh_yr(problem: Problem) -> float:
    system = problem.system
    if not (system.reserve_fraction and system.reserve_shortage_cost_per_mwh):
        return 0.0
    required_mw = system.reserve_fraction * system.demand_mw
    return system.yearly_mwh(np.maximum(required_mw - _most_reserve_mw(problem), 0))


def _most_reserve_mw(problem: Problem) -> Floats:
    """If nothing gave any power, and every store were full."""
    system, policy, zones = problem.system, problem.policy, _feeding_the_grid(problem)
    stored_mw = sum(policy.largest_mw(s) for s in system.stores if system.node_of(s) in zones)
    held_mw = np.full(system.steps, float(stored_mw))
    for unit in system.generators:
        if unit.reserve_factor and system.node_of(unit) in zones:
            largest_mw = min(policy.largest_mw(unit), _UNLIMITED_MW)
            held_mw += unit.reserve_factor * largest_mw * system.values(unit.availability)
    return held_mw


def _feeding_the_grid(problem: Problem) -> set[str]:
    """The electric nodes, and those of other carriers from which a line can lead to one."""
    others, ways = set(problem.system.other_carriers), arcs(problem.system.lines, problem.policy)
    return set(problem.system.demands_mw) - {z for z in others if reachable([z], ways) <= others}
