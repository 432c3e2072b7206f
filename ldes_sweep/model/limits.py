"""Every limit on a year's sum. Equations, pools and accounts follow from this list."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .network import Arc, arcs, delivered_shares, reachable
from .policy import CleanShare, Policy
from .system import System

CO2, CLEAN = "co2", "clean"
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
    """By node. Its shedding units have the same rate."""
    flow_rates_per_mwh: Mapping[Arc, float] = field(default_factory=dict)
    """On what is sent."""


def yearly_limits(system: System, policy: Policy) -> dict[str, YearlyLimit]:
    limits = {}
    if policy.co2_cap_t_yr is not None:
        limits[CO2] = _co2_cap(system, policy, policy.co2_cap_t_yr)
    if policy.clean_share:
        limits[CLEAN] = _clean_share(system, policy, policy.clean_share)
    for unit in system.generators:
        if unit.has_budget:
            limits[BUDGET + unit.name] = YearlyLimit(unit.max_energy_mwh_yr, {unit.name: 1.0})
    return limits


def clean_shortfall_cost_per_mwh(system: System) -> float:
    own = system.clean_shortfall_cost_per_mwh
    return system.imbalance_cost_per_mwh if own is None else own


def _co2_cap(system: System, policy: Policy, cap_t_yr: float) -> YearlyLimit:
    rates = {unit.name: unit.co2_t_per_mwh for unit in system.generators if unit.co2_t_per_mwh}
    unserved = _unserved_co2_t_per_mwh(system, policy)
    rates |= _of_shedding_units(system, unserved)
    return YearlyLimit(cap_t_yr, rates, system.co2_excess_cost_per_t, "co2_excess", unserved)


def _unserved_co2_t_per_mwh(system: System, policy: Policy) -> dict[str, float]:
    """By node: what the dirtiest plant would emit to bring it a MWh, so shedding spares no CO2."""
    if (given := system.unserved_co2_t_per_mwh) is not None:
        return dict.fromkeys(system.demands_mw if given else (), given)
    dirtiest: dict[str, float] = {}
    for unit in system.generators:
        if policy.largest_mw(unit) > 0 and unit.co2_t_per_mwh > 0:
            node = system.node_of(unit)
            dirtiest[node] = max(unit.co2_t_per_mwh, dirtiest.get(node, 0))
    ways, rates = arcs(system.lines, policy), dict[str, float]()
    for origin, rate in dirtiest.items():
        for node, share in delivered_shares(origin, ways).items():
            rates[node] = max(rate / share, rates.get(node, 0))
    return rates


def _clean_share(system: System, policy: Policy, clean: CleanShare) -> YearlyLimit:
    """It counts electricity: what is made, what arrives from other carriers, and what is lacking.

    What arrives is clean unless a plant that is not can feed it. Electricity that went into
    another carrier was counted when it was made.
    """
    others = [u for u in system.generators if u.is_plant and u.technology not in clean.technologies]
    fuels = (u.zone for u in others if not system.is_electric(u) and policy.largest_mw(u) > 0)
    ways = [arc for arc in arcs(system.lines, policy) if arc.start in system.other_carriers]
    fed = reachable(fuels, ways)
    arriving = [arc for arc in ways if arc.start in fed and arc.end not in system.other_carriers]
    unserved = dict.fromkeys(system.electric_zones or ("",), 1.0)
    return YearlyLimit(
        (1 - clean.share) * system.demand_mwh_yr,
        {u.name: 1.0 for u in others if system.is_electric(u)}
        | _of_shedding_units(system, unserved),
        clean_shortfall_cost_per_mwh(system),
        "clean_shortfall",
        unserved,
        {arc: arc.kept_share for arc in arriving},
    )


def _of_shedding_units(system: System, rates: Mapping[str, float]) -> dict[str, float]:
    shedding = (unit for unit in system.generators if unit.kind == "shedding")
    return {u.name: rates[system.node_of(u)] for u in shedding if system.node_of(u) in rates}
