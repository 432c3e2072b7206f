"""A least-cost system that is solved alone."""

import math
from collections.abc import Iterator

import numpy as np
import polars as pl

from ...model.components.line import LINES
from ..planning.outcome import OPTIMAL
from .fleet import megatonnes
from .misses import IS_BASE_RUN, IS_BASELINE
from .risks import missed_targets, plan_trials, unserved_on_average
from .study import Study
from .wording import Record, TextTable, counted, joined, millions, number, without_blank_columns

_MOST_NAMED = 4
_TRACE = 1e-5
"""Of peak demand."""


def plan_answer(study: Study, plan: Record) -> str:
    subject = "The least-cost system" + f" of {plan['variant']}" * (len(study.variants) > 1)
    if plan["status"] != OPTIMAL:
        return f"{subject} is not solved: {plan['message']}."
    cost_usd_yr, demand_mwh_yr = plan["baseline_cost_usd_yr"], plan["demand_mwh_yr"]
    said = f"{subject} costs {study.a_year(cost_usd_yr)}"
    if demand_mwh_yr > 0:
        said += (
            f", or {number(cost_usd_yr / demand_mwh_yr, 1)} {study.money} a MWh of electric demand"
        )
    if rows_of_plan(study.results.misses, plan).filter(IS_BASE_RUN).height:
        said += f", with {millions(plan['penalty_usd_yr'])} {study.millions} of penalties"
    built, retired = (_named(sizes_of(study, plan), f"{c}_mw", plan) for c in ("built", "retired"))
    said += f". It builds {built}, and retires {retired}."
    if plan["emissions_t_yr"]:
        said += f" It emits {megatonnes(plan['emissions_t_yr'])} Mt of CO2 a year."
    return said


def plan_risks(study: Study, plan: Record) -> Iterator[str]:
    results = study.results
    costs = results.draw_results.filter(variant=plan["variant"])["system_cost_usd_yr"].drop_nulls()
    if len(costs):
        low, high = map(millions, np.quantile(costs.to_numpy(), [0.05, 0.95]).tolist())
        yield (
            f"Planned anew in each of {counted(len(costs), 'solved draw')}, it costs from {low} to "
            f"{high} {study.millions} a year in nine of ten."
        )
    if OPTIMAL in (replays := rows_of_plan(results.replay, plan))["status"]:
        rows = rows_of_plan(results.adequacy, plan).to_dicts()
        yield " ".join([plan_trials(replays, plan), *unserved_on_average(study, plan, rows[0])])
    yield from missed_targets(study, plan, rows_of_plan(results.misses, plan), replays)


def plan_table(study: Study, plan: Record) -> TextTable:
    results = study.results
    sums = {
        column: dict(
            rows_of_plan(table, plan).group_by("technology").agg(pl.col(column).sum()).rows()
        )
        for column, table in {
            "energy_mwh_yr": results.generation,
            "cost_usd_yr": results.costs,
        }.items()
    }
    rows = [
        [
            name,
            *(number(round(mw, 2)) for mw in sizes_mw),
            number(round(sums["energy_mwh_yr"].get(name, 0)) / 1e3, 1),
            millions(round(sums["cost_usd_yr"].get(name, 0))),
        ]
        for name, *sizes_mw in sizes_of(study, plan).rows()
        if any(sizes_mw)
    ]
    header = ["technology", "existing MW", "built MW", "retired MW", "MW", "GWh a year"]
    return without_blank_columns(([*header, f"{study.millions}/yr"], rows))


def rows_of_plan(table: pl.DataFrame, plan: Record) -> pl.DataFrame:
    return table.filter(IS_BASELINE, variant=plan["variant"])


def sizes_of(study: Study, plan: Record) -> pl.DataFrame:
    """By technology."""
    columns = "initial_mw", "built_mw", "retired_mw", "capacity_mw"
    lines = rows_of_plan(study.results.lines, plan).with_columns(
        technology=pl.lit(LINES), retired_mw=0.0
    )
    # A store whose power is free may be given any, though it holds nothing.
    holds = pl.col("energy_mwh").fill_null(math.inf) > _TRACE * abs(plan["peak_demand_mw"])
    tables = rows_of_plan(study.results.capacity, plan).filter(holds), lines
    rows = pl.concat(table.select("technology", *columns) for table in tables)
    return rows.group_by("technology", maintain_order=True).sum()


def _named(fleet: pl.DataFrame, column: str, plan: Record) -> str:
    rows = fleet.filter(pl.col(column) > _TRACE * abs(plan["peak_demand_mw"]))
    ranked = rows.sort(column, descending=True, maintain_order=True).select("technology", column)
    amounts = [f"{number(mw)} MW of {name}" for name, mw in ranked.rows()]
    return joined(amounts, _MOST_NAMED) if amounts else "nothing"
