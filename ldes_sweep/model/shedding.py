"""Keep shedding from being the cheap way to meet a cap or a clean share.

A high shadow price can make it dearer to serve demand than to shed it. Such a problem is solved
again with unserved energy counted towards the target, as if the worst supply had served it.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from .limits import CLEAN, CO2
from .network import arcs, delivered_shares
from .operation import share_out
from .penalties import penalties
from .problem import Problem
from .solution import Solution

_ENOUGH = 1.1
"""With exactly the supply's rate, shedding and serving would tie."""
_ALIKE = 1e-3
CAVEAT = "shedding was the cheap way to meet a target, so unserved energy was counted towards it"


class _Supply(NamedTuple):
    """One way to serve demand. Its figures are for each MWh that arrives."""

    least_cost_per_mwh: float
    most_cost_per_mwh: float
    rates_per_mwh: dict[str, float]
    """By target, beyond what unserved energy counts anyway."""


def without_shedding_for_targets(plain: Solution, solve: Callable[[Problem], Solution]) -> Solution:
    """The plain optimum, unless it sheds demand because of a target."""
    problem, system = plain.problem, plain.problem.system
    if not any(plain.shadow_prices.values()):
        return plain
    unserved_mwh_yr = _unserved_mwh_yr(plain)
    gap_usd_yr = abs(plain.cost_usd_yr - plain.lower_bound_usd_yr) + 1e-9 * abs(plain.cost_usd_yr)
    trace_mwh_yr = gap_usd_yr / (system.imbalance_cost_per_mwh or 1)
    if unserved_mwh_yr <= trace_mwh_yr or not may_shed_for_target(problem, plain.shadow_prices):
        return plain
    strict = solve(_counting_unserved(problem))
    if _unserved_mwh_yr(strict) >= (1 - _ALIKE) * unserved_mwh_yr - trace_mwh_yr:
        return plain
    operation = share_out(strict)
    # What is only imputed has steered the dispatch, but nobody pays a penalty on it.
    imputed_usd_yr = sum(
        counted.penalty_usd_yr - real.penalty_usd_yr
        for counted, real in zip(
            penalties(strict.problem, operation), penalties(problem, operation), strict=True
        )
    )
    return replace(
        strict,
        problem=problem,
        cost_usd_yr=strict.cost_usd_yr - imputed_usd_yr,
        lower_bound_usd_yr=strict.lower_bound_usd_yr - imputed_usd_yr,
        caveats=(*strict.caveats, CAVEAT),
    )


def may_shed_for_target(problem: Problem, shadow_prices: Mapping[str, float]) -> bool:
    """Whether these prices make some supply dearer than shedding, which otherwise is not."""
    if not any(shadow_prices.get(name) for name in _targets(problem)):
        return False
    system = problem.system
    prices_per_mwh = {(system.imbalance_cost_per_mwh,) * 2} | {
        (float(own.min()), float(own.max()))
        for unit in system.generators
        if unit.kind == "shedding"
        for own in [system.values(unit.variable_cost_per_mwh)]
    }
    return any(
        supply.least_cost_per_mwh < most and supply.most_cost_per_mwh + added > (1 - _ALIKE) * least
        for supply in _supplies(problem)
        if (added := sum(shadow_prices[n] * rate for n, rate in supply.rates_per_mwh.items())) > 0
        for least, most in prices_per_mwh
    )


def _unserved_mwh_yr(solution: Solution) -> float:
    is_shed = [block.like.kind == "shedding" for block in solution.pools.blocks]
    series = solution.hourly["unserved_mw"], solution.hourly["output_mw"][is_shed]
    return sum(map(solution.problem.system.yearly_mwh, series))


def _counting_unserved(problem: Problem) -> Problem:
    supplies = list(_supplies(problem))
    rates = {
        name: _ENOUGH * max(0, *(supply.rates_per_mwh[name] for supply in supplies))
        for name in _targets(problem)
    }
    return replace(problem, policy=replace(problem.policy, imputed_per_unserved_mwh=rates))


def _targets(problem: Problem) -> list[str]:
    return [n for n in problem.soft_limits if n != CO2 or not problem.system.shed_to_meet_cap]


def _supplies(problem: Problem) -> Iterator[_Supply]:
    """From each plant that counts to each node: by the best lines, directly or through a store."""
    system, policy = problem.system, problem.policy
    limits = {name: problem.limits[name] for name in _targets(problem)}
    stores = [s for s in system.stores if s.name not in policy.own_limits_mw or problem.power_mw]
    stores = [store for store in stores if policy.largest_mw(store) > 0]
    stores += problem.asset.sites(system) if problem.asset and problem.power_mw else ()
    efficiencies = {1.0, *(store.efficiency for store in stores)}
    ways = arcs(system.lines, policy)
    shares = {node: delivered_shares(node, ways) for node in system.demands_mw}
    converters = {arc.start for limit in limits.values() for arc in limit.flow_rates_per_mwh}
    for unit in (u for u in system.generators if u.is_plant and policy.largest_mw(u) > 0):
        rates = {name: limit.rates_per_mwh.get(unit.name, 0) for name, limit in limits.items()}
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
