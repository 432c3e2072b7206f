"""The rows of an operation for each year, and for each period of a constraint."""

from typing import Any

from .accounts import AccountRow
from .hourly_accounts import (
    asset_earnings_per_h,
    electric_unserved_mw,
    is_short,
    operating_cost_per_h,
)
from .limits import CLEAN, UNSERVED
from .operation import Operation
from .penalties import counted_per_h, excesses, penalties_per_h, period_sums
from .solution import Solution


def year_rows(solution: Solution, operation: Operation) -> list[AccountRow]:
    """Each year is scaled as it would be alone."""
    problem, system = solution.problem, solution.problem.system
    years, unserved_mw = system.timeline.periods("year"), electric_unserved_mw(system, operation)
    emitters = (run for run in operation.generators if run.unit.co2_t_per_mwh)
    per_h: dict[str, Any] = {
        "operating_cost_usd_yr": operating_cost_per_h(problem, operation),
        "penalty_usd_yr": penalties_per_h(problem, operation),
        "emissions_t_yr": sum(run.unit.co2_t_per_mwh * run.output_mw for run in emitters),
        "unserved_mwh": unserved_mw,
        "unserved_h": is_short(system, unserved_mw),
        **asset_earnings_per_h(solution, operation),
        "demand_mwh_yr": system.demand_mw,
    }
    if clean := problem.limits.get(CLEAN):
        per_h["clean_share"] = counted_per_h(system, clean, operation)
    columns = {name: system.timeline.sums(rate, years).tolist() for name, rate in per_h.items()}
    rows: list[AccountRow] = []
    for n, year in enumerate(years):
        row = {name: own[n] for name, own in columns.items()}
        if clean:
            demand_mwh = row["demand_mwh_yr"]
            row["clean_share"] = (
                None if demand_mwh < 0 else 1 - row["clean_share"] / (demand_mwh or 1)
            )
        hours = round(float(system.timeline.length_h[year.steps].sum()))
        rows.append(row | {"year": year.year, "hours": hours})
    return rows


def constraint_rows(solution: Solution, operation: Operation) -> list[AccountRow]:
    system, rows = solution.problem.system, []
    for name, constraint in solution.problem.constraints.items():
        if name == UNSERVED:
            continue
        columns = {
            "value": period_sums(system, constraint, operation),
            "limit": constraint.limits,
            "excess": excesses(system, constraint, operation) * bool(constraint.miss),
            "shadow_price": solution.net_prices(name),
        }
        for n, period in enumerate(constraint.periods):
            labels = {"constraint": constraint.label, "period": n + 1, "sense": constraint.sense}
            own = {column: float(numbers[n]) + 0.0 for column, numbers in columns.items()}
            rows.append(labels | own | {"year": period.year, "month": period.month})
    return rows
