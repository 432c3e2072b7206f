"""Which earlier solves today's model may answer differently."""

import math
from collections import Counter
from collections.abc import Iterable

import numpy as np

from ....model.assets import Ldes
from ....model.components.generator import Generator
from ....model.components.line import Line
from ....model.components.store import Store
from ....model.limits import CLEAN, CO2
from ....model.network import loops
from ....model.problem import Problem
from ....model.shedding import may_shed_for_target
from ....model.system import System
from ....model.trade import even_trade_steps
from ...planning.outcome import Outcome

_CARRIERS = "other carriers no longer count as electricity"


def changed_equation(outcome: Outcome, problem: Problem, whole: System) -> str | None:
    """Why today's equations may give another answer. `whole` is the system as its case has it."""
    system, limits = problem.system, problem.soft_limits
    kinds = {unit.kind for unit in system.generators}
    unserved_mwh_yr = sum(miss.amount_yr for miss in outcome.misses if miss.component == "unserved")
    is_short = unserved_mwh_yr > 0
    shedders = {unit.name for unit in system.generators if unit.kind == "shedding"}
    if any(limit.periods[1:] for limit in problem.limits.values()):
        return "a cap, a clean share and a budget now hold in each year, and not only on average"
    if (is_short and CLEAN in limits) or may_shed_for_target(
        problem, _prices(outcome), unserved_mwh_yr
    ):
        return "unserved energy no longer helps to meet a cap or a clean share"
    was_unlimited = outcome.solved_by is None and (system.zones or "export" in kinds)
    if is_short and (shedders or was_unlimited):
        return "a zone's unserved energy is now at most its demand"
    if system.other_carriers:
        holders: tuple[Generator | Store, ...] = (
            *system.stores,
            *(u for u in system.generators if u.reserve_factor),
        )
        has_demand = any(system.demands_mw[zone].any() for zone in system.other_carriers)
        sites = problem.asset.zones if isinstance(problem.asset, Ldes) else system.electric_zones
        is_held = has_demand or not all(map(system.is_electric, holders))
        is_held |= not set(sites).isdisjoint(system.other_carriers)
        if not sites or CLEAN in limits or (is_short and has_demand):
            return _CARRIERS
        if system.reserve_fraction and is_held:
            return _CARRIERS
    before = loops([line for line in whole.lines if line.reactance is not None])
    is_jump = problem.may_jump_at_zero and not problem.power_mw
    if is_jump or problem.switched_lines or _meshed(before) != _meshed(problem.loops):
        return "a line with no capacity now takes no part in Kirchhoff's voltage law"
    if _may_trade_both_ways(system):
        return "trade in both directions is now netted out"
    return None


def _prices(outcome: Outcome) -> dict[str, float]:
    return {
        CO2: outcome.co2_shadow_price_usd_per_t or 0.0,
        CLEAN: outcome.clean_shadow_price_usd_per_mwh or 0.0,
    }


def _meshed(all_loops: Iterable[Iterable[Line]]) -> set[str]:
    return {line.name for loop in all_loops for line in loop}


def _may_trade_both_ways(system: System) -> bool:
    for export in (unit for unit in system.generators if unit.kind == "export"):
        is_free = system.least_share(export) < system.values(export.availability)
        price = system.values(export.variable_cost_per_mwh)
        for unit in system.generators:
            is_cheaper = unit.is_import & (system.values(unit.variable_cost_per_mwh) < price)
            if (is_free & (is_cheaper | (even_trade_steps(system, unit, export) > 0))).any():
                return True
    return False


def has_sure_prices(outcome: Outcome, problem: Problem) -> bool:
    """A price could be too high only if nothing counted towards its limit in the first step.

    It would then show as a loss of each technology that counts, beyond its fixed costs. One that
    earns just its running costs, or just all its costs, therefore proves the price.
    """
    system, prices = problem.system, _prices(outcome)
    fixed: Counter[str] = Counter()
    for row in (row for row in outcome.costs if row["component"] in ("fixed_om", "investment")):
        fixed[row["technology"]] += row["cost_usd_yr"]
    for name, limit in problem.soft_limits.items():
        units = [
            unit
            for unit in system.generators
            if np.max(limit.rates.get(("output_mw", unit.name), 0)) > 0
        ]
        is_exceeded = any(miss.component == limit.miss for miss in outcome.misses)
        if not (price := prices[name]) or (
            is_exceeded and math.isclose(price, limit.penalty or 0, rel_tol=1e-4)
        ):
            continue
        retired_mw = problem.policy.retire_limits_mw
        if any(system.least_share(u)[0] * (u.initial_mw - retired_mw(u)[1]) > 0 for u in units):
            continue
        rows = [r for r in outcome.generation if r["technology"] in {u.technology for u in units}]
        if not any(
            min(abs(margin), abs(margin + fixed[row["technology"]])) < 1e-4 * price * counted
            for row in rows
            if (margin := row["margin_usd_yr"]) is not None
            for counted in [row["emissions_t_yr" if name == CO2 else "energy_mwh_yr"]]
        ):
            return False
    return True
