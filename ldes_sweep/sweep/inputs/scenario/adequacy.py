"""Warn of a baseline that surely cannot serve its demand, whose penalty would pass for value."""

import numpy as np

from ....model.policy import Policy
from ....model.system import Floats, System
from ..reading.entry import Entry
from ..reading.findings import listed
from .variant import Variant


def warn_of_short_baselines(entry: Entry, variants: list[Variant]) -> None:
    shortfalls = {
        v: _least_shortfall_mwh_yr(v.system, v.asset.limited(v.baseline_policy, 0))
        for v in variants
    }
    if not (short := [variant for variant in variants if shortfalls[variant] > 0]):
        return
    first, least_mwh = short[0], min(shortfalls[variant] for variant in short)
    whose = f" in {listed(variant.name for variant in short)}" if len(variants) > 1 else ""
    policy, system = first.baseline_policy, first.system
    kinds = {getattr(u, "kind", "storage") for u in system.units if first.policy.build_limit_mw(u)}
    advice = ""
    if kinds - policy.build:
        allowed = ", ".join(sorted(kinds | policy.build))
        advice = f"; to let it build what the points may, add `baseline: {{build: [{allowed}]}}`"
    entry.findings.warn(
        "short_baseline",
        entry.where,
        f"cannot serve its demand{whose}: at least {least_mwh:,.0f} MWh a year go unserved, "
        f"and that penalty raises every boundary cost{advice}",
    )


def _least_shortfall_mwh_yr(system: System, policy: Policy) -> float:
    """With free lines and lossless stores, which are either always full or of unlimited power."""
    supply_mw: Floats = np.zeros(system.steps)
    for unit in system.generators:
        if unit.is_plant:
            largest_mw = min(policy.largest_mw(unit), 1e30)
            supply_mw += largest_mw * system.values(unit.availability)
    lack_mw = system.demand_mw - supply_mw
    by_power = np.maximum(lack_mw - sum(map(policy.largest_mw, system.stores)), 0).sum()
    by_energy = lack_mw.sum() - sum(system.values(s.inflow or 0.0).sum() for s in system.stores)
    shortfall = max(by_power, by_energy)
    return float(shortfall * system.hour_weight) if shortfall * system.hour_weight >= 1 else 0.0
