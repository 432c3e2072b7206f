"""Global constraints, limits by bus and carrier, and limits on a generator's energy."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ....model.constraints import AT_LEAST, AT_MOST, EQUAL_TO
from .reading import CaseTables, Element

_SENSES = {"<=": AT_MOST, ">=": AT_LEAST, "==": EQUAL_TO}
_CYCLIC = {"Store": "e_cyclic", "StorageUnit": "cyclic_state_of_charge"}


@dataclass(frozen=True)
class Rule:
    """A sum over the network's own components, of their nominal sizes or of what they give."""

    name: str
    factors: Mapping[Element, float]
    is_of_sizes: bool
    sense: str
    constant: float
    years: float = 1.0
    """By which PyPSA multiplies what is given."""


def rules_and_cap(
    network: Any, elements: list[Element], tables: CaseTables
) -> tuple[list[Rule], float | None]:
    """The cap is in tonnes a year."""
    snapshots, caps = tables.snapshots, []
    rules = [
        *_bus_limits(network, elements, snapshots.period),
        *_growth_limits(network, elements, snapshots.period),
    ]
    for name, row in network.global_constraints.iterrows():
        differs = partial(tables.differences.add, "GlobalConstraint", [name])
        period, constant = row["investment_period"], float(row["constant"])
        if not np.isnan(period) and period != snapshots.period:
            if period not in network.periods:
                differs("another investment_period", "left out")
            continue
        if np.isnan(constant):
            differs("constant is NaN")
        if (factors := _factors(network, row, elements)) is None or row["sense"] not in _SENSES:
            differs("{type} on {carrier_attribute} {sense} {constant:g}".format(**row), "left out")
            continue
        is_of_sizes = row["type"] not in ("primary_energy", "operational_limit")
        if np.isnan(period) and len(network.periods) > 1:
            differs("one limit over all investment periods", "this period may use all of it")
        is_cap = (row["type"], row["carrier_attribute"], row["sense"]) == (
            "primary_energy",
            "co2_emissions",
            "<=",
        )
        if is_cap and constant >= 0 and all(e.component.name == "Generator" for e in factors):
            caps.append(constant * snapshots.energy_a_year / snapshots.years)
        else:
            rules.append(
                Rule(name, factors, is_of_sizes, _SENSES[row["sense"]], constant, snapshots.years)
            )
    return rules, min(filter(np.isfinite, caps), default=None)


def energy_rules(generators: list[Element]) -> Iterator[Rule]:
    """Those that the units' own budgets do not hold."""
    for unit in generators:
        for attribute, sense in ("e_sum_min", AT_LEAST), ("e_sum_max", AT_MOST):
            if math.isfinite(unit[attribute]):
                yield Rule(f"{unit.name} {attribute}", {unit: 1.0}, False, sense, unit[attribute])


def write_rule(rule: Rule, tables: CaseTables) -> None:
    """Once all rows are there."""
    terms, limit = _of_sizes(rule) if rule.is_of_sizes else _of_energy(rule, tables)
    terms = [term for term in terms if term[2]]
    slack = {AT_MOST: limit, AT_LEAST: -limit, EQUAL_TO: -abs(limit)}[rule.sense]
    if terms and math.isfinite(limit):
        tables.constrain(
            rule.name, terms, {rule.sense: limit} | ({} if rule.is_of_sizes else {"per": "all"})
        )
    elif rule.factors and slack < -1e-9 * abs(rule.constant) * math.isfinite(limit):
        tables.differences.add("Constraint", [rule.name], "cannot be met", "left out")


def _of_sizes(rule: Rule) -> tuple[list[tuple[str, str, float]], float]:
    """What must stand anyway is taken from the limit."""
    for element in rule.factors:
        least, most = (element[f"{element.nominal}_{end}"] for end in ("min", "max"))
        is_harmless = rule.sense == AT_MOST and not element.flows
        if not (element.new or most <= least or is_harmless):
            element.differs(f"counts in the constraint {rule.name}, but has no such size in a case")
    terms = [
        ("new_capacity_mw", name, f / scale)
        for e, f in rule.factors.items()
        for name, scale in e.new
    ]
    standing = sum(f * max(e[f"{e.nominal}_min"], 0) for e, f in rule.factors.items())
    return terms, float(rule.constant - standing)


