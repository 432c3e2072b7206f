"""Values that some optimum never exceeds, for what the equations leave without an upper limit.

The fast method's lower bound needs every variable to have one.
"""

import math
from collections import defaultdict

import numpy as np

from ..components.line import Line
from ..linear_constraint import LinearConstraint
from ..network import least_kept_share
from ..problem import Problem

ENERGY_DECISIONS = ("store_built_mwh", "site_energy_mwh", "ldes_energy_mwh")


def big_m_mw(problem: Problem) -> float:
    """Big M, which stands in for an infinite build limit. An optimum on it is not accepted."""
    return 1e4 * problem.system.size_mw


def widest_angles_mw(problem: Problem) -> dict[str, float]:
    """Across each line that may be out of service: that of all wires in a row, each full."""

    def angle(line: Line) -> float:
        new_mw = min(problem.policy.build_limit_mw(line), big_m_mw(problem))
        most_mw = max(line.capacity_mw, line.initial_reverse_mw) + new_mw
        return abs(line.reactance or 0) * most_mw * float(problem.system.values(line.profile).max())

    widest = sum(map(angle, problem.wires))
    return {line.name: widest / abs(line.reactance or 1) for line in problem.switched_lines}


def ceilings(problem: Problem) -> dict[str, float]:
    """By hourly variable. They hold for any decisions within big M, and any asset."""
    system, policy = problem.system, problem.policy

    def most_mw(initial_mw: float, new_mw: float) -> float:
        return initial_mw + min(new_mw, big_m_mw(problem))

    generators_mw = sum(most_mw(u.initial_mw, policy.build_limit_mw(u)) for u in system.generators)
    # A surplus need not exceed all that could feed its zone.
    traffic_mw = system.size_mw + generators_mw
    for unit in system.generators:
        gain = sum(float(np.abs(system.values(port.efficiency)).max()) for port in unit.ports[1:])
        traffic_mw += gain * most_mw(unit.initial_mw, policy.build_limit_mw(unit))
    for store in system.stores:
        traffic_mw += (1 + store.charge_ratio) * most_mw(
            store.initial_mw, policy.build_limit_mw(store)
        )
        traffic_mw += big_m_mw(problem) if store.chooses_charge_power else 0
    for line in system.lines:
        traffic_mw += 2 * most_mw(
            line.capacity_mw + line.initial_reverse_mw, policy.build_limit_mw(line)
        )
    # Reserve beyond the requirement is held only where it is paid for.
    is_paid = any(system.values(u.reserve_cost_per_mwh).min() < 0 for u in system.generators)
    # Losses on the way to the grid must be held as well.
    kept_share = math.prod(min(least_kept_share(system, arc), 1) for arc in problem.reserve_arcs)
    required_mw = system.required_reserve_mw(
        lambda u: most_mw(u.initial_mw, policy.build_limit_mw(u))
    )
    most_required_mw = max(system.size_mw, float(required_mw.max()))
    reserve_mw = min(most_required_mw / max(kept_share, 1e-30), traffic_mw)

    limits_mw: dict[str, float] = defaultdict(float)
    for own in system.equipment:
        limits_mw[own.name] = max(limits_mw[own.name], policy.build_limit_mw(own))

    def largest(family: str, name: str) -> float:
        """Of any decision; nothing is retired."""
        own_mw = big_m_mw(problem) if family == "store_built_charge_mw" else limits_mw[name]
        return 0.0 if family == "retired_mw" else min(own_mw, big_m_mw(problem))

    def most_in_a_step(limit: LinearConstraint) -> float:
        """That may count either way. The total can fall by its bound at once, too."""
        rates = {family: 0.0 for family, _ in limit.rates}
        for (family, _), rate in limit.rates.items():
            rates[family] = max(rates[family], float(np.abs(rate).max()))
        most_of = {"output_mw": generators_mw, "unserved_mw": system.size_mw}
        per_h = sum(rate * most_of.get(family, traffic_mw) for family, rate in rates.items())
        per_step = float(system.timeline.counted_h.max()) * per_h
        return float(per_step + limit.most_removed(system, largest) + 2 * limit.depth)

    falling = (limit for limit in problem.limits.values() if limit.only_falls)
    return {
        "reserve_mw": generators_mw if is_paid else reserve_mw,
        "store_reserve_mw": reserve_mw,
        "line_reserve_mw": reserve_mw,
        "reserve_shortage_mw": most_required_mw,
        "surplus_mw": traffic_mw,
        "yearly_excess": max(map(most_in_a_step, problem.soft_limits.values()), default=0),
        "yearly_credit": max(map(most_in_a_step, falling), default=0),
    }
