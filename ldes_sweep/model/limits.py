"""Every limit on a year's sum. Equations, pools and accounts follow from this list."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .network import Arc, arcs, delivered_shares, reachable
from .policy import CleanShare, Policy
from .system import System

CO2, CLEAN = "co2", "clean"
BUDGET = "budget of "
_USUAL_CO2_EXCESS_COST_PER_T = 10_000.0
_ENOUGH = 1.1
"""With exactly the plant's rate, shedding and serving would tie."""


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


def co2_excess_cost_per_t(system: System) -> float:
    own = system.co2_excess_cost_per_t
    return _USUAL_CO2_EXCESS_COST_PER_T if own is None else own


def _co2_cap(system: System, policy: Policy, cap_t_yr: float) -> YearlyLimit:
    rates = {unit.name: unit.co2_t_per_mwh for unit in system.generators if unit.co2_t_per_mwh}
    unserved, shed = ({}, {}) if system.shed_to_meet_cap else imputed_co2_t_per_mwh(system, policy)
    cost_per_t = co2_excess_cost_per_t(system)
    return YearlyLimit(cap_t_yr, rates | shed, cost_per_t, "co2_excess", unserved)


def imputed_co2_t_per_mwh(
    system: System, policy: Policy
) -> tuple[dict[str, float], dict[str, float]]:
    """What unserved energy must count towards a cap, by node, and each shedding unit's output.

    It is just enough that shedding costs more than to serve the demand from any plant and pay the
    penalty. Where shedding costs more anyway, there is no entry.
    """
    penalty, ways = co2_excess_cost_per_t(system), arcs(system.lines, policy)
    emitters = [u for u in system.generators if u.co2_t_per_mwh > 0 and policy.largest_mw(u) > 0]
    shares = {node: delivered_shares(node, ways) for node in set(map(system.node_of, emitters))}
    costs = [
        system.values(u.variable_cost_per_mwh).max() + system.co2_price_per_t * u.co2_t_per_mwh
        for u in emitters
    ]

    def rate(node: str, price_per_mwh: float) -> float:
        needed = (
            _ENOUGH * unit.co2_t_per_mwh / share - max(price_per_mwh - cost / share, 0) / penalty
            for unit, cost in zip(emitters, costs, strict=True)
            if penalty and (share := shares[system.node_of(unit)].get(node))
        )
        return float(max(needed, default=0))

    by_node = {node: rate(node, system.imbalance_cost_per_mwh) for node in system.demands_mw}
    by_unit = {
        unit.name: rate(system.node_of(unit), system.values(unit.variable_cost_per_mwh).min())
        for unit in system.generators
        if unit.kind == "shedding"
    }
    return {n: r for n, r in by_node.items() if r > 0}, {n: r for n, r in by_unit.items() if r > 0}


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
    shedding = [unit for unit in system.generators if unit.kind == "shedding"]
    return YearlyLimit(
        (1 - clean.share) * system.demand_mwh_yr,
        {unit.name: 1.0 for unit in (*others, *shedding) if system.is_electric(unit)},
        clean_shortfall_cost_per_mwh(system),
        "clean_shortfall",
        dict.fromkeys(system.electric_zones or ("",), 1.0),
        {arc: arc.kept_share for arc in arriving},
    )
