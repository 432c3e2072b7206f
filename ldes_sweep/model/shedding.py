"""Keep shedding from being the cheap way to meet a cap or a clean share, or from being idle.

A high shadow price can make it dearer to serve demand than to shed it. Such a problem is solved
again, and may then shed no more than it would without its targets.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .limits import CLEAN, CO2, RELIABILITY, UNSERVED
from .network import arcs, delivered_shares
from .policy import UnservedLimit
from .problem import Problem
from .scales import allowed_gap_usd_yr, money_unit
from .solution import Solution
from .system import System
from .verdict import MATERIAL_SHARE

_MUCH = 0.25
"""Of a supply's lead over shedding. It is well below 1, as investment and tolls take some too."""
_ENOUGH = 2.0
"""With just the worst supply's penalties on it, shedding more and serving could tie."""
_ALIKE = 1e-4
_HAIR = 1e-2
_STEP = 1e-3
"""The share of peak demand over which the slope of unserved energy is read."""
CAVEAT = "shedding was the cheap way to meet a target, so it was held to what is shed without one"

_Solve = Callable[[Problem], Solution]


class _Supply(NamedTuple):
    """One way to serve demand. Its figures are for each MWh that arrives."""

    least_cost_per_mwh: float
    most_cost_per_mwh: float
    rates_per_mwh: dict[str, float]
    """By target, beyond what unserved energy counts anyway."""


def without_shedding_for_targets(
    plain: Solution, solve_free: _Solve, solve_held: _Solve
) -> Solution:
    """The plain optimum, unless it sheds demand because of a target."""
    problem = plain.problem
    unserved_mwh_yr = _unserved_mwh_yr(plain) if problem.soft_limits else 0.0
    if not may_shed_for_target(problem, plain.highest_prices, unserved_mwh_yr):
        return plain
    free = _without_targets(problem)
    allowed_mwh_yr = _unserved_mwh_yr(solve_free(free))
    if unserved_mwh_yr <= (1 + _ALIKE) * allowed_mwh_yr + _trace_mwh_yr(plain):
        return plain
    limit = UnservedLimit(allowed_mwh_yr, _ENOUGH * _most_penalty_per_mwh(problem))
    held = solve_held(replace(problem, policy=replace(problem.policy, unserved_limit=limit)))
    slope = held.slope_usd_per_mw_yr
    if problem.asset and allowed_mwh_yr:  # More of the asset also leaves less that may be shed.
        step_mw = _STEP * problem.system.size_mw
        less_mwh_yr = allowed_mwh_yr - _unserved_mwh_yr(
            solve_free(free.at(problem.power_mw + step_mw))
        )
        slope += held.shadow_prices[UNSERVED] * less_mwh_yr / step_mw
    return replace(held, slope_usd_per_mw_yr=slope, caveats=(*held.caveats, CAVEAT))


def without_idle_shedding(plain: Solution, tolerance: float, solve: _Solve) -> Solution:
    """Where what a standard allows saves nothing, the optimum that leaves the least unserved."""
    problem, system = plain.problem, plain.problem.system
    hair_per_mwh = money_unit(system)

    def allowed_mwh_yr(solution: Solution) -> float:
        return system.yearly_mwh(solution.hourly["unserved_mw"][~problem.is_penalised])

    price = plain.period_prices.get(RELIABILITY)
    if price is None or price[0] > _ALIKE * hair_per_mwh or allowed_mwh_yr(plain) <= 0:
        return plain
    least = solve(replace(problem, policy=replace(problem.policy, tie_break_per_mwh=hair_per_mwh)))
    cost_usd_yr = least.cost_usd_yr - hair_per_mwh * allowed_mwh_yr(least)
    is_optimal = cost_usd_yr - plain.lower_bound_usd_yr <= allowed_gap_usd_yr(
        system, cost_usd_yr, tolerance
    )
    if not is_optimal or least.problem.policy.is_elastic != problem.policy.is_elastic:
        return plain
    # The bound and the duals of one optimum hold for any other.
    return replace(
        plain,
        cost_usd_yr=max(cost_usd_yr, plain.lower_bound_usd_yr),
        decisions=least.decisions,
        hourly=least.hourly,
    )


def may_shed_for_target(
    problem: Problem, shadow_prices: Mapping[str, float], unserved_mwh_yr: float
) -> bool:
    """A few hours' peak is shed for its own sake, unless prices take much of a supply's lead."""
    if not (unserved_mwh_yr and any(shadow_prices.get(name) for name in _targets(problem))):
        return False
    if unserved_mwh_yr > MATERIAL_SHARE * problem.system.sheddable_mwh_yr:
        return True
    prices_per_mwh = _shedding_prices_per_mwh(problem.system)
    return any(
        supply.least_cost_per_mwh < most and added > _MUCH * (least - supply.most_cost_per_mwh)
        for supply in _supplies(problem)
        if (added := sum(shadow_prices[n] * rate for n, rate in supply.rates_per_mwh.items())) > 0
        for least, most in prices_per_mwh
    )


