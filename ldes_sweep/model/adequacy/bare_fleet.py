"""A held fleet without all that cannot change how much demand it can serve."""

from dataclasses import replace
from typing import TypeVar

from ..components import ELECTRICITY, Generator, Line, Store
from ..constraints import AT_LEAST, AT_MOST, Constraint
from ..policy import Policy
from ..problem import Problem
from ..system import System

_Unit = TypeVar("_Unit", Generator, Store, Line)

TRACE = 1e-7
"""Of peak demand. A smaller size is what a solver left of a candidate that it did not build."""


def for_adequacy(held: Problem) -> Problem:
    """No costs, reserve or targets are left. Outage rates and limits on energy are."""
    system, wires = held.system, set(held.wires)
    budgets = sorted(filter(_is_budget, held.policy.constraints), key=lambda c: c.name)
    zones = (
        replace(zone, demand=None, demand_scale=1.0, carrier="other")
        if zone.name in system.other_carriers
        else replace(zone, carrier=ELECTRICITY)
        for zone in system.zones
    )
    lines = (line if line in wires else replace(line, reactance=None) for line in system.lines)
    bare = System(
        name="",
        demand_mw=system.demand_mw,
        generators=tuple(_free(unit) for unit in system.generators if unit.kind != "shedding"),
        imbalance_cost_per_mwh=1.0,
        reserve_shortage_cost_per_mwh=1.0,
        reserve_fraction=0.0,
        stores=tuple(_free(s) for s in system.stores if s.power_mw > TRACE * system.size_mw),
        series=system.series,
        zones=tuple(zones),
        lines=tuple(map(_free, lines)),
        step_h=system.step_h,
        step_weight=system.step_weight,
        limits_over=system.limits_over,
        calendar=system.calendar,
    )
    return Problem(bare, Policy(constraints=tuple(replace(c, sense=AT_MOST) for c in budgets)))


def _is_budget(constraint: Constraint) -> bool:
    is_of_energy = all(t.quantity == "energy_mwh" and t.times > 0 for t in constraint.terms)
    return is_of_energy and constraint.penalty is None and constraint.sense != AT_LEAST


def _free(unit: _Unit) -> _Unit:
    specs = {name: unit.spec_of(name) for name in unit.specs_with(())}
    unused = (
        name
        for name, spec in specs.items()
        if "$" in spec.unit or name in ("reserve_factor", "reserve_need", "co2_t_per_mwh")
    )
    return unit.with_columns(**{name: specs[name].default for name in unused})
