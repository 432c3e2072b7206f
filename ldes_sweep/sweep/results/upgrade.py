"""Read what format version 1 wrote as today's columns. Nothing on disk is changed."""

from typing import Any

import polars as pl

from .outcome import OPTIMAL
from .schemas import PART, Schema


def conformed(table: pl.DataFrame, schema: Schema) -> pl.DataFrame:
    """With the columns that it lacks as nulls."""
    absent = [pl.lit(None, kind).alias(name) for name, kind in schema.items() if name not in table]
    return table.with_columns(absent).select(*schema) if absent else table


def upgraded_part(table: pl.DataFrame) -> pl.DataFrame:
    """Version 1 has one node, no emissions or inflow, and stores that charge at their power."""
    if "emissions_t_yr" in table:
        return table
    part: dict[str, Any] = table.row(0, named=True) | {"lines": [], "zones": []}
    if part["status"] == OPTIMAL:
        penalties = (row["cost_usd_yr"] for row in part["costs"] if row["technology"] == "system")
        part |= {"emissions_t_yr": 0.0, "penalty_usd_yr": sum(penalties)}
    for row in part["capacity"]:
        row["charge_power_mw"] = row["capacity_mw"] if row["kind"] == "storage" else None
    for row in part["generation"]:
        row |= {"spill_mwh_yr": 0.0, "emissions_t_yr": 0.0}
    return pl.DataFrame([part], schema=PART)
