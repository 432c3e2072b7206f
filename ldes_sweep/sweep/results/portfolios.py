"""A portfolio is solved as the one point of a variant. Its rows then get tables of their own."""

from collections.abc import Mapping

import polars as pl

from ...model.economics import MW_PER_GW
from ..planning.outcome import OPTIMAL
from ..planning.plan import Plan
from .rows import Row, curve_keys, missing
from .schemas import OF_PORTFOLIOS, OPTIONAL_TABLES

_TRACE = 1e-5
"""Of peak demand. An optimum within its gap may build a hair of what does not pay."""
_KEPT_OF_PLANS = ("variants", "draw_results", "capacity_credit")
"""Any other table has a least-cost plan as its baseline alone."""


def portfolio_table(plan: Plan, solves: Mapping[str, Row], stored: pl.DataFrame) -> pl.DataFrame:
    rows = []
    for portfolio in plan.scenario.portfolios:
        (question,) = plan.of_variant[portfolio.name]
        solve = solves.get(question.curve.part(0.0), missing(portfolio))
        baseline = solves.get(question.baseline_id, {})
        shared = {**solve, "baseline_cost_usd_yr": baseline.get("system_cost_usd_yr")}
        own = stored.filter(part=question.curve.part(0.0))
        held = [rows for column in ("capacity", "lines") for rows in own[column].to_list()]
        built_mw = {row.get("unit") or row["line"]: row["built_mw"] for own in held for row in own}
        for member in portfolio.members:
            for offer in member.offers:
                power_mw = sum(built_mw.get(unit.name, 0.0) for unit in portfolio.offered[offer])
                power_mw *= power_mw > _TRACE * portfolio.system.size_mw
                rows.append(
                    shared
                    | curve_keys(member.name, offer.asset)
                    | {
                        "portfolio": portfolio.name,
                        "situation": plan.scenario.situations[member.name],
                        "technology": offer.name,
                        "target_usd_per_kw": member.targets[0].at(offer.asset.hours(member.system)),
                        "power_gw": power_mw / MW_PER_GW if solve["status"] == OPTIMAL else None,
                    }
                )
    return pl.DataFrame(rows, OPTIONAL_TABLES["portfolio"])


def set_apart(tables: Mapping[str, pl.DataFrame], plan: Plan) -> dict[str, pl.DataFrame]:
    """Without the rows that only stand for a portfolio or a least-cost plan."""
    names = [portfolio.name for portfolio in plan.scenario.portfolios]
    plans = [variant.name for variant in plan.scenario.variants if variant.is_plan]
    is_portfolio, found = pl.col("variant").is_in(names), dict(tables)
    for name in OF_PORTFOLIOS if names else ():
        schema = OPTIONAL_TABLES[f"portfolio_{name}"]
        table = tables.get(name, pl.DataFrame(schema=OPTIONAL_TABLES["replay"]))
        own = table.filter(is_portfolio, power_gw=0).rename({"variant": "portfolio"})
        found[f"portfolio_{name}"] = own.select(*schema)
    for name, table in tables.items():
        if name != "draws" and "variant" in table and "portfolio" not in table:
            found[name] = table.filter(~is_portfolio)
            if "asset" in table and name not in _KEPT_OF_PLANS:
                is_point = pl.col("power_gw").is_not_null() if "power_gw" in table else True
                found[name] = found[name].filter(~(pl.col("variant").is_in(plans) & is_point))
    return found
