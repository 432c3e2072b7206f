"""An earlier solve, with what today's also record: its misses, and its first kW."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from ....model.economics import KW_PER_GW
from ....model.scales import allowed_gap_usd_yr
from ....model.system import System
from ....model.verdict import Miss, real_marginal_value, real_misses
from ...planning.outcome import OPTIMAL
from .. import schemas
from ..files import DamagedError, read_table
from ..rows import Row

RESERVE_PRICE = "reserve_shortage_cost_usd_per_mwh"
CLEAN_PRICE = "clean_shortfall_cost_usd_per_mwh"


def misses_of(solve: Mapping[str, Any], terms: Mapping[str, Any]) -> tuple[Miss, ...]:
    """From a solve's totals, and the columns of variants.parquet. What is left over is a guess."""
    if solve["status"] != OPTIMAL:
        return ()
    demand_mwh_yr, cap_t_yr = terms["demand_mwh_yr"] or 0, terms["co2_cap_t_yr"] or 0
    known = [
        Miss(component, amount, scale, amount * (terms[price] or 0))
        for component, column, scale, price in (
            ("co2_excess", "co2_excess_t_yr", cap_t_yr, "co2_excess_cost_usd_per_t"),
            ("reserve_shortage", "reserve_shortage_mwh", demand_mwh_yr, RESERVE_PRICE),
            ("unserved", "unserved_mwh", demand_mwh_yr, "imbalance_cost_usd_per_mwh"),
        )
        for amount in [solve.get(column) or 0.0]
    ]
    total_usd_yr = solve.get("penalty_usd_yr")
    rest_usd_yr = (total_usd_yr or 0) and total_usd_yr - sum(m.penalty_usd_yr for m in known)
    if rest_usd_yr < 0:  # Shedding units have prices of their own.
        known[-1] = known[-1]._replace(penalty_usd_yr=known[-1].penalty_usd_yr + rest_usd_yr)
    is_clean = solve.get("clean_share") is not None
    if price := terms[CLEAN_PRICE if is_clean else "imbalance_cost_usd_per_mwh"]:
        component = "clean_shortfall" if is_clean else "surplus"
        known.append(Miss(component, rest_usd_yr / price, demand_mwh_yr, rest_usd_yr))
    cost_usd_yr = solve["system_cost_usd_yr"]
    return real_misses(known, cost_usd_yr - solve["lower_bound_usd_yr"] + 1e-9 * abs(cost_usd_yr))


def with_marginal_value(solve: Row, largest_gw: float) -> Row:
    """The penalties in the value of the first kW are not on record, so all of it may be."""
    if solve["status"] != OPTIMAL:
        return solve
    totals = solve["system_cost_usd_yr"], solve["lower_bound_usd_yr"]
    value = solve["marginal_value_usd_per_kw_yr"] or 0
    value = real_marginal_value(value, largest_gw * KW_PER_GW or math.inf, *totals)
    penalty = max(value, 0) if solve["misses"] else 0.0
    return solve | {
        "marginal_value_usd_per_kw_yr": value,
        "marginal_penalty_usd_per_kw_yr": penalty,
    }


def read_part(path: Path, system: System, tolerance: float) -> Row:
    """Formats 1 and 2 have no checksum, but a cost must agree with its bound and its terms."""
    table = read_table(path)
    part: Row = pl.DataFrame(table.to_dicts(), schemas.PART).row(0, named=True)
    if part["status"] != OPTIMAL:
        return part
    cost, terms = part["system_cost_usd_yr"], [row["cost_usd_yr"] for row in part["costs"]]
    gap = allowed_gap_usd_yr(system, cost, tolerance)
    rounding = max(tolerance, 1e-6) * float(np.abs(terms).sum())
    is_proven = 0 <= cost - part["lower_bound_usd_yr"] <= 1.01 * gap + 1e-3 * rounding
    if not (is_proven and abs(sum(terms) - cost) <= gap + rounding):
        raise DamagedError(path)
    if "emissions_t_yr" not in table:  # One node, no inflow, and stores that charge at their power.
        penalties = (row["cost_usd_yr"] for row in part["costs"] if row["technology"] == "system")
        part |= {"emissions_t_yr": 0.0, "penalty_usd_yr": sum(penalties), "lines": [], "zones": []}
        for row in part["capacity"]:
            row["charge_power_mw"] = row["capacity_mw"] if row["kind"] == "storage" else None
        for row in part["generation"]:
            row |= {"spill_mwh_yr": 0.0, "emissions_t_yr": 0.0}
    return part
