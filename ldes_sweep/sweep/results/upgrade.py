"""Read what earlier format versions wrote as today's columns. Nothing on disk is changed."""

from typing import Any

import polars as pl

from ...model.economics import Finance
from ...model.system import LDES
from ..planning.outcome import OPTIMAL
from .assumptions import policy_text
from .schemas import PART, VARIANTS, Schema


def conformed(table: pl.DataFrame, schema: Schema) -> pl.DataFrame:
    """With the columns that it lacks as nulls."""
    absent = [pl.lit(None, kind).alias(name) for name, kind in schema.items() if name not in table]
    if not absent:
        return table
    return table.with_columns(absent).select(*schema).with_columns(later_keys(schema))


def later_keys(schema: Schema) -> list[pl.Expr]:
    """Where they are null because an earlier format wrote the rows, which then are of LDES."""
    is_ldes = pl.col("ldes_duration_h").is_not_null() if "ldes_duration_h" in schema else True
    fills = {"asset": pl.when(is_ldes).then(pl.lit(LDES)), "power_gw": pl.col("ldes_power_gw")}
    return [pl.col(name).fill_null(fill) for name, fill in fills.items() if name in schema]


def upgraded_part(table: pl.DataFrame) -> pl.DataFrame:
    """Version 1 has one node, no emissions or inflow, and stores that charge at their power."""
    if table.schema == PART:
        return table
    if "emissions_t_yr" in table:
        return pl.DataFrame(table.to_dicts(), schema=PART)
    part: dict[str, Any] = table.row(0, named=True) | {"lines": [], "zones": []}
    if part["status"] == OPTIMAL:
        penalties = (row["cost_usd_yr"] for row in part["costs"] if row["technology"] == "system")
        part |= {"emissions_t_yr": 0.0, "penalty_usd_yr": sum(penalties)}
    for row in part["capacity"]:
        row["charge_power_mw"] = row["capacity_mw"] if row["kind"] == "storage" else None
    for row in part["generation"]:
        row |= {"spill_mwh_yr": 0.0, "emissions_t_yr": 0.0}
    return pl.DataFrame([part], schema=PART)


def variants_on_record(baselines: pl.DataFrame, record: dict[str, Any] | None) -> pl.DataFrame:
    """Version 1 has its assumptions in run.json alone. Without that, they stay unknown."""
    rows = {name: {"variant": name, "family": name, "asset": LDES} for name in baselines["variant"]}
    if record is not None:
        scenario, run = record["scenario"], record["runs"][-1]
        rows = {name: rows[name] for name in (*scenario["variants"], *rows) if name in rows}
        for name in rows.keys() & scenario["variants"].keys():
            variant, inputs = scenario["variants"][name], record["inputs"][name]
            rows[name] |= {
                "changes": str(variant["changes"] or ""),
                "policy": policy_text(variant),
                "baseline_policy": policy_text(variant["baseline"]),
                **scenario["finance"],
                "annuity_factor": Finance(**scenario["finance"]).annuity_factor,
                "reserve_fraction": inputs["reserve_fraction"],
                "imbalance_cost_usd_per_mwh": inputs["imbalance_cost_per_mwh"],
                "reserve_shortage_cost_usd_per_mwh": inputs["reserve_shortage_cost_per_mwh"],
                **scenario["solver"],
                "version": run["versions"]["ldes-sweep"],
                "written": run["started"][:10],
            }
    return pl.DataFrame(list(rows.values()), schema=VARIANTS)
