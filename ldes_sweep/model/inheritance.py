"""What one plan leaves to a later one: the new units stand, and the retired ones are gone."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .components import Sized
from .components.generator import Generator
from .constraints import AT_MOST, Constraint, Term
from .editing import items_of, sorted_out
from .fleet import Fleet
from .limits import BUDGET_LABEL
from .offers import credited_as_ldes, free_name
from .policy import Policy
from .problem import Problem
from .system import LDES, System
from .timeline import Per

_TRACE = 1e-7
"""Of peak demand. A size that changes by less is the solver's trace."""

_Key: TypeAlias = tuple[str, str]
"""A component's home and name."""


class Built(NamedTuple):
    unit: Sized
    """As the plan that built it knew it."""
    power_mw: float
    energy_mwh: float = 0.0
    charge_mw: float = 0.0


@dataclass(frozen=True, eq=False)
class Inheritance:
    source: str
    """The name of the plan."""
    built: tuple[Built, ...]
    retired: tuple[tuple[Generator, float], ...]
    """Each unit before it retired, and the MW that did."""
    ldes_technologies: frozenset[str]
    """The plan's LDES and its rivals, which no case lists."""

    def applied(self, system: System, *policies: Policy) -> tuple[System, list[Policy]]:
        """What stands is run as the system's own row of that name says, if it has one."""
        items: dict[_Key, Any] = {(item.home, item.name): item for item in items_of(system)}
        taken, twins, budgets = {name for _, name in items}, {}, []
        for before, retired_mw in self.retired:
            if (unit := items.get((before.home, before.name))) and not unit.is_candidate:
                # A later case may already leave out some of what retired.
                left_mw = max(unit.capacity_mw, before.capacity_mw) - retired_mw
                items[unit.home, unit.name] = unit.with_columns(
                    capacity_mw=min(unit.capacity_mw, left_mw)
                )
        for built in self.built:
            key = built.unit.home, built.unit.name
            unit = items.get(key) if built.unit.technology not in self.ldes_technologies else None
            candidate, standing = (unit or built.unit.emptied()).after_building(*built[1:])
            if unit or not standing:
                items[key] = candidate
            if not standing:
                continue
            name = free_name(f"{built.unit.name} of {self.source}", taken)
            items[key[0], name], twins[key] = standing.with_columns(name=name), (key[0], name)
            if unit and unit.columns.get("max_energy_mwh_yr", math.inf) < math.inf:
                budgets.append(_shared_budget(unit, system))
                for own in (key, twins[key]):
                    items[own] = items[own].with_columns(max_energy_mwh_yr=math.inf)
        own_policies = [
            replace(
                credited_as_ldes(policy, self.ldes_technologies),
                constraints=tuple(_with_twins(c, twins) for c in (*policy.constraints, *budgets)),
            )
            for policy in policies
        ]
        return replace(system, **sorted_out(items.values())._asdict()), own_policies


def inheritance_of(
    source: str, problem: Problem, fleet: Fleet, rival_ldes: set[str]
) -> Inheritance:
    """Of the fleet that solves that problem. `rival_ldes` are technologies of its stores."""
    system, trace_mw = problem.system, _TRACE * problem.system.size_mw
    sizes = {(name, zone): own for name, zone, *own in fleet.sizes}
    built, retired = [], []
    technology = free_name(f"LDES of {source}", {unit.technology for unit in system.units})
    for site in problem.asset.sites(system) if problem.asset else ():
        name = f"LDES in {site.zone}" if site.zone else "LDES"
        store = replace(site, name=name, technology=technology)
        built.append(Built(store, *sizes.get((LDES, site.zone), [0.0])))
    for unit in system.generators:
        change_mw = sizes.get((unit.name, unit.zone), [unit.initial_mw])[0] - unit.initial_mw
        built += [Built(unit, change_mw)]
        retired += [(unit, -change_mw)] * (-change_mw > trace_mw)
    for store in (store for store in system.stores if store.is_candidate):
        before = store.initial_mw * np.array([1, store.duration_h, store.charge_ratio])
        built.append(Built(store, *(sizes.get((store.name, store.zone), before) - before).tolist()))
    built_mw = dict(fleet.lines_built_mw)
    built += (Built(line, built_mw[line.name]) for line in system.lines)
    return Inheritance(
        source,
        tuple(own for own in built if max(own[1:]) > trace_mw),
        tuple(retired),
        frozenset([technology, *rival_ldes]),
    )


def _shared_budget(unit: Generator, system: System) -> Constraint:
    term = Term("energy_mwh", ((unit.home, unit.name),))
    per: Per = "year" if system.limits_over == "each_year" else "mean_year"
    return Constraint(BUDGET_LABEL + unit.name, (term,), AT_MOST, (unit.max_energy_mwh_yr,), per)


def _with_twins(constraint: Constraint, twins: Mapping[_Key, _Key]) -> Constraint:
    """What stands counts wherever its candidate does. None of it is new."""

    def picks(term: Term) -> Iterator[_Key]:
        yield from term.picks
        if term.quantity != "new_capacity_mw":
            yield from (twins[pick] for pick in term.picks if pick in twins)

    terms = (replace(term, picks=tuple(picks(term))) for term in constraint.terms)
    return replace(constraint, terms=tuple(terms))
