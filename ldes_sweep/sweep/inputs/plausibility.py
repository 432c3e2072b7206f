"""Warnings about values that are allowed, but probably in the wrong unit."""

from collections import defaultdict

from ...model.system import Line
from .findings import Findings
from .units import UnitRow

# Below the first figure a cost looks like one per kW; above the second, like an overnight cost.
_USUAL_COSTS = {
    "fixed_om_per_mw_yr": (500, 1_000_000),
    "invest_cost_per_mw_yr": (5_000, 600_000),
    "power_cost_per_mw_yr": (1_500, 150_000),
    "energy_cost_per_mwh_yr": (400, 60_000),
}


def warn_of_odd_values(rows: list[UnitRow], findings: Findings) -> None:
    odd: dict[tuple[str, str], list[tuple[str, float]]] = defaultdict(list)
    for row in rows:
        for column, (least, most) in _USUAL_COSTS.items():
            value = 0 if isinstance(row.unit, Line) else getattr(row.unit, column, 0)
            size = "kWh" if "mwh" in column else "kW"
            if "mwh" in column and getattr(row.unit, "chooses_energy", False):
                least = 0  # A cavern's energy really is that cheap.
            if 0 < value < least:
                doubt = f"looks like $/{size}, but the column is per M{size[1:]} (1000 times that)"
                odd[column, doubt].append((row.where, value))
            elif value > most:
                doubt = "looks like a capital cost, but the column is per year; annualise it"
                odd[column, doubt].append((row.where, value))
        for column in ("ramp_up", "ramp_down"):
            if (value := getattr(row.unit, column, 0)) > 5:
                doubt = "never binds; the column is a share of capacity, not MW or percent"
                odd[column, doubt].append((row.where, value))
    for (column, doubt), places in odd.items():
        (where, value), others = places[0], len(places) - 1
        more = f" (and {others} more like it)" if others else ""
        findings.warn(f"{where}, column {column}", f"{value:g} {doubt}{more}")
