"""What `check` prints: the scenario as it was understood, and the work that it means."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...model.system import Floats, Generator, Store
from ..inputs.scenario import Scenario
from ..inputs.variants import Variant
from ..planning.plan import Plan, count_variables
from .text_table import aligned


def describe(scenario: Scenario) -> str:
    plan, grid, first = Plan(scenario), scenario.grid, scenario.variants[0]
    sections = [f"Scenario {scenario.name}"]
    shown: dict[str, str] = {}
    for variant in scenario.variants:
        text = _variant(variant)
        twin = shown.setdefault(text, variant.name)
        body = text if twin == variant.name else f"demand and fleet as in {twin}"
        changes = f"\n  Changes: {variant.changes}" if variant.changes else ""
        sections.append(f"Variant {variant.name}: {body}{changes}")

    problem = replace(plan.problems[plan.curves[0].problem_id], ldes=plan.curves[0].ldes(1))
    sizes = [count_variables(problem, method) for method in ("reference", "fast")]
    sections.append(
        f"LDES power: {_axis(grid.power_gw)} GW\n"
        f"LDES duration: {_axis(grid.duration_h)} h\n"
        f"LDES efficiency: {_axis(grid.efficiency)}\n"
        f"Annuity factor: {scenario.finance.annuity_factor:.2f}"
    )
    sections.append(
        f"Plan: {plan.points:,} points on {len(plan.curves)} curve(s), "
        f"{len(plan.baselines)} baseline(s)\n"
        f"Model size ({first.name}): {sizes[0]:,} hourly variables, {sizes[1]:,} after reductions; "
        f"about {plan.memory_bytes() / 1e9:.1f} GB a worker"
    )
    return "\n\n".join(sections)


def _variant(variant: Variant) -> str:
    system, policy = variant.system, variant.policy
    totals: dict[tuple[str, str], Floats] = defaultdict(lambda: np.zeros(5))
    units: list[Generator | Store] = [*system.generators, *system.stores]
    for unit in units:
        kind = unit.kind if isinstance(unit, Generator) else "storage"
        retired_mw = policy.retire_limits_mw(unit) if isinstance(unit, Generator) else (0, 0)
        totals[unit.technology, kind] += (
            1,
            unit.initial_mw,
            *retired_mw,
            policy.build_limit_mw(unit),
        )
    rows = [
        (
            *key,
            f"{count:.0f}",
            _megawatts(existing),
            _megawatts(least) if least == most else f"{least:,.0f} to {most:,.0f}",
            _megawatts(buildable),
        )
        for key, (count, existing, least, most, buildable) in totals.items()
    ]
    header = ("technology", "kind", "units", "existing MW", "retired MW", "may build MW")
    yearly_twh = system.demand_mw.sum() * system.hour_weight / 1e6
    weight = f", each counted {system.hour_weight:.4g} times" if system.hour_weight != 1 else ""
    lines = [
        f"case {system.name}, {system.steps} hours{weight}",
        *([f"  Note: {system.note}"] if system.note else []),
        f"  Demand: peak {system.demand_mw.max():,.0f} MW, {yearly_twh:,.4g} TWh a year; "
        f"reserve {100 * system.reserve_fraction:g} %",
        aligned(header, rows, labels=2),
    ]
    return "\n".join(lines)


def _megawatts(value: float) -> str:
    return "-" if value == 0 else f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _axis(values: tuple[float, ...]) -> str:
    if len(values) <= 6:
        return ", ".join(f"{value:g}" for value in values)
    return f"{len(values)} values from {values[0]:g} to {values[-1]:g}"