def _of_energy(rule: Rule, tables: CaseTables) -> tuple[list[tuple[str, str, float]], float]:
    """A generator counts by its snapshots' weights, and a store by how far its charge falls."""
    snapshots, terms = tables.snapshots, list[tuple[str, str, float]]()
    repeats = snapshots.timeline.repeats_a_year
    for element, factor in rule.factors.items():
        if element.component.name == "Generator":
            factor *= repeats / snapshots.energy_a_year
        elif (
            np.ptp(snapshots.weight)
            or element.constant("standing_loss")
            or element.static.get("inflow")
            or element.name in element.component.dynamic.get("inflow", ())
        ):
            element.differs(f"losses, inflow or uneven weights in the constraint {rule.name}")
        terms += [(sum_, name, rule.years * factor * own) for sum_, name, own in element.flows]
    return terms, float(rule.constant * max(repeats, 1))


def _factors(network: Any, row: Any, elements: list[Element]) -> dict[Element, float] | None:
    """None for a type that is not known."""
    kind, attribute = row["type"], row["carrier_attribute"]
    if kind == "primary_energy" and attribute in network.carriers:
        rates = network.carriers[attribute].fillna(0)
        return {
            e: rate / (e.constant("efficiency") if e.component.name == "Generator" else 1)
            for e in filter(_is_used_up, elements)
            if (rate := float(rates.get(e.carrier, 0)))
        }
    if kind == "operational_limit":
        return {e: 1.0 for e in filter(_is_used_up, elements) if e.carrier == attribute}
    if kind == "tech_capacity_expansion_limit":
        built = _built(elements, [attribute])
        return {
            e: 1.0
            for e in built
            if row.get("bus") in ("", None, e.static.get("bus0", e.static.get("bus")))
        }
    carriers = [name.strip() for name in re.sub(r"[\[\]()]", "", attribute).split(",")]
    branches = [e for e in _built(elements, carriers) if e.component.name in ("Line", "Link")]
    if kind == "transmission_volume_expansion_limit":
        return {e: float(e["length"]) for e in branches}
    if kind == "transmission_expansion_cost_limit":
        weights, period = (
            network.investment_period_weightings["objective"],
            row["investment_period"],
        )
        weight = float(weights.iloc[0]) if len(weights) == 1 and np.isnan(period) else 1.0
        return {e: weight * e.capital_cost for e in branches}
    return None


def _is_used_up(element: Element) -> bool:
    kind = element.component.name
    return kind == "Generator" or (kind in _CYCLIC and not element[_CYCLIC[kind]])


def _built(elements: list[Element], carriers: Collection[str]) -> list[Element]:
    return [e for e in elements if e.is_extendable and e.carrier in carriers]


def _bus_limits(network: Any, elements: list[Element], period: int | None) -> Iterator[Rule]:
    """A bus's nom_max_<carrier> and nom_min_<carrier>. On one unit, they become its own limits."""
    for column in network.buses.filter(regex="^nom_(min|max)_"):
        end, carrier = column[4:7], column[8:]
        if carrier not in network.carriers.index and period is not None:
            carrier = carrier.removesuffix(f"_{period}")
        limits = network.buses[column].dropna() if carrier in network.carriers.index else {}
        built = _built(elements, [carrier])
        for bus, limit in limits.items():
            own = [e for e in built if e.static.get("bus") == bus]
            if own[1:]:
                sense = AT_MOST if end == "max" else AT_LEAST
                yield Rule(f"{bus} {column}", dict.fromkeys(own, 1.0), True, sense, limit)
            elif own:
                key = f"{own[0].nominal}_{end}"
                own[0].static[key] = (np.fmin if end == "max" else np.fmax)(own[0][key], limit)


def _growth_limits(network: Any, elements: list[Element], period: int | None) -> Iterator[Rule]:
    for carrier, most in network.carriers["max_growth"].items() if period is not None else ():
        if math.isfinite(most):
            built = dict.fromkeys(_built(elements, [carrier]), 1.0)
            yield Rule(f"{carrier} max_growth", built, True, AT_MOST, most)
