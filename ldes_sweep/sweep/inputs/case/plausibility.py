"""Warnings about values that are allowed, but probably in the wrong unit."""

from collections import defaultdict

import numpy as np

from ....model.system import System
from ...findings import Findings
from .units import UnitRow


def warn_of_odd_values(rows: list[UnitRow], findings: Findings) -> None:
    odd: dict[tuple[str, str], list[tuple[str, float]]] = defaultdict(list)
    for row in rows:
        own = row.unit.columns
        for column, (least, most) in row.unit.usual_costs().items():
            value, size = own[column], "kWh" if "mwh" in column else "kW"
            if 0 < value < least:
                doubt = f"looks like $/{size}, but the column is per M{size[1:]} (1000 times that)"
                odd[column, doubt].append((row.where, value))
            elif value > most:
                doubt = "looks like a capital cost, but the column is per year; annualise it"
                odd[column, doubt].append((row.where, value))
        if own.get("kind") == "firm":
            cost = own["variable_cost_per_mwh"]
            if not isinstance(cost, str) and (wrong := _doubt_of_variable_cost(cost)):
                odd["variable_cost_per_mwh", wrong].append((row.where, cost))
        for column, value in own.items():
            if column.startswith("efficiency") and isinstance(value, float) and abs(value) > 10:
                doubt = "looks like a percentage; write % after it, or divide by 100"
                odd[column, doubt].append((row.where, value))
        for column in ("ramp_up", "ramp_down"):
            if (value := own.get(column, 0)) > 5:
                doubt = "never binds; the column is a share of capacity, not MW or percent"
                odd[column, doubt].append((row.where, value))
    for (column, doubt), places in odd.items():
        (where, value), others = places[0], len(places) - 1
        more = f" (and {others} more like it)" if others else ""
        findings.warn(
            "odd_value", f"{where}, column {column}", f"{value:g} {doubt}{more}", value=value
        )


def warn_of_odd_sizes(system: System, where: str, findings: Findings) -> None:
    """`where` is the hourly table."""
    supply = [unit for unit in system.generators if unit.is_plant or unit.joins_zones]
    existing_mw, all_mw = sum(u.initial_mw for u in supply), sum(u.capacity_mw for u in supply)
    peak = f"peak demand is {system.demand_mw.max():,.6g} MW"
    if 0 < system.demand_mw.max() < existing_mw / 100:
        findings.warn(
            "odd_demand",
            where,
            f"{peak}, beside {existing_mw:,.0f} MW of generators; is it in GW?",
            peak_mw=system.size_mw,
        )
    elif system.size_mw > min(10 * all_mw, 5e6):
        beside = f", beside at most {all_mw:,.0f} MW of generators" if all_mw < 5e6 else ""
        findings.warn("odd_demand", where, f"{peak}{beside}; is it in kW?", peak_mw=system.size_mw)
    for unit in system.generators:
        if isinstance(name := unit.variable_cost_per_mwh, str) and unit.kind in ("firm", "export"):
            median = float(np.median(system.series[name]))
            if doubt := _doubt_of_variable_cost(median):
                findings.warn(
                    "odd_cost",
                    f"{where}, column {name}",
                    f"its median, {median:g}, {doubt}",
                    value=median,
                )


def _doubt_of_variable_cost(cost: float) -> str | None:
    if 0.015 < cost < 0.6:  # Less is a tie-break, as in PyPSA-Eur.
        return "looks like $/kWh, but the column is per MWh (1000 times that)"
    return "looks like $/GWh, unless it is the price of lost load" if cost >= 15_000 else None
