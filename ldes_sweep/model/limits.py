"""Every linear constraint of a problem. Equations, pools and accounts follow from this list."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from .arrays import Floats
from .components import Sized, Store
from .components.generator import Generator
from .constraints import AT_LEAST, AT_MOST, EQUAL_TO, Constraint
from .linear_constraint import Flow, LinearConstraint, Rate, SizeTerm
from .network import arcs, reachable
from .policy import CleanShare, PlanningReserve, Policy, UnservedLimit
from .scales import money_unit
from .system import CO2_EXCESS_COST_PER_T, LDES, System
from .timeline import Period

CO2, CLEAN, UNSERVED = "co2", "clean", "unserved"
RELIABILITY, PLANNING_RESERVE = "reliability", "planning_reserve"
BUDGET = "budget of "

CAP_LABEL, CLEAN_LABEL = "co2_cap_t_yr", "clean_share"
BUDGET_LABEL = "max_energy_mwh_yr of "
CONSTRAINT_EXCESS = "constraint_excess"

_LEAST_OF_PEAK, _LEAST_OF_UNITS, _LEAST_SIZE_OF_PEAK = 1e-4, 1e-3, 1e-5
_ELASTIC_PENALTY = 10
"""On a hard constraint, in times the penalty on the energy that would meet it."""
_STANDARD_PENALTY = 1e7
"""For a MWh beyond the reliability standard, in the solvers' money: dearer than a plant that is
built for one hour in many years."""


def linear_constraints(
    system: System, policy: Policy, has_ldes: bool = False
) -> dict[str, LinearConstraint]:
    """By their names in the model."""
    found = {}
    if policy.co2_cap_t_yr is not None:
        found[CO2] = _co2_cap(system, policy.co2_cap_t_yr)
    if policy.clean_share:
        found[CLEAN] = _clean_share(system, policy, policy.clean_share)
    if policy.unserved_limit:
        found[UNSERVED] = _unserved(system, policy, policy.unserved_limit)
    if policy.unserved_share is not None:
        found[RELIABILITY] = _standard(system, policy.unserved_share, policy.is_elastic)
    if policy.planning_reserve:
        found[PLANNING_RESERVE] = _planning_reserve(system, policy.planning_reserve, has_ldes)
    for unit in (unit for unit in system.generators if unit.has_budget):
        own = _each_year(system, unit.max_energy_mwh_yr)
        found[BUDGET + unit.name] = LinearConstraint(
            BUDGET_LABEL + unit.name, *own, _outputs([unit])
        )
    for constraint in policy.constraints:
        found[f"constraint {constraint.name}"] = _own(system, policy, constraint)
    return {
        name: replace(own, least_amounts=_least_amounts(system, policy, own))
        for name, own in found.items()
    }


def _least_amounts(system: System, policy: Policy, constraint: LinearConstraint) -> Floats | float:
    """A share of peak demand at its highest rate, or of the counted units if those are small."""
    if constraint.sizes is not None:
        return _LEAST_SIZE_OF_PEAK * constraint.size_scale * system.size_mw
    largest_mw = {
        (family, unit.name): policy.largest_mw(unit)
        for unit in system.equipment
        for family in unit.flow_families
    }
    rates = {flow: rate for flow, own in constraint.rates.items() if (rate := np.abs(own).max())}
    of_peak = _LEAST_OF_PEAK * system.size_mw * max(rates.values(), default=1)
    most = sum(rate * largest_mw.get(flow, system.size_mw) for flow, rate in rates.items())
    per_h = min(of_peak, _LEAST_OF_UNITS * most) or of_peak
    return system.timeline.sums(np.full(system.steps, per_h), constraint.periods)


def clean_shortfall_cost_per_mwh(system: System) -> float:
    own = system.clean_shortfall_cost_per_mwh
    return system.imbalance_cost_per_mwh if own is None else own


def co2_excess_cost_per_t(system: System) -> float:
    own = system.co2_excess_cost_per_t
    return CO2_EXCESS_COST_PER_T if own is None else own


def _each_year(system: System, most_yr: float) -> tuple[list[Period], Floats]:
    return system.limited_years, np.full(len(system.limited_years), most_yr)


def _outputs(units: Iterable[Generator | Store]) -> dict[Flow, Rate]:
    return {("output_mw", unit.name): 1.0 for unit in units}


def _co2_cap(system: System, cap_t_yr: float) -> LinearConstraint:
    rates = {("output_mw", u.name): u.co2_t_per_mwh for u in system.generators if u.co2_t_per_mwh}
    penalty = co2_excess_cost_per_t(system)
    own = _each_year(system, cap_t_yr)
    return LinearConstraint(CAP_LABEL, *own, rates, penalty=penalty, miss="co2_excess")


def penalised_nodes(system: System, policy: Policy) -> list[str]:
    """Where unserved energy has a penalty."""
    return list(system.demands_mw if policy.unserved_share is None else system.other_carriers)


def _unserved_in(system: System, nodes: Collection[str]) -> dict[Flow, Rate]:
    shedding = (u for u in system.generators if u.kind == "shedding" and system.node_of(u) in nodes)
    return _outputs(shedding) | {("unserved_mw", node): 1.0 for node in nodes}


def _unserved(system: System, policy: Policy, limit: UnservedLimit) -> LinearConstraint:
    rates = _unserved_in(system, penalised_nodes(system, policy))
    own = system.timeline.periods("mean_year"), np.array([limit.most_mwh_yr])
    return LinearConstraint(UNSERVED, *own, rates, penalty=limit.excess_cost_per_mwh, miss=UNSERVED)


def _standard(system: System, unserved_share: float, is_elastic: bool) -> LinearConstraint:
    own = system.timeline.periods("mean_year"), np.array([unserved_share * system.sheddable_mwh_yr])
    rates = _unserved_in(system, system.electric_zones or ("",))
    penalty = _STANDARD_PENALTY * money_unit(system) if is_elastic else None
    return LinearConstraint(RELIABILITY, *own, rates, penalty=penalty)


def _planning_reserve(system: System, reserve: PlanningReserve, has_ldes: bool) -> LinearConstraint:
    credits = ((unit, credit_of(system, reserve, unit)) for unit in system.units)
    return LinearConstraint(
        PLANNING_RESERVE,
        [Period(0, system.steps, 1)],
        np.array([(1 + reserve.margin) * reserve.peak_factor * system.demand_mw.max()]),
        sizes=[SizeTerm(unit, "capacity_mw", credit) for unit, credit in credits if credit],
        sense=AT_LEAST,
        ldes_times=has_ldes * dict(reserve.credit).get(LDES, 0.0),
    )


def credit_of(system: System, reserve: PlanningReserve, unit: Sized) -> float:
    """For each MW of its size. Only the electricity that it would give at peak demand counts."""
    if not (credit := dict(reserve.credit).get(unit.technology)):
        return 0.0
    peak = system.demand_mw.argmax()
    ports = (port for port in unit.ports if port.zone not in system.other_carriers)
    return credit * max(float(sum(system.values(port.efficiency)[peak] for port in ports)), 0)


def _own(system: System, policy: Policy, constraint: Constraint) -> LinearConstraint:
    picked, penalty = list(constraint.picked(system.equipment)), constraint.penalty
    quantity, periods = constraint.terms[0].quantity, [Period(0, system.steps, 1)]
    if not constraint.is_of_sizes:
        periods = system.timeline.periods(constraint.per)
    by_month = constraint.limits * (12 // len(constraint.limits))
    own = LinearConstraint(
        constraint.name,
        periods,
        np.array([by_month[(period.month or 1) - 1] for period in periods]),
        sense=constraint.sense,
        penalty=penalty,
        miss="" if penalty is None else f"{CONSTRAINT_EXCESS} {quantity} {constraint.name}",
        source=constraint,
    )
    if constraint.is_of_sizes:
        return replace(
            own, sizes=[SizeTerm(unit, term.quantity, term.times) for unit, term in picked]
        )
    rates: dict[Flow, float] = defaultdict(float)
    for unit, term in picked:
        for family, rate in unit.rates(term.quantity).items():
            rates[family, unit.name] += term.times * rate
    rates = {flow: rate for flow, rate in rates.items() if rate}
    is_met_by_rest = (
        constraint.sense == AT_MOST or (constraint.sense == EQUAL_TO and not any(by_month))
    ) and min([*by_month, *rates.values()]) >= 0
    is_met_by_rest &= not any(unit.must_run for unit, _ in picked)
    if policy.is_elastic and penalty is None and not is_met_by_rest:
        per_mwh = _ELASTIC_PENALTY * max(system.imbalance_cost_per_mwh, 1)
        penalty = per_mwh / max(map(abs, rates.values()), default=1)
    return replace(own, rates=rates, penalty=penalty)


def fuel_zones(system: System, policy: Policy, clean: CleanShare) -> set[str]:
    """Those of other carriers in which a plant that is not clean stands, or may be built."""
    plants = (unit for unit in _unclean(system, clean) if policy.largest_mw(unit) > 0)
    return {*policy.fuel_zones, *(unit.zone for unit in plants if not system.is_electric(unit))}


def _unclean(system: System, clean: CleanShare) -> list[Generator | Store]:
    """A store of another carrier that starts with a stock is a source of fuel, as a plant is."""
    stocks = (s for s in system.stores if s.initial_soc_mwh and not system.is_electric(s))
    sources: list[Generator | Store] = [*(u for u in system.generators if u.is_plant), *stocks]
    return [unit for unit in sources if unit.technology not in clean.technologies]


def _clean_share(system: System, policy: Policy, clean: CleanShare) -> LinearConstraint:
    """It counts electricity: what is made, what arrives from other carriers, and what is lacking.

    What arrives is clean if its converter is listed, or no plant that is not clean can feed it.
    Electricity that went into another carrier was counted when it was made.
    """
    others, fuels = _unclean(system, clean), fuel_zones(system, policy, clean)
    ways = [arc for arc in arcs(system, policy) if arc.start in system.other_carriers]
    fed = reachable(fuels, ways)
    arriving = [arc for arc in ways if arc.start in fed and arc.end not in system.other_carriers]
    rates = _outputs(unit for unit in others if system.is_electric(unit))
    rates |= _unserved_in(system, system.electric_zones or ("",))
    for arc in {(arc.flow, arc.port): arc for arc in arriving}.values():
        if arc.branch.technology not in clean.technologies:
            kept = arc.kept_share
            kept_share = np.maximum(system.series[kept], 0) if isinstance(kept, str) else kept
            rates[arc.flow] = rates.get(arc.flow, 0) + kept_share
    demands_mwh = system.timeline.sums(system.demand_mw, system.limited_years)
    own = system.limited_years, (1 - clean.share) * np.maximum(demands_mwh, 0), rates
    penalty = clean_shortfall_cost_per_mwh(system)
    return LinearConstraint(CLEAN_LABEL, *own, penalty=penalty, miss="clean_shortfall")