def _without_targets(problem: Problem) -> Problem:
    """Shedding costs a hair more, so that every method sheds the least where there is a tie."""
    policy, (price_per_mwh, _) = problem.policy, min(_shedding_prices_per_mwh(problem.system))
    policy = replace(
        policy,
        co2_cap_t_yr=None if CO2 in _targets(problem) else policy.co2_cap_t_yr,
        clean_share=None,
        unserved_limit=UnservedLimit(
            0, _HAIR * (price_per_mwh or problem.system.imbalance_cost_per_mwh)
        ),
    )
    return replace(problem, policy=policy)


def _shedding_prices_per_mwh(system: System) -> set[tuple[float, float]]:
    """The least and the most, for each way to shed."""
    units = (unit for unit in system.generators if unit.kind == "shedding")
    prices = (system.imbalance_cost_per_mwh, *(unit.variable_cost_per_mwh for unit in units))
    return {(float(own.min()), float(own.max())) for own in map(system.values, prices)}


def _unserved_mwh_yr(solution: Solution) -> float:
    """Without electricity under a reliability standard, which holds it already."""
    system, is_penalised = solution.problem.system, solution.problem.is_penalised
    likes = (block.like for block in solution.pools.blocks)
    is_shed = [u.kind == "shedding" and is_penalised[system.node_number(u.zone)] for u in likes]
    series = solution.hourly["unserved_mw"][is_penalised], solution.hourly["output_mw"][is_shed]
    total_mwh_yr = sum(map(system.yearly_mwh, series))
    return total_mwh_yr if total_mwh_yr > _trace_mwh_yr(solution) else 0.0


def _trace_mwh_yr(solution: Solution) -> float:
    """So much unserved energy is lost in the gap."""
    return solution.unproven_usd_yr / (solution.problem.system.imbalance_cost_per_mwh or 1)


def _most_penalty_per_mwh(problem: Problem) -> float:
    prices = {name: problem.limits[name].penalty or 0 for name in _targets(problem)}
    penalties = (
        sum(prices[name] * max(rate, 0) for name, rate in supply.rates_per_mwh.items())
        for supply in _supplies(problem)
    )
    return max([problem.system.imbalance_cost_per_mwh, *penalties])


def _targets(problem: Problem) -> list[str]:
    names = [CLEAN] if problem.system.shed_to_meet_cap else [CO2, CLEAN]
    return [name for name in names if name in problem.limits]


def _supplies(problem: Problem) -> Iterator[_Supply]:
    """From each plant that counts to each node: by the best lines, directly or through a store."""
    system, policy = problem.system, problem.policy
    limits = {name: problem.limits[name] for name in _targets(problem)}
    stores = [s for s in system.stores if s.name not in policy.own_limits_mw or problem.power_mw]
    stores = [store for store in stores if policy.largest_mw(store) > 0]
    stores += problem.asset.sites(system) if problem.asset and problem.power_mw else ()
    efficiencies = {1.0, *(store.efficiency for store in stores)}
    ways = arcs(system, policy)
    shares = {node: delivered_shares(system, node, ways) for node in system.demands_mw}
    converters = {arc.start for arc in ways for limit in limits.values() if arc.flow in limit.rates}
    for unit in (
        u for u in system.generators if (u.is_plant or u.joins_zones) and policy.largest_mw(u) > 0
    ):
        rates = {
            name: float(np.max(limit.rates.get(("output_mw", unit.name), 0)))
            for name, limit in limits.items()
        }
        reached = shares[system.node_of(unit)]
        is_fuel = not system.is_electric(unit) and not converters.isdisjoint(reached)
        if not (is_fuel or any(rates.values())):
            continue
        costs = system.values(unit.variable_cost_per_mwh)
        costs = costs + system.co2_price_per_t * unit.co2_t_per_mwh
        for node, share in reached.items():
            for efficiency in efficiencies if system.demands_mw[node].any() else ():
                kept = share * efficiency
                own = {name: rate / kept for name, rate in rates.items()}
                if CLEAN in own:  # Fuel counts as the electricity that is made of it.
                    own[CLEAN] += is_fuel / efficiency - (node not in system.other_carriers)
                yield _Supply(float(costs.min()) / kept, float(costs.max()) / kept, own)
