"""Every limit on a year's sum. Equations, pools and accounts follow from this list."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .components.generator import Generator
from .network import Arc, arcs, reachable
from .policy import CleanShare, Policy, UnservedLimit
from .system import CO2_EXCESS_COST_PER_T, System

CO2, CLEAN, UNSERVED = "co2", "clean", "unserved"
BUDGET = "budget of "


@dataclass(frozen=True, eq=False)
class YearlyLimit:
    """A year's sum of outputs, unserved energy and flows, each at its rate, is at most so much."""

    most_yr: float
    rates_per_mwh: Mapping[str, float]
    """By the generator's name."""
    excess_cost: float | None = None
    """The penalty on a unit beyond the limit. Without one, the limit is hard."""
    excess_name: str = ""
    """That penalty's name among the costs."""
    unserved_rates_per_mwh: Mapping[str, float] = field(default_factory=dict)
    """By node."""
    flow_rates_per_mwh: Mapping[Arc, float] = field(default_factory=dict)
    """On what is sent."""


def yearly_limits(system: System, policy: Policy) -> dict[str, YearlyLimit]:
    limits = {}
    if policy.co2_cap_t_yr is not None:
        limits[CO2] = _co2_cap(system, policy.co2_cap_t_yr)
    if policy.clean_share:
        limits[CLEAN] = _clean_share(system, policy, policy.clean_share)
    if policy.unserved_limit:
        limits[UNSERVED] = _unserved(system, policy.unserved_limit)
    for unit in system.generators:
        if unit.has_budget:
            limits[BUDGET + unit.name] = YearlyLimit(unit.max_energy_mwh_yr, {unit.name: 1.0})
    return limits


def clean_shortfall_cost_per_mwh(system: System) -> float:
    own = system.clean_shortfall_cost_per_mwh
    return system.imbalance_cost_per_mwh if own is None else own


def co2_excess_cost_per_t(system: System) -> float:
    own = system.co2_excess_cost_per_t
    return CO2_EXCESS_COST_PER_T if own is None else own


def _co2_cap(system: System, cap_t_yr: float) -> YearlyLimit:
    rates = {unit.name: unit.co2_t_per_mwh for unit in system.generators if unit.co2_t_per_mwh}
    return YearlyLimit(cap_t_yr, rates, co2_excess_cost_per_t(system), "co2_excess")


def _unserved(system: System, limit: UnservedLimit) -> YearlyLimit:
    shedding = {unit.name: 1.0 for unit in system.generators if unit.kind == "shedding"}
    by_node = dict.fromkeys(system.demands_mw, 1.0)
    return YearlyLimit(limit.most_mwh_yr, shedding, limit.excess_cost_per_mwh, UNSERVED, by_node)


def fuel_zones(system: System, policy: Policy, clean: CleanShare) -> set[str]:
    """Those of other carriers in which a plant that is not clean stands, or may be built."""
    plants = (unit for unit in _unclean(system, clean) if policy.largest_mw(unit) > 0)
    return {*policy.fuel_zones, *(unit.zone for unit in plants if not system.is_electric(unit))}


def _unclean(system: System, clean: CleanShare) -> list[Generator]:
    return [u for u in system.generators if u.is_plant and u.technology not in clean.technologies]


def _clean_share(system: System, policy: Policy, clean: CleanShare) -> YearlyLimit:
    """It counts electricity: what is made, what arrives from other carriers, and what is lacking.

    What arrives is clean unless a plant that is not can feed it. Electricity that went into
    another carrier was counted when it was made.
    """
    others, fuels = _unclean(system, clean), fuel_zones(system, policy, clean)
    ways = [arc for arc in arcs(system.lines, policy) if arc.start in system.other_carriers]
    fed = reachable(fuels, ways)
    arriving = [arc for arc in ways if arc.start in fed and arc.end not in system.other_carriers]
    shedding = [unit for unit in system.generators if unit.kind == "shedding"]
    return YearlyLimit(
        (1 - clean.share) * max(system.demand_mwh_yr, 0),
        {unit.name: 1.0 for unit in (*others, *shedding) if system.is_electric(unit)},
        clean_shortfall_cost_per_mwh(system),
        "clean_shortfall",
        dict.fromkeys(system.electric_zones or ("",), 1.0),
        {arc: arc.kept_share for arc in arriving},
    )
