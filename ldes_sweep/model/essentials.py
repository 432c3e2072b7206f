"""A problem without all that cannot change its optimum or its accounts.

This form is the one that is solved, and the one that is named. So two problems that differ only in
what cannot matter are solved once, and nothing that a name leaves out can reach a solve.
"""

from dataclasses import replace
from typing import Any

from .components import ELECTRICITY
from .components.generator import Generator
from .components.line import Line
from .components.store import Store
from .components.zone import Zone
from .derating import derated
from .limits import clean_shortfall_cost_per_mwh, co2_excess_cost_per_t
from .policy import Policy
from .problem import Problem
from .system import System

_OTHER_CARRIER = "other"


def essential(problem: Problem) -> Problem:
    """A point keeps the labels of the candidates that it may not build, for their rows of zeros."""
    system, policy, wires = derated(problem.system), problem.policy, set(problem.wires)

    def is_shown(unit: Generator | Store) -> bool:
        return bool(problem.asset or unit.status == "existing" or policy.largest_mw(unit) > 0)

    system = replace(
        system,
        generators=tuple(_generator(u, policy) for u in system.generators if is_shown(u)),
        stores=tuple(
            _store(store, policy)
            for store in system.stores
            if is_shown(store) or store.pays_for_spill
        ),
        zones=tuple(_zone(zone, system) for zone in system.zones),
        lines=tuple(_line(line, policy, line in wires) for line in system.lines),
        **_settings(system, policy),
    )
    return Problem(system, _policy(system, policy), problem.asset)


def _generator(unit: Generator, policy: Policy) -> Generator:
    if not policy.largest_mw(unit):
        return unit.bare()
    return unit.with_columns(invest_cost_per_mw_yr=0.0) if unit.status == "existing" else unit


def _store(store: Store, policy: Policy) -> Store:
    if policy.build_limit_mw(store):
        return store if store.chooses_energy else store.with_columns(max_duration_h=None)
    if not (store.initial_mw or store.pays_for_spill):
        return Store(store.name, store.technology, store.status, 0.0, 1.0, 1.0, store.zone)
    return store.with_columns(
        power_mw=store.power_mw if store.status == "existing" else 0.0,
        power_cost_per_mw_yr=0.0,
        energy_cost_per_mwh_yr=0.0,
        initial_soc_mwh=store.initial_soc_mwh if store.initial_mw else None,
        max_duration_h=None,
        charge_power_cost_per_mw_yr=None,
    )


def _zone(zone: Zone, system: System) -> Zone:
    is_electric = zone.name not in system.other_carriers
    return zone.with_columns(carrier=ELECTRICITY if is_electric else _OTHER_CARRIER)


def _line(line: Line, policy: Policy, is_wire: bool) -> Line:
    unbuilt = {} if policy.build_limit_mw(line) else {"max_new_mw": 0, "invest_cost_per_mw_yr": 0}
    return line.with_columns(
        reverse_capacity_mw=line.initial_reverse_mw,
        reverse_cost_per_mwh=line.costs_per_mwh[1],
        reactance=line.reactance if is_wire else None,
        in_loop_if_buildable=is_wire and not line.stands,
        **unbuilt,
    )


def _settings(system: System, policy: Policy) -> dict[str, Any]:
    """Each penalty at its effective value, or at its default if nothing can be missed."""
    has_cap, has_share = policy.co2_cap_t_yr is not None, policy.clean_share is not None
    has_months = any(constraint.per == "month" for constraint in policy.constraints)
    has_years = system.calendar.later_years and (
        has_cap or has_share or any(unit.has_budget for unit in system.generators)
    )
    return {
        **dict.fromkeys(("name", "note", "currency"), ""),
        "calendar": system.calendar if has_months else replace(system.calendar, months=()),
        "limits_over": system.limits_over if has_years else "each_year",
        "co2_excess_cost_per_t": co2_excess_cost_per_t(system) if has_cap else None,
        "shed_to_meet_cap": system.shed_to_meet_cap and has_cap,
        "clean_shortfall_cost_per_mwh": clean_shortfall_cost_per_mwh(system) if has_share else None,
        "reserve_shortage_cost_per_mwh": system.reserve_shortage_cost_per_mwh
        if system.needs_reserve
        else system.imbalance_cost_per_mwh,
    }


def _policy(system: System, policy: Policy) -> Policy:
    own_mw, units = policy.own_limits_mw, system.equipment
    named = own_mw.keys() | policy.offered
    return replace(
        policy,
        retire={name: shares for name, shares in policy.retire.items() if any(shares)},
        build=frozenset(
            u.build_word for u in units if u.name not in named and policy.build_limit_mw(u)
        ),
        constraints=tuple(sorted(policy.constraints, key=lambda constraint: constraint.name)),
        own_limits_mw={name: mw for name, mw in own_mw.items() if mw},
    )
